"""Prints the errors of the eccentric fluxes, for `make_eccentric_table.py check`."""

import csv
import math
import random
from collections.abc import Callable
from pathlib import Path

import eccentric_table as table
import numpy as np
import teukolsky
from eccentric_table import Interpolant
from geodesic import Array, Orbit
from mode_sum import fluxes
from modes import Modes
from pybhpt.flux import FluxMode  # type: ignore[import-not-found, import-untyped, unused-ignore]
from pybhpt.geo import KerrGeodesic  # type: ignore[import-not-found, import-untyped, unused-ignore]
from pybhpt.teuk import TeukolskyMode  # type: ignore[import-not-found, import-untyped, unused-ignore]

Ratios = Callable[[Orbit], tuple[float, float]]

REFERENCE = Path(__file__).parents[1] / "tests" / "data" / "kerr-eccentric-flux.csv"
# Enough for pybhpt to integrate the loud modes of any orbit in the table.
PYBHPT_SAMPLES = 512
MODE_ORBITS = 20
# Ranges of σ, each with a number of random orbits.
GROUPS = [(0.001, 0.1, 30), (0.1, 3.0, 50), (3.0, 50.0, 50), (50.0, 1e5, 50)]
# The primary's and the companion's masses in M☉, the spin, and the first p and e. Each lasts some years.
INSPIRALS = [
    (1e6, 1.0, 0.9, 4.6, 0.3),
    (1e6, 1.0, -0.9, 10.3, 0.25),
    (1e6, 1.0, 0.0, 7.5, 0.02),
    (1e6, 10.0, 0.9, 8.5, 0.5),
    (1e6, 10.0, 0.0, 10.5, 0.3),
    (1e5, 10.0, 0.7, 28.0, 0.5),
    (1e3, 1.4, 0.5, 180.0, 0.5),
]
# Midpoint steps in z. Two inspirals with the same steps share their error, which leaves the table's.
INSPIRAL_STEPS = 60
# The step of central differences, relative to e and to z.
DIFFERENCE = 1e-3
# e evolves by a part of E and L that is of order e². Below this e, the differences' errors swamp it.
LEAST_ECCENTRICITY = 1e-3
SOLAR_MASS_IN_YEARS = 1.5608e-13


def last_coefficients(interpolant: Interpolant) -> None:
    print("\nThe largest coefficient of the last two terms, in G and in H")
    for axis, name in enumerate(("spin", "z", "w")):
        energy, radial = np.abs(np.take(interpolant.coefficients, [-2, -1], axis)).max(axis=(0, 1, 2))
        print(f"{name:>5} {energy:8.1e} {radial:8.1e}")


def reference(interpolant: Interpolant) -> None:
    print("\nRelative errors against the reference. A row outside the table is summed from its modes.")
    print(" spin     p     e geodesic     Edot     Ldot    Jrdot")
    for text in csv.DictReader(REFERENCE.read_text().splitlines()):
        row = {name: float(value) for name, value in text.items()}
        spin, p, e = row["spin"], row["p"], row["e"]
        orbit = Orbit.from_p(spin, p, e)
        omega_r, omega_phi = orbit.motion.omega_r, orbit.motion.omega_phi
        geodesic = {
            "p_separatrix": Orbit.from_s(spin, e, e).p,
            "energy": orbit.energy,
            "angular_momentum": orbit.angular_momentum,
            "omega_r": omega_r,
            "omega_phi": omega_phi,
        }
        worst = max(abs(value / row[name] - 1) for name, value in geodesic.items())
        # The circular flux is the one that the circular table interpolates.
        circular = 6.4 * teukolsky.speed(spin, p) ** 10 * teukolsky.fluxes(spin, p)[0]
        inside = table.covers(orbit)
        energy, radial = interpolant.at(orbit) if inside else table.solve(orbit)
        energy, radial = circular * energy, circular * radial * e * e
        losses = {"Edot": energy, "Ldot": (energy - radial) / omega_phi, "Jrdot": radial / omega_r}
        errors = " ".join(f"{value / row[name] - 1:8.1e}" for name, value in losses.items())
        print(f"{spin:5} {p:5} {e:5} {worst:8.1e} {errors}{'' if inside else '  outside'}")


def modes_against_pybhpt() -> None:
    generator, worst = random.Random(1), 0.0
    for _ in range(MODE_ORBITS):
        # pybhpt stalls at large p.
        orbit = table.orbit_at(generator.random(), generator.uniform(0.05, 1), generator.random())
        sense = 1 if orbit.spin >= 0 else -1
        geodesic = KerrGeodesic(abs(orbit.spin), orbit.p, orbit.e, float(sense), PYBHPT_SAMPLES)
        modes, whole = Modes(orbit), fluxes(orbit, 1e-3).energy
        for degree, order, overtone in [(2, 2, 0), (2, 2, 3), (2, 0, 1), (3, 2, 1), (8, 8, 6)]:
            mode = TeukolskyMode(-2, degree, sense * order, 0, overtone, geodesic)
            mode.solve(geodesic, nsamples=PYBHPT_SAMPLES)
            theirs = 2 * FluxMode(geodesic, mode).totalfluxes[0]
            worst = max(worst, abs(modes.power(degree, order, overtone) - theirs) / whole)
    print(
        f"\nSingle modes of {MODE_ORBITS} orbits differ from pybhpt's by up to {worst:.1e} of the whole flux."
    )


def off_the_nodes(interpolant: Interpolant) -> None:
    print("\nThe largest relative errors at random orbits\n           sigma     Edot    Jrdot")
    generator = random.Random(2)
    for low, high, count in GROUPS:
        errors = []
        for _ in range(count):
            sigma = low * (high / low) ** generator.random()
            z_share = table.z_share_at(sigma)
            orbit = table.orbit_at(generator.random(), z_share, generator.random())
            errors.append(np.divide(interpolant.at(orbit), table.solve(orbit)) - 1)
        energy, radial = np.abs(errors).max(axis=0)
        print(f"{low:6g} to {high:6g} {energy:8.1e} {radial:8.1e}")


def inspiral(ratios: Ratios, start: Orbit) -> Array:
    """At the table's end: e, and η times the time, twice the azimuth, and the radial phase."""

    def orbit_at(z_share: float, e: float) -> Orbit:
        return Orbit.from_s(start.spin, math.hypot(table.sigma_at(z_share), e), e)

    def change(z_share: float, e: float, dz: float, de: float) -> Array:
        after, before = orbit_at(z_share + dz, e + de), orbit_at(z_share - dz, e - de)
        difference = [after.energy - before.energy, after.angular_momentum - before.angular_momentum]
        return np.asarray(np.divide(difference, 2 * (dz + de)), np.float64)

    def rates(z_share: float, e: float) -> Array:
        if e < LEAST_ECCENTRICITY:
            raise ValueError(f"e falls below {LEAST_ECCENTRICITY} from {start}. Start with a larger one.")
        orbit = orbit_at(z_share, e)
        motion, (energy, radial) = orbit.motion, ratios(orbit)
        circular = fluxes(Orbit.from_p(orbit.spin, orbit.p, 0.0), 1e-11).energy
        losses = circular * np.array([energy, (energy - e * e * radial) / motion.omega_phi])
        matrix = np.column_stack([change(z_share, e, 0, DIFFERENCE * e), losses])
        de, dt = np.linalg.solve(matrix, -change(z_share, e, DIFFERENCE * z_share, 0))
        return np.array([de, dt, 2 * motion.omega_phi * dt, motion.omega_r * dt])

    state = np.array([start.e, 0.0, 0.0, 0.0])
    edges = np.geomspace(table.shares(start)[1], 1, INSPIRAL_STEPS + 1)
    for z_share, step in zip(edges, np.diff(edges), strict=False):
        state = state + step * rates(z_share + step / 2, state[0] + step / 2 * rates(z_share, state[0])[0])
    return state


def inspirals(interpolant: Interpolant) -> None:
    print("\nThe table's errors in radians, over test masses' inspirals to its end")
    print("     m1    m2  spin     p     e  last e  years    phase    error radial error")
    for primary, companion, spin, p, e in INSPIRALS:
        start, eta = Orbit.from_p(spin, p, e), companion / primary
        exact = inspiral(table.solve, start)
        error = (inspiral(interpolant.at, start) - exact) / eta
        years = exact[1] / eta * primary * SOLAR_MASS_IN_YEARS
        print(
            f"{primary:7.0e} {companion:5} {spin:5} {p:5} {e:5} {exact[0]:7.4f} {years:6.1f}",
            f"{exact[2] / eta:8.1e} {error[2]:8.1e} {error[3]:12.1e}",
            flush=True,
        )
