"""The table of eccentric fluxes: its coordinates, its file, and the series that interpolate it.

An orbit has the spin χ, e, and `geodesic`'s s, which equals e on the separatrix. Let σ = √(s² - e²). It
vanishes on the separatrix, tends to p/2 far out, and unlike p - p_sep is even in e. The coordinates are

    (1 - χ)^(1/3)                 for |χ| ≤ 0.9, as in the circular table;
    z = asinh √(4/σ)              for σ ≥ 0.001: like the speed far out, and like ln σ near the separatrix;
    w = (s - σ)(1 + 2σ)/0.3       for w ≤ 1: like e² at small e, and like e on the separatrix.

So e reaches 0.3 at the separatrix, 0.458 at σ = 1 and 0.548 far out. The table ends within p - p_sep = 0.003
for e = 0, and 1.5e-5 for e = 0.1. Hold G and H at their last σ over that gap.

With Ė₀ the flux of the circular orbit of radius p, and j² = 1 - e², the series are those of G and H in

    Ė = Ė₀ j³ [1 + 73e²/24 + 37e⁴/96 + (s - σ) G]
    Ω_r J̇_r = Ė - Ω_φ L̇ = Ė₀ j³ [1 + 73e²/24 + 37e⁴/96 - j³ (1 + 7e²/8)] (1 + z² H)

At e = 0 this is the circular flux exactly, and far out it is Peters'. Those limits need no nodes, so the
nodes are Chebyshev's extrema but for z = 0 and w = 0.
"""

import itertools
import math
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from geodesic import Array, Orbit
from mode_sum import fluxes
from numpy.polynomial.chebyshev import chebvander

FILE = Path(__file__).parents[1] / "data" / "eccentric-fluxes.csv"
HEADER = "spin_node,z_node,w_node,energy,radial"

MAX_SPIN = 0.9
SPIN_RANGE = (math.cbrt(1 - MAX_SPIN), math.cbrt(1 + MAX_SPIN))
# Where z turns from a speed into a logarithm. The series converge about as fast for 1 as for 4.
TURN = 4.0
# From here, even η = 1e-6 reaches the separatrix within a few radians.
LEAST_SIGMA = 0.001
MAX_Z = math.asinh(math.sqrt(TURN / LEAST_SIGMA))
SEPARATRIX_ECCENTRICITY = 0.3
# Node k of a coordinate lies at the share (1 - cos(πk/FINEST))/2 of its range. Grids take every nth.
FINEST = 96
# The error that the sums leave in G, and relative to itself in J̇_r.
TOLERANCE = 1e-8
# Circular orbits have few modes, so they can be summed until they add nothing to that error.
CIRCULAR_SHARE = 0.01

Node = tuple[int, int, int]
# The numbers of intervals in spin, z and w.
Grid = tuple[int, int, int]
# At each node, Ė/Ė₀ and Ω_r J̇_r/(e² Ė₀).
Values = dict[Node, tuple[float, float]]


def share(index: int) -> float:
    return math.sin(math.pi * index / (2 * FINEST)) ** 2


def axes(grid: Grid) -> list[range]:
    steps = [FINEST // count for count in grid]
    return [range(step if axis else 0, FINEST + 1, step) for axis, step in enumerate(steps)]


def nodes(grid: Grid) -> list[Node]:
    return [(i, j, k) for i, j, k in itertools.product(*axes(grid))]


def sigma_at(z_share: float) -> float:
    return TURN / math.sinh(MAX_Z * z_share) ** 2


def z_share_at(sigma: float) -> float:
    return math.asinh(math.sqrt(TURN / sigma)) / MAX_Z


def orbit_at(spin_share: float, z_share: float, w: float) -> Orbit:
    (low, high), sigma = SPIN_RANGE, sigma_at(z_share)
    excess = w * SEPARATRIX_ECCENTRICITY / (1 + 2 * sigma)
    spin = 1 - (low + (high - low) * spin_share) ** 3
    return Orbit.from_s(spin, sigma + excess, math.sqrt(excess * (excess + 2 * sigma)))


def sigma_and_excess(orbit: Orbit) -> tuple[float, float]:
    """σ and s - σ."""
    sigma = math.sqrt((orbit.s - orbit.e) * (orbit.s + orbit.e))
    return sigma, orbit.e**2 / (orbit.s + sigma)


def shares(orbit: Orbit) -> tuple[float, float, float]:
    """The inverse of `orbit_at`."""
    (low, high), (sigma, excess) = SPIN_RANGE, sigma_and_excess(orbit)
    return (
        (math.cbrt(1 - orbit.spin) - low) / (high - low),
        z_share_at(sigma),
        excess * (1 + 2 * sigma) / SEPARATRIX_ECCENTRICITY,
    )


def covers(orbit: Orbit) -> bool:
    return all(-1e-12 <= x <= 1 + 1e-12 for x in shares(orbit))


def peters(e: float) -> tuple[float, float]:
    """Ė/Ė₀ and Ω_r J̇_r/(e² Ė₀) far out: Peters (1964). The second is written so that nothing cancels."""
    e2, j = e * e, math.sqrt(1 - e * e)
    radial = 13 / 6 + 37 / 96 * e2 + (1 + 7 / 8 * e2) * (1 + j + j * j) / (1 + j)
    return j**3 * (1 + 73 / 24 * e2 + 37 / 96 * e2 * e2), j**3 * radial


def scales(orbit: Orbit) -> tuple[float, float]:
    """What G and H add, for each unit, to the table's two values."""
    z = MAX_Z * shares(orbit)[1]
    return (1 - orbit.e**2) ** 1.5 * sigma_and_excess(orbit)[1], peters(orbit.e)[1] * z * z


def solve(orbit: Orbit) -> tuple[float, float]:
    """Ė/Ė₀ and Ω_r J̇_r/(e² Ė₀), from the modes."""
    tolerance = TOLERANCE * min(sigma_and_excess(orbit)[1], orbit.e**2)
    eccentric = fluxes(orbit, tolerance)
    circular = fluxes(Orbit.from_p(orbit.spin, orbit.p, 0.0), CIRCULAR_SHARE * tolerance).energy
    return eccentric.energy / circular, eccentric.radial / (orbit.e**2 * circular)


def read() -> Values:
    if not FILE.exists():
        return {}
    header, *lines = FILE.read_text().splitlines()
    if header != HEADER:
        raise ValueError(f"{FILE} should begin with {HEADER}")
    rows = (line.split(",") for line in lines)
    return {(int(i), int(j), int(k)): (float(energy), float(radial)) for i, j, k, energy, radial in rows}


def write(values: Values) -> None:
    """Replaces the file atomically."""
    lines = [HEADER]
    for (i, j, k), (energy, radial) in sorted(values.items()):
        # Far out, G and H lie in the values' last digits.
        digits = 14 if j <= FINEST // 8 else 11
        lines.append(f"{i},{j},{k},{energy:.{digits}f},{radial:.{digits - 1}f}")
    FILE.parent.mkdir(exist_ok=True)
    partial = FILE.with_suffix(".partial")
    with partial.open("w") as file:
        print(*lines, sep="\n", file=file, flush=True)
        os.fsync(file.fileno())
    partial.replace(FILE)


@dataclass(frozen=True)
class Interpolant:
    """Chebyshev coefficients, by term in spin, z and w, and then for G and H."""

    coefficients: Array

    @classmethod
    def through(cls, values: Values, grid: Grid) -> "Interpolant":
        reduced = []
        for node in nodes(grid):
            orbit = orbit_at(*map(share, node))
            reduced.append((np.array(values[node]) - peters(orbit.e)) / scales(orbit))
        table = np.reshape(reduced, (*map(len, axes(grid)), 2))
        for axis, indices in enumerate(axes(grid)):
            inverse = np.linalg.inv(chebvander([2 * share(k) - 1 for k in indices], len(indices) - 1))
            table = np.moveaxis(np.tensordot(inverse, table, (1, axis)), 0, axis)
        return cls(table)

    def at(self, orbit: Orbit) -> tuple[float, float]:
        """Ė/Ė₀ and Ω_r J̇_r/(e² Ė₀)."""
        if not covers(orbit):
            raise ValueError(f"{orbit} lies outside the table")
        table = self.coefficients
        for x in shares(orbit):
            table = np.tensordot(chebvander(2 * x - 1, len(table) - 1)[0], table, 1)
        energy, radial = table * scales(orbit) + peters(orbit.e)
        return float(energy), float(radial)
