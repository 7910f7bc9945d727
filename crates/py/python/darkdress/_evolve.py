"""Simulations of the orbit and the halo."""

import json
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import ArrayLike

from ._arguments import Array, finite, plain, table
from ._base import Versioned, warn
from ._result import Result, filled
from ._system import System, setup_of


@dataclass(frozen=True, eq=False)
class Snapshot(Versioned):
    """The whole halo at one time.

    Attributes:
        age: The time since the companion met the undisturbed halo, in s.
        radius, depletion, effective_density: At the companion, as in `Evolution`.
        ejected_mass, ejected_energy: What kicks have unbound, in M☉ and J.
        energy_gained, friction_work: What the halo has gained and the orbit has lost, in J.
        energy_imbalance: The halo's present heating over the orbit's friction loss, less one.
        mass_defect: The fraction of the mass that is neither bound nor counted as ejected.
        radii, density, slow_density: The profile in pc and M☉/pc³, of all particles and of those
            that are slower than a circular orbit.
        energy_lower, energy_upper: The ends of bands of binding energy, in J/kg.
        distribution, initial_distribution, mass: Each band's f(E) in kg s³/m⁶, and its mass in M☉.
    """

    age: float
    radius: float
    depletion: float
    effective_density: float
    ejected_mass: float
    ejected_energy: float
    energy_gained: float
    friction_work: float
    energy_imbalance: float
    mass_defect: float
    radii: Array = field(repr=False)
    density: Array = field(repr=False)
    slow_density: Array = field(repr=False)
    energy_lower: Array = field(repr=False)
    energy_upper: Array = field(repr=False)
    distribution: Array = field(repr=False)
    initial_distribution: Array = field(repr=False)
    mass: Array = field(repr=False)


@dataclass(frozen=True, eq=False)
class Evolution(Result):
    """The result of `evolve`. The arrays are flat and of one length, and are empty for a held orbit.

    Attributes:
        f_start: The frequency at which the results begin, in Hz.
        f_b_fit, f_b: The break frequency that fits the run, and the calibration's, in Hz.
        start_radius: Where the companion met the undisturbed halo, in pc.
        error_estimate: The relative error in the depletion and the dephasing.
        frequency, radius: The wave's frequency in Hz, and the separation in pc.
        time_to_merger, phase_to_merger, dephasing: As in `Waveform`.
        effective_density: The density of slow particles at the companion, in M☉/pc³.
        depletion: That over its undisturbed value.
        gravitational_wave_power, friction_power: The orbit's losses, in W.
        snapshots: The whole halo, at each time that was asked for.
        estimates: The paper's analytic estimates for a power-law spike, by name.
    """

    _command = "evolve"

    f_start: float
    f_b_fit: float | None
    f_b: float | None
    start_radius: float
    error_estimate: float | None
    frequency: Array = field(repr=False)
    radius: Array = field(repr=False)
    time_to_merger: Array = field(repr=False)
    phase_to_merger: Array = field(repr=False)
    depletion: Array = field(repr=False)
    dephasing: Array = field(repr=False)
    effective_density: Array = field(repr=False)
    gravitational_wave_power: Array = field(repr=False)
    friction_power: Array = field(repr=False)
    snapshots: list[Snapshot]
    estimates: dict[str, float | None] | None

    def _flags(self, of_system: dict[str, Any]) -> dict[str, Any]:
        # Left unset, these two mean something else to a simulation than their usual defaults.
        given = self.system._settings
        years = given.get("years") if "start_radius" in self.settings else of_system["years"]
        return super()._flags(of_system) | {"model": given.get("model", "feedback"), "years": years}

    def _tables(self) -> dict[str, bytes]:
        columns = {name: value for name, value in vars(self).items() if hasattr(value, "shape")}
        return {"evolution.csv": table(columns)} if self.frequency.size else {}


def evolve(
    system: System,
    frequencies: ArrayLike | None = None,
    *,
    points: int | None = None,
    start_radius: float | None = None,
    stop_radius: float | None = None,
    stop_frequency: float | None = None,
    hold_radius: float | None = None,
    coulomb_factor: float | None = None,
    b_min: float | None = None,
    snapshots: ArrayLike | None = None,
    radii: ArrayLike | None = None,
) -> Evolution:
    """Simulate the orbit and the halo, with feedback unless the system's model is vacuum or static.

    Args:
        frequencies: Where to report the orbit, in Hz, within the run.
        points: Otherwise this many across the run, evenly spaced in ln f; 200 by default.
        start_radius: Where the companion meets the undisturbed halo, in pc; by default three times
            the first radius observed. The results begin there too, unless the system gives `years`.
        stop_radius, stop_frequency: Where the results end; by default with the observation.
        hold_radius: Holds the orbit at this separation in pc, for the length of the observation.
        coulomb_factor: Λ = b_max/b₉₀; by default √(m₁/m₂).
        b_min: The smallest impact parameter, in pc; by default 0.
        snapshots: When to give the whole halo, in years before merger, or since a held orbit's start.
        radii: Where the snapshots give densities, in pc; by default 200 radii around the orbit.
    """
    settings = plain({name: value for name, value in locals().items() if name not in ("system", "radii")})
    if settings.get("frequencies") == []:
        raise ValueError("frequencies: there are none; give at least one, or None")
    places = None if radii is None else finite("radii", radii).ravel()
    if places is not None and (places <= 0).any():
        raise ValueError(f"radii: a value is {places.min()}, but must be positive")
    text, orbit, halos = setup_of(system).evolve(json.dumps(settings), places)
    values = json.loads(text) | orbit | {"system": system, "settings": settings}
    values["snapshots"] = [filled(Snapshot, a | b) for a, b in zip(values["snapshots"], halos, strict=True)]
    warn(values["warnings"])
    return filled(Evolution, values)
