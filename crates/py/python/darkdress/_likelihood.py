"""The likelihood, for use with any sampler."""

import json
import math
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import Array, real, thread_count
from ._base import Versioned, warn
from ._system import System, setup_of

_NAMES = ("gamma", "rho6", "chirp_mass", "log10_q")
_BREAKDOWN = "the model breaks down for some templates, so their ln L is -inf"


class Likelihood(Versioned):
    """ln L of templates for a system's noise-free signal, maximised over distance, phase and time.

    It is zero for a template that matches nothing, and `snr**2 / 2` for the signal itself. Templates
    follow the system's `template_model`. Threads may share one likelihood.

    Attributes:
        system: The source and its observation.
        snr: The signal's optimal signal-to-noise ratio.
    """

    def __init__(self, system: System) -> None:
        values = json.loads(setup_of(system).summary())
        self._restore({"system": system, "snr": values["snr"]})
        warn(values["warnings"])

    @overload
    def __call__(
        self,
        gamma: float | None = None,
        rho6: float | None = None,
        chirp_mass: float | None = None,
        log10_q: float | None = None,
        *,
        dense: bool = False,
        threads: int | None = None,
    ) -> float: ...

    @overload
    def __call__(
        self,
        gamma: ArrayLike | None = None,
        rho6: ArrayLike | None = None,
        chirp_mass: ArrayLike | None = None,
        log10_q: ArrayLike | None = None,
        *,
        dense: bool = False,
        threads: int | None = None,
    ) -> Array: ...

    def __call__(
        self,
        gamma: Any = None,
        rho6: Any = None,
        chirp_mass: Any = None,
        log10_q: Any = None,
        *,
        dense: bool = False,
        threads: int | None = None,
    ) -> float | Array:
        """ln L to 0.01, of one template or of arrays that broadcast together.

        It is -inf, with a warning, where the model breaks down. Unphysical values raise ValueError.

        Args:
            gamma, rho6, chirp_mass, log10_q: The template. Each is the system's own by default.
            dense: Uses the paper's method, a dense grid and an FFT, which is far slower.
            threads: For arrays; all cores by default.
        """
        given = (gamma, rho6, chirp_mass, log10_q)
        template = [own if value is None else value for value, own in zip(given, self._own, strict=True)]
        threads = thread_count(threads)
        if not dense and all(isinstance(value, float) for value in template):
            value = self._likelihood.one(template)
            if value == -math.inf:
                warn([_BREAKDOWN])
            return value
        rows = np.stack(np.broadcast_arrays(*map(real, _NAMES, template)), axis=-1)
        values = self._likelihood.many(rows.ravel(), bool(dense), threads if rows.size > 4 else 1)
        if np.isneginf(values).any():
            warn([_BREAKDOWN])
        return values.reshape(rows.shape[:-1]) if rows.ndim > 1 else float(values[0])

    def __repr__(self) -> str:
        return f"Likelihood({self.system!r})"

    def _state(self) -> dict[str, Any]:
        return {"system": self.system, "snr": self.snr}

    def _restore(self, state: dict[str, Any]) -> None:
        self.system: System = state["system"]
        self.snr: float = state["snr"]
        self._own: list[float] = [getattr(self.system, name) for name in _NAMES]
        self._likelihood = _core.Likelihood(self.system._setup)
