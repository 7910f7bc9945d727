"""Bound geodesics in Kerr's equatorial plane, with G = c = M = 1. A retrograde orbit has a negative spin.

In Mino time λ, and with u = 1/r and x = L - spin E, the radial motion is

    (du/dλ)² = 2x² (u - u₁)(u₂ - u)(u₃ - u),    p u₁ = 1 - e,    p u₂ = 1 + e,    p u₃ = 1 + s.

The separatrix is s = e. Without spin, s = (p - 6)/2.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq  # type: ignore[import-not-found, import-untyped, unused-ignore]
from scipy.special import ellipj, ellipk  # type: ignore[import-not-found, import-untyped, unused-ignore]

Array = NDArray[np.float64]

# Steps from apoapsis to periapsis. The number has many divisors, so that each mode can take few enough.
STEPS = 1440
# Newton's method doubles its digits with each step, and starts within a factor of three.
NEWTON_STEPS = 12


def constants(p: float, e: float, s: float) -> tuple[float, float]:
    """E and x, from the products of the roots."""
    ratio = 1 / (2 * s + 3 - e * e)
    return math.sqrt(1 - (1 - e * e) * (1 - ratio * (1 - e * e)) / p), p * math.sqrt(ratio)


def mismatch(spin: float, p: float, e: float, s: float) -> float:
    """The sum of the roots, less what the spin makes it, times 2x². It vanishes on a geodesic."""
    energy, x = constants(p, e, s)
    return 2 * x * x * (s + 3) / p - (x * x + 2 * spin * energy * x + spin * spin)


def integral(rate: Array) -> tuple[float, Array]:
    """The mean of an even, periodic rate that is sampled from 0 to π, and its integral from 0."""
    series = np.fft.rfft(np.concatenate([rate, rate[-2:0:-1]])).real
    periodic = np.fft.irfft(np.concatenate([[0], series[1:] / (1j * np.arange(1, STEPS + 1))]))
    mean = float(series[0]) / (2 * STEPS)
    return mean, np.asarray(mean * np.linspace(0, math.pi, STEPS + 1) + periodic[: STEPS + 1], np.float64)


@dataclass(frozen=True)
class Motion:
    """Half an orbit from apoapsis, at equal steps of Mino time. Rates are per radian of that phase."""

    radius: Array
    # dr/dλ.
    velocity: Array
    time: Array
    azimuth: Array
    time_rate: Array
    azimuth_rate: Array
    # K, the quarter period of the Jacobi functions.
    quarter_period: float
    # The radial frequency in Mino time.
    upsilon_r: float
    omega_r: float
    omega_phi: float


@dataclass(frozen=True)
class Orbit:
    """The geodesic between the radii p/(1 ± e)."""

    spin: float
    p: float
    e: float
    s: float

    @classmethod
    def from_p(cls, spin: float, p: float, e: float) -> "Orbit":
        if mismatch(spin, p, e, e) >= 0:
            raise ValueError(f"p = {p} is inside the separatrix of spin {spin} and e = {e}")
        return cls(spin, p, e, brentq(lambda s: mismatch(spin, p, e, s), e, 10 * p, xtol=1e-16, rtol=1e-15))

    @classmethod
    def from_s(cls, spin: float, s: float, e: float) -> "Orbit":
        # From above, Newton's method finds the outermost root, which is the orbit.
        p = 2 * (s + 3) + 2 * math.sqrt(2 * s + 3)
        for _ in range(NEWTON_STEPS):
            here, step = mismatch(spin, p, e, s), 1e-7 * p
            p -= here * step / (mismatch(spin, p + step, e, s) - here)
        return cls(spin, p, e, s)

    @property
    def energy(self) -> float:
        return constants(self.p, self.e, self.s)[0]

    @property
    def angular_momentum(self) -> float:
        energy, x = constants(self.p, self.e, self.s)
        return x + self.spin * energy

    @cached_property
    def motion(self) -> Motion:
        a, p, e, s = self.spin, self.p, self.e, self.s
        energy, x = constants(p, e, s)
        parameter, rate = 2 * e / (s + e), x * math.sqrt((s + e) / (2 * p))
        quarter = float(ellipk(parameter))
        sn, cn, dn, _ = ellipj(np.linspace(0, quarter, STEPS + 1), parameter)
        r = p / (1 - e + 2 * e * sn**2)
        upsilon_r = math.pi * rate / quarter
        shared = (energy * r**2 - a * x) / (r**2 - 2 * r + a * a)
        time_rate = ((r**2 + a * a) * shared + a * x) / upsilon_r
        azimuth_rate = (a * shared + x) / upsilon_r
        (mean_time, time), (mean_azimuth, azimuth) = integral(time_rate), integral(azimuth_rate)
        velocity = -4 * e / p * rate * r**2 * sn * cn * dn
        frequencies = upsilon_r, 1 / mean_time, mean_azimuth / mean_time
        return Motion(r, velocity, time, azimuth, time_rate, azimuth_rate, quarter, *frequencies)
