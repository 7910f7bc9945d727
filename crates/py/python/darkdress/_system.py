"""A source and its observation."""

import hashlib
import inspect
import io
import json
import os
import reprlib
import tempfile
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import Array, FilePath, number, paired, plain, read_file, table
from ._base import Versioned
from ._effect import Effect, Sum, effects_in, named, terms_of
from ._noise import Noise, NoiseKind
from ._series import file_of, rows_of

# A model's name, or a sum of names such as "feedback+disc".
Model: TypeAlias = str
Gravity: TypeAlias = Literal["newtonian", "relativistic"]
Friction: TypeAlias = Literal["local", "kicks"]

# The names under which the files of a system are saved.
_FILE_NAMES = {
    "profile": "input-profile.txt",
    "calibration": "input-calibration.json",
    "effect_table": "input-effect.txt",
}
_NOISE_FILE = "input-noise.csv"
_DATA_FILE = "input-data.npy"
# What messages call a table that came from no file.
_ARRAYS = "the arrays"
_OF_NOISE = ("detector", "noise_file", "noise_kind", "noise_column")
# Either of a pair makes the other void. The noise curve is replaced as a whole.
_ALTERNATIVES = [pair for pair in _core.alternatives() if "detector" not in pair]
_MODELS = ("model", "template_model", "against")
# Besides a system's own arguments and attributes, these can't name a parameter of an `Effect`.
_RESERVED = {"dense", "threads", "seed"}
_EFFECTS = dict(_core.effect_parameters())


class System(Versioned):
    """A binary, its dark matter, and how it is observed. It cannot be changed, but see `replace`.

    Files are read at once and their contents are kept, so a pickled system works on any machine.
    Only a file of `data` stays on the disk, and counts by its path.
    Each argument is also an attribute, and `settings` has them all; a noise file becomes the `detector`.
    Systems are equal if their settings are, whether those were given or left to their defaults.

    Args:
        preset: The paper's benchmark that supplies the values not given, "astro" (the default) or "pbh".
        m1, m2: The masses, in M☉.
        rho6: The spike's density at 1e-6 pc, in M☉/pc³. Or give `rho_sp`, that at its outer radius.
        gamma: The spike's slope, above 0.5 and below 3. Or give `host_slope`, that of the host halo.
        plateau: The density at which annihilation flattens the spike, in M☉/pc³.
        profile: In place of the spike, a file of radii in pc and densities in M☉/pc³, those two arrays,
            or a table with the columns `radius` and `density`.
        distance: The luminosity distance, in Mpc. Or give `redshift`.
        source_frame: Whether the masses and the halo are given in the source's frame. Attributes and
            results are always in the detector's.
        model: The signal's model. It is "dynamic", the paper's fit, by default, and "feedback", the
            simulation, with a plateau or a profile. Others are "vacuum", "static", "disc", "power-law"
            and "tabulated", and sums such as "feedback+disc". The effects' parameters end this list.
            An `Effect` is a model too, alone or as in `"feedback" + effect`, and adds its own parameters.
        template_model: The model that is fitted to the signal, by default the same.
        against: The models that `compare` weighs against the templates, besides vacuum.
        gravity, template_gravity: "newtonian" (the default) or "relativistic". Templates have the signal's.
        spin: The primary's spin, from −0.99 to 0.99. It makes "relativistic" the default.
        effect_table: For "tabulated", a file of frequencies in Hz and of ε, or those two arrays.
        accretion: Whether the companion captures dark matter. `m2` is then its mass at coalescence.
        b_max: The largest impact parameter: "paper" (the default), "hill", or a fraction of the separation.
        friction: Its law, "local" (the default) or "kicks", which conserves energy. These three need the
            "feedback" or the "static" model, and make "feedback" the default.
        template_accretion, template_b_max, template_friction: The templates', by default the signal's.
        calibration: A file from `darkdress calibrate`, whose relation for f_b replaces the paper's.
        accuracy: The relative error allowed in a simulation, 0.001 by default.
        years, ends_before_merger: The observation's length and end in years, 5 and 0 by default.
        detector: A `Noise`, or a detector's name; "lisa" by default.
        noise_file, noise_kind, noise_column: A sky-averaged sensitivity instead, as for `Noise.from_file`.
        mission_years: After how long LISA's galactic foreground is taken: 0.5, 1, 2 or 4 (the default).
        coalescence_time, coalescence_phase: In s and rad, both 0 by default.
        response: "averaged" over the sky (the default), or "tdi" for LISA's channels, which alone read
            the next arguments. `docs/conventions.md` defines them.
        tdi_generation: "first" or "second" (the default), or 1 or 2.
        longitude, latitude: The source's place in the ecliptic frame, 1 and 0.5 rad by default.
        inclination, polarisation, orbit_phase: ι, ψ and α₀, which are 1, 0 and 0 rad by default.
        noise_seed: Adds the realisation of the detector's noise that has this seed.
        data: In place of the signal, for which the system is then the candidate: a `.npy` file or a table,
            the rows of such a file, (times, strain), or (frequencies, complex strain). NaN marks a gap.
        extrinsic: Whether to "maximise" or "marginalise" over distance, phase and time. With noise or data,
            `infer` and `compare` marginalise by default.
    """

    def __init__(
        self,
        *,
        preset: Literal["astro", "pbh"] | None = None,
        m1: float | None = None,
        m2: float | None = None,
        rho6: float | None = None,
        rho_sp: float | None = None,
        gamma: float | None = None,
        host_slope: float | None = None,
        plateau: float | None = None,
        profile: FilePath | tuple[ArrayLike, ArrayLike] | Array | None = None,
        distance: float | None = None,
        redshift: float | None = None,
        source_frame: bool = False,
        model: Model | Effect | None = None,
        template_model: Model | Effect | None = None,
        calibration: FilePath | None = None,
        accuracy: float | None = None,
        years: float | None = None,
        ends_before_merger: float | None = None,
        detector: str | Noise | None = None,
        noise_file: FilePath | None = None,
        noise_kind: NoiseKind | None = None,
        noise_column: int | None = None,
        mission_years: float | None = None,
        gravity: Gravity | None = None,
        template_gravity: Gravity | None = None,
        spin: float | None = None,
        effect_table: FilePath | tuple[ArrayLike, ArrayLike] | None = None,
        accretion: bool = False,
        b_max: float | str | None = None,
        friction: Friction | None = None,
        template_accretion: bool | None = None,
        template_b_max: float | str | None = None,
        template_friction: Friction | None = None,
        against: Model | Effect | Sequence[Model | Effect] | None = None,
        coalescence_time: float | None = None,
        coalescence_phase: float | None = None,
        response: Literal["averaged", "tdi"] | None = None,
        tdi_generation: Literal["first", "second", 1, 2] | None = None,
        longitude: float | None = None,
        latitude: float | None = None,
        inclination: float | None = None,
        polarisation: float | None = None,
        orbit_phase: float | None = None,
        noise_seed: int | None = None,
        data: FilePath | ArrayLike | tuple[ArrayLike, ...] | Mapping[str, ArrayLike] | None = None,
        extrinsic: Literal["maximise", "marginalise"] | None = None,
        **effects: Any,
    ) -> None:
        given = {name: value for name, value in locals().items() if name not in ("self", "effects")}
        self._restore(_changed({"settings": {}, "files": {}, "noise": None}, given | effects))

    def replace(self, **changes: Any) -> Self:
        """A copy with other arguments. None unsets one, and `redshift` displaces `distance`, and so on."""
        system = type(self).__new__(type(self))
        system._restore(_changed(self._state(), changes))
        return system

    @property
    def m1(self) -> float:
        """The primary's mass, in M☉."""
        return self._values["m1"]

    @property
    def m2(self) -> float:
        """The companion's mass, in M☉."""
        return self._values["m2"]

    @property
    def chirp_mass(self) -> float:
        """The chirp mass, in M☉."""
        return self._values["chirp_mass"]

    @property
    def log10_q(self) -> float:
        """log₁₀(m₂/m₁)."""
        return self._values["log10_q"]

    @property
    def rho6(self) -> float:
        """ρ₆ in M☉/pc³. With a profile, it is that of a power law that follows it."""
        return self._values["rho6"]

    @property
    def gamma(self) -> float:
        """The slope of the same power law."""
        return self._values["gamma"]

    @property
    def distance(self) -> float:
        """The luminosity distance, in Mpc."""
        return self._values["distance"]

    @property
    def redshift(self) -> float:
        """The redshift, in the Planck 2018 cosmology."""
        return self._values["redshift"]

    @property
    def gravity(self) -> Gravity:
        """The signal's gravity."""
        return "relativistic" if "spin" in self._values else "newtonian"

    @property
    def noise(self) -> Noise:
        """The detector's noise curve."""
        years = self._settings.get("mission_years")
        return self._noise if years is None else Noise(self._noise._name, mission_years=years)

    @property
    def settings(self) -> dict[str, Any]:
        """The arguments that make this system again, with the defaults written out.

        They are in the frame in which they were given. A file is its path, as it was given.
        """
        completed = json.loads(self._setup.settings())
        settings = {name: value for name, value in completed.items() if value is not None and value != []}
        for name, (label, contents) in self._files.items():
            is_arrays = label == _ARRAYS
            settings[name] = tuple(np.loadtxt(io.BytesIO(contents), delimiter=",").T) if is_arrays else label
        for name in settings.keys() & _MODELS if self._effects else ():
            models = settings[name]
            settings[name] = [*map(self._sum, models)] if name == "against" else self._sum(models)
        settings |= {} if self._rows is None else {"data": self._rows}
        return settings | {"detector": self._noise._name if self._noise._table is None else self._noise}

    def __getattr__(self, name: str) -> Any:
        if name not in self._arguments():
            raise AttributeError(f"System has no attribute {name!r}", name=name, obj=self)
        return self._values.get(name, self.settings.get(name, self._settings.get(name)))

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self._arguments():
            raise AttributeError(f"a System cannot be changed; use system.replace({name}=...)")
        super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._arguments()})

    def __repr__(self) -> str:
        settings = self.settings | {name: label for name, (label, _) in self._files.items()}
        settings |= {} if self._rows is None else {"data": _ARRAYS}
        shown = [name for name in self._arguments() if settings.get(name, False) is not False]
        shown += ["template_accretion"] * (settings.get("template_accretion") is False)
        return f"System({', '.join(f'{name}={_shown(settings[name])}' for name in shown)})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, System) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _arguments(self) -> tuple[str, ...]:
        # Attributes are looked for before there is a state, too.
        return _with_parameters(vars(self).get("_effects", {}))

    def _terms(self) -> list[_core.Effect]:
        """What the Rust code needs of the user's effects."""
        return [effect._term for effect in self._effects.values()]

    def _sum(self, model: str) -> Sum:
        return Sum.of(*(self._effects.get(term, term) for term in terms_of(model)))

    def _key(self) -> object:
        # A file counts by its contents, and not by its path.
        contents = {name: contents for name, (_, contents) in self._files.items()}
        contents |= {} if self._rows is None else {"data": hashlib.sha256(self._rows.data).digest()}
        completed = json.loads(self._setup.settings()) | {"spin": self._values.get("spin")}
        settings = {name: json.dumps(value) for name, value in completed.items()}
        return frozenset((settings | contents).items()), self._noise, frozenset(self._effects.values())

    def _state(self) -> dict[str, Any]:
        state = {"settings": self._settings, "files": self._files, "noise": self._noise}
        return state | {"effects": self._effects, "rows": self._rows}

    def _restore(self, state: dict[str, Any]) -> None:
        self._settings: dict[str, Any] = state["settings"]
        self._files: dict[str, tuple[str, bytes]] = state["files"]
        self._noise: Noise = state["noise"]
        self._effects: dict[str, Effect] = state.get("effects", {})
        self._rows: Array | None = state.get("rows")
        self._setup = self._checked()
        if self._rows is not None:
            self._setup = self._setup.with_data(_ARRAYS, self._rows.ravel(), self._rows.shape[1])
        self._values = dict(self._setup.values())

    def _checked(self) -> _core.Setup:
        curve = None if self._noise._table is None else self._noise._curve
        if curve and "mission_years" in self._settings:
            raise ValueError(
                "mission_years: a table of noise has its own foreground; give only one of the two"
            )
        settings = self._settings | ({} if curve else {"detector": self._noise._name})
        if not self._files:
            return _core.Setup(json.dumps(settings), curve, self._terms())
        # The readers take paths.
        with tempfile.TemporaryDirectory() as folder:
            paths = {name: os.path.join(folder, _FILE_NAMES[name]) for name in self._files}
            for name, path in paths.items():
                Path(path).write_bytes(self._files[name][1])
            try:
                return _core.Setup(json.dumps(settings | paths), curve, self._terms())
            except ValueError as error:
                message = str(error)
        for name, path in paths.items():
            message = message.replace(path, self._files[name][0])
        raise ValueError(message)

    def _record(self, folder: Path) -> tuple[dict[str, Any], dict[str, bytes]]:
        """The settings that make this system again, and the files in `folder` that they name."""
        settings = self._settings | {name: str(folder / _FILE_NAMES[name]) for name in self._files}
        files = {_FILE_NAMES[name]: contents for name, (_, contents) in self._files.items()}
        if self._noise._table is None:
            settings["detector"] = self._noise._name
        else:
            frequencies, values, kind = self._noise._table
            files[_NOISE_FILE] = table({"frequency": frequencies, kind: values})
            path = str(folder / _NOISE_FILE)
            settings |= {"noise_file": path, "noise_kind": kind, "noise_column": 2}
        if self._rows is not None:
            np.save(contents := io.BytesIO(), self._rows)
            files[_DATA_FILE], settings["data"] = contents.getvalue(), str(folder / _DATA_FILE)
        return settings, files


ARGUMENTS = (*(name for name in inspect.signature(System).parameters if name != "effects"), *_EFFECTS)
System.__doc__ = inspect.cleandoc(System.__doc__ or "") + "".join(
    f"\n    {name}: {description}{f', in {unit}' if (unit := _core.unit_of(name)) else ''}."
    for name, description in _EFFECTS.items()
)


def setup_of(system: System) -> _core.Setup:
    """What the Rust code needs of a user's argument."""
    if not isinstance(system, System):
        raise TypeError(f"system: the value is {reprlib.repr(system)}, but must be a darkdress.System")
    return system._setup


def _shown(value: Any) -> str:
    """A value's repr, with 5.448e+15 in place of 5448000000000000.0."""
    return f"{value:g}" if isinstance(value, float) and float(f"{value:g}") == value else repr(value)


def _changed(state: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """A system's state, after these arguments of its constructor."""
    before, effects = state.get("effects", {}), _effects_after(state, changes)
    changes = changes | {name: named(changes[name]) for name in changes.keys() & _MODELS}
    arguments = _with_parameters(effects)
    if unknown := changes.keys() - arguments:
        near = "".join(f"; did you mean {name!r}?" for name in get_close_matches(min(unknown), arguments, 1))
        raise TypeError(f"System has no argument {min(unknown)!r}{near}")
    given, void = {name for name, value in changes.items() if value is not None}, set(changes)
    for one, other in _ALTERNATIVES:
        void |= ({other} if one in given else set()) | ({one} if other in given else set())
    if changes.keys() & _MODELS:
        void |= _of_other_models(state["settings"] | changes, effects)
        void |= set(_with_parameters(before)) - set(arguments)
    void |= {"spin"} if changes.get("gravity") == "newtonian" else set()
    void |= set(_core.tdi_settings()) if changes.get("response", "tdi") != "tdi" else set()
    settings, files = (
        {k: v for k, v in state[part].items() if k not in void} for part in ("settings", "files")
    )
    settings |= {name: number(name, changes[name]) for name in given.difference(ARGUMENTS)}
    changes = {name: value for name, value in changes.items() if name in ARGUMENTS}
    settings |= plain({k: v for k, v in changes.items() if k not in (*_OF_NOISE, *_FILE_NAMES, "data")})
    rows = None if "data" in void else state.get("rows")
    if isinstance(data := file_of(changes.get("data")), str | os.PathLike):
        # This raises the kind of OSError that Python users expect.
        os.stat(data)
        settings["data"] = os.path.abspath(data)
    elif data is not None:
        rows = rows_of(data)
    files |= {name: _file(name, changes[name]) for name in _FILE_NAMES if name in given}
    noise = _noise(*map(changes.get, _OF_NOISE)) if void.intersection(_OF_NOISE) else state["noise"]
    if noise._settings:
        settings = noise._settings | {
            k: v for k, v in settings.items() if k in given or k not in noise._settings
        }
        noise = Noise(noise._name)
    return {"settings": settings, "files": files, "noise": noise, "effects": effects, "rows": rows}


def _with_parameters(effects: Mapping[str, Effect]) -> tuple[str, ...]:
    """The arguments of a system that has these effects."""
    own = [name for effect in effects.values() for name in effect.parameters]
    return tuple(dict.fromkeys([*ARGUMENTS, *own])) if own else ARGUMENTS


def _effects_after(state: dict[str, Any], changes: dict[str, Any]) -> dict[str, Effect]:
    """The user's effects that a system's models name after these changes. A new one replaces its namesake."""
    given: dict[str, Effect] = {}
    for effect in effects_in([changes.get(name) for name in _MODELS]):
        if given.setdefault(effect.name, effect) != effect:
            raise ValueError(f"two effects are called {effect.name}; give one of them another `name`")
        for name in set(effect.parameters) - _EFFECTS.keys():
            if name in ARGUMENTS or name in _RESERVED or name.startswith("_") or hasattr(System, name):
                raise ValueError(f"{effect.name}: the name {name} is taken; rename that parameter")
    models = state["settings"] | changes
    used = {term for name in _MODELS for term in terms_of(named(models.get(name)))}
    return {name: effect for name, effect in (state.get("effects", {}) | given).items() if name in used}


def _of_other_models(settings: dict[str, Any], effects: Mapping[str, Effect]) -> set[str]:
    """The settings of effects and halos that no model of the system reads."""
    given = plain({name: settings.get(name) for name in _MODELS})
    models = given.pop("against", []) + list(given.values())
    # Left open, the signal's model is feedback if the halo's physics needs that.
    models += ["feedback"] * (settings.get("model") is None)
    names = [*_EFFECTS, "effect_table"]
    names += [prefix + name for prefix in ("", "template_") for name in ("accretion", "b_max", "friction")]
    terms = [effect._term for effect in effects.values()]
    return {name for name in names if not any(_core.model_takes(model, name, terms) for model in models)}


def _file(name: str, source: Any) -> tuple[str, bytes]:
    """A table's name in messages, and its contents."""
    if name == "calibration" or isinstance(source, str | os.PathLike):
        return os.fsdecode(source), read_file(source)
    if name == "effect_table":
        if not isinstance(source, tuple | list) or len(source) != 2:
            raise TypeError("effect_table: give a file, or the pair (frequencies, ratios)")
        frequencies, ratios = paired(("frequencies", "ratios"), *source)
        return _ARRAYS, table({"frequency": frequencies, "friction_ratio": ratios}, header=False)
    try:
        # A table of astropy would unpack into its rows, and one of pandas into its names.
        is_table = hasattr(source, "columns") or isinstance(source, Mapping)
        radii, densities = (source["radius"], source["density"]) if is_table else source
    except (TypeError, ValueError, KeyError):
        forms = "a file, the pair (radii, densities), or a table with the columns radius and density"
        raise TypeError(f"profile: give {forms}") from None
    radii, densities = paired(("radii", "densities"), radii, densities)
    return _ARRAYS, table({"radius": radii, "density": densities}, header=False)


def _noise(detector: Any, path: Any, kind: Any, column: Any) -> Noise:
    if path is None:
        if kind is not None or column is not None:
            raise ValueError("noise_file: noise_kind and noise_column describe a file, but none is given")
        if not isinstance(detector, str | Noise | None):
            raise TypeError(f"detector: the value is {reprlib.repr(detector)}, but must be a name or a Noise")
        return detector if isinstance(detector, Noise) else Noise("lisa" if detector is None else detector)
    if detector is not None:
        raise ValueError("detector, noise_file: give only one of the two")
    if kind is None:
        raise ValueError("noise_kind: say what the noise file holds: asd, psd or hc")
    return Noise.from_file(path, kind, 2 if column is None else column)
