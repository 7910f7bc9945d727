"""Effects of the environment that users write in Python."""

import inspect
import json
import math
import reprlib
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import Array, finite, number, prior_range
from ._base import Versioned

# What a function may ask for by name, with the benchmark's values.
_OF_BINARY = {"m1": 1000.0, "m2": 1.4, "chirp_mass": 19.39, "spin": 0.0}
# The frequencies at which a function is tried, before it is used. They span LISA's band.
_TRIED = np.geomspace(1e-4, 1.0, 41)
# The points at which it is tried, as parts of each prior. They avoid the middle, where ε may vanish.
_PARTS = (0.61, 0.83)
# Two results are the same to this fraction, which allows for single precision and for quadrature.
_AGREEMENT = 1e-6


class Effect(Versioned):
    """A term of a model, from a function that gives ε: the power that the orbit loses, over the waves'.

    Give it to a `System` as `model`, `template_model` or `against`, alone or in a sum such as
    `"dynamic" + effect`. Its parameters are then keywords of that system, and `infer` samples them.

    Args:
        function: Called as `function(frequency, **parameters)` with a flat array in Hz, and from any thread.
            It returns finite numbers of the same shape, each from its own frequency alone, and must be
            smooth in its parameters. If it has the argument `m1`, `m2`, `chirp_mass` or `spin`, it gets the
            binary's. All is in the detector's frame. The waves' power is that of the quadrupole
            formula, under any gravity.
        priors: The (low, high) or (low, high, "log") of each parameter, by its name. A parameter's default
            in the function is its value in a signal, unless the system gives another.
        name: Its name in models and results; by default the function's.
        amplitudes: The parameters at whose zero ε vanishes. They get upper limits, and are sampled faster.
            By default they are those that ε is in proportion to, which a few calls show.
        bounds: The (low, high) that a parameter must never leave, with None for an open end. A search may
            step outside the priors. An amplitude whose prior is not negative stays so by default.
        breakpoints: The frequencies at which ε has a step or a kink, in Hz.
    """

    def __init__(
        self,
        function: Callable[..., ArrayLike],
        priors: Mapping[str, Any],
        *,
        name: str | None = None,
        amplitudes: str | Iterable[str] | None = None,
        bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
        breakpoints: ArrayLike = (),
    ) -> None:
        if not callable(function):
            raise TypeError(f"function: the value is {reprlib.repr(function)}, but must be a function")
        if not isinstance(priors, Mapping):
            raise TypeError(f"priors: the value is {reprlib.repr(priors)}, but must be a dict by parameter")
        if name is None:
            name = own if (own := getattr(function, "__name__", "")).isidentifier() else "effect"
        if not isinstance(name, str) or not name.replace("-", "_").isidentifier():
            raise ValueError(f"name: the value is {name!r}, but must be one word")
        steps = np.unique(finite("breakpoints", breakpoints))
        if (steps <= 0).any():
            raise ValueError(f"breakpoints: a value is {steps[0]}, but must be positive")
        ranges = {parameter: prior_range(parameter, prior) for parameter, prior in priors.items()}
        defaults, of_binary = _signature(function, ranges)
        binary = {each: _OF_BINARY[each] for each in of_binary}
        points = [{k: a + part * (b - a) for k, (a, b, _) in ranges.items()} | binary for part in _PARTS]
        for point in (points[0], points[1] | defaults):
            _check_element_wise(function, name, point)
        if amplitudes is None:
            amplitudes = [each for each in ranges if _is_amplitude(function, each, points)]
        amplitudes, bounds = [amplitudes] if isinstance(amplitudes, str) else list(amplitudes), bounds or {}
        for setting, names in (("amplitudes", amplitudes), ("bounds", bounds)):
            if unknown := set(names) - ranges.keys():
                raise ValueError(f"{setting}: {min(unknown)!r} is not among the parameters that have priors")
        parameters = []
        for each, (low, high, is_log) in ranges.items():
            ends = bounds.get(each, (0 if each in amplitudes and low >= 0 else None, None))
            least, most = (None if end in (None, -math.inf, math.inf) else number(each, end) for end in ends)
            kind = {"is_amplitude": each in amplitudes, "is_log": is_log, "default": defaults.get(each)}
            parameters.append({"name": each, "prior": (low, high), "bounds": (least, most), **kind})
        description = dict(name=name, parameters=parameters, of_binary=of_binary, breakpoints=steps.tolist())
        self._restore({"function": function, "description": json.dumps(description)})

    @property
    def name(self) -> str:
        """Its name in models and results."""
        return self._name

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of its parameters."""
        return self._parameters

    def __add__(self, other: "str | Effect") -> "Sum":
        return Sum.of(self) + other

    def __radd__(self, other: str) -> "Sum":
        return other + Sum.of(self)

    def __repr__(self) -> str:
        return f"<Effect: {self.name}({', '.join(('frequency', *self.parameters))})>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Effect) and self._state() == other._state()

    def __hash__(self) -> int:
        return hash(self._description)

    def _state(self) -> dict[str, Any]:
        return {"function": self._function, "description": self._description}

    def _restore(self, state: dict[str, Any]) -> None:
        self._function, self._description = state["function"], state["description"]
        described = json.loads(self._description)
        self._name: str = described["name"]
        self._parameters = tuple(each["name"] for each in described["parameters"])
        self._term = _core.Effect(self._description, self._function, _converted)


class Sum(str):
    """The name of a model, with the `Effect`s among its terms."""

    effects: tuple[Effect, ...] = ()

    @staticmethod
    def of(*terms: str | Effect) -> "Sum":
        """The sum of these models."""
        model = Sum("+".join(each.name if isinstance(each, Effect) else each.strip("+ ") for each in terms))
        model.effects = tuple(effect for each in terms for effect in effects_in(each))
        return model

    def __add__(self, other: str | Effect) -> "Sum":
        return Sum.of(self, other) if isinstance(other, str | Effect) else NotImplemented

    def __radd__(self, other: str) -> "Sum":
        return Sum.of(other, self) if isinstance(other, str) else NotImplemented


def effects_in(model: Any) -> tuple[Effect, ...]:
    """The effects that a model, or a list of models, brings with it."""
    if isinstance(model, list | tuple):
        return tuple(effect for each in model for effect in effects_in(each))
    return (model,) if isinstance(model, Effect) else model.effects if isinstance(model, Sum) else ()


def named(model: Any) -> Any:
    """A model, or a list of models, by name alone."""
    if isinstance(model, list | tuple):
        return [named(each) for each in model]
    return model.name if isinstance(model, Effect) else model


def terms_of(model: Any) -> list[str]:
    """The names of the terms of a model that is given by name, or of a list of those."""
    text = "+".join(map(str, model)) if isinstance(model, list) else model if isinstance(model, str) else ""
    return [term.strip() for term in text.replace(",", "+").split("+")]


def _signature(function: Callable[..., Any], parameters: Iterable[str]) -> tuple[dict[str, float], list[str]]:
    """The defaults of a function's parameters, and what it takes of the binary."""
    for name in parameters:
        if not isinstance(name, str) or not name.isidentifier():
            raise ValueError(f"priors: {name!r} is no name of an argument")
    try:
        signature = inspect.signature(function)
    except ValueError:
        # Some compiled functions have none.
        return {}, []
    of_binary = [name for name in _OF_BINARY if name in signature.parameters]
    try:
        signature.bind(_TRIED, **dict.fromkeys([*parameters, *of_binary]))
    except TypeError as error:
        cause = "it must take the frequency, and then each parameter that has a prior"
        raise TypeError(f"function: {error}; {cause}") from None
    known = (signature.parameters[name] for name in parameters if name in signature.parameters)
    given = (each for each in known if each.default is not each.empty and each.default is not None)
    return {each.name: number(each.name, each.default) for each in given}, of_binary


def _check_element_wise(function: Callable[..., Any], name: str, values: dict[str, float]) -> None:
    """Refuses a function whose ε at one frequency depends on which others it is given."""

    def tried(frequencies: Array) -> Array:
        try:
            with np.errstate(all="ignore"):
                return _converted(name, function(frequencies.copy(), **values), frequencies.size)
        except Exception:
            # It need not hold at these frequencies. A fault in the band of a real system is raised there.
            return np.full(frequencies.size, np.nan)

    singly = np.concatenate([tried(each) for each in _TRIED.reshape(-1, 1)])
    holds = np.isfinite(singly)
    # One that fails outside its own range is tried inside it, where it holds for one frequency at a time.
    for chosen in (np.arange(_TRIED.size), np.flatnonzero(holds)[::-1]):
        frequencies, alone = _TRIED[chosen], singly[chosen]
        together = tried(frequencies)
        is_finite = np.isfinite(together)
        rounding = _AGREEMENT**2 * np.abs(together[is_finite]).max(initial=0)
        for k in np.flatnonzero(is_finite & ~np.isclose(alone, together, rtol=_AGREEMENT, atol=rounding)):
            raise ValueError(
                f"function: {name} is not element-wise: at {frequencies[k]:.3g} Hz it gives "
                f"{together[k]:.7g} among other frequencies, but {alone[k]:.7g} alone. It is called with "
                "any part of the band, so replace the likes of frequency[0], max() and cumsum()"
            )


def _is_amplitude(function: Callable[..., Any], name: str, points: list[dict[str, float]]) -> bool:
    """Whether ε is in proportion to a parameter, between its values at two points."""
    try:
        with np.errstate(all="ignore"):
            first, second = (
                np.asarray(function(_TRIED.copy(), **points[0] | {name: point[name]})) / point[name]
                for point in points
            )
        telling = np.isfinite(first) & (first != 0)
        return bool(telling.any() and np.allclose(first[telling], second[telling], rtol=_AGREEMENT, atol=0))
    except Exception:
        # It need not hold at these frequencies. A fault in the band of a real system is raised there.
        return False


def _converted(call: str, result: Any, count: int) -> Array:
    """What a call returned, as a flat array of doubles."""
    if hasattr(result, "to_value"):
        result = result.to_value("")
    array = np.asarray(result)
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{call} is {reprlib.repr(result)}, but must be an array of real numbers")
    if array.shape != (count,):
        raise ValueError(f"{call} has the shape {array.shape}, but must have that of frequency, {(count,)}")
    return np.where(np.ma.getmaskarray(result), np.nan, array.astype(np.float64))
