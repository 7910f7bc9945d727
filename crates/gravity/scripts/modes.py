"""One Teukolsky mode of an eccentric equatorial orbit, compiled with Numba.

pybhpt defines the result, but is too slow for a table of tens of millions of modes. The source and the
fluxes are those of Sasaki and Tagoshi, arXiv:gr-qc/0306120, and Hughes, arXiv:gr-qc/9910091.

With K = (r² + a²)ω - am, the radial solutions are R_up = exp(i∫K/Δ) f and R_in = Δ² exp(-i∫K/Δ) g, where

    Δf'' + (2iK - Δ')f' - (6iωr + λ)f = 0,          f → r³ at infinity,
    Δg'' + (3Δ' - 2iK)g' - (10iωr + λ - 4)g = 0,    g = 1 on the horizon.

The coefficients are polynomials, so both are carried to the orbit by Taylor series with short recurrences.
"""

import cmath
import math
from collections.abc import Callable
from typing import TypeVar, cast

import numpy as np
import spheroidal
from geodesic import STEPS, Array, Orbit
from numba import njit  # type: ignore[import-not-found, import-untyped, unused-ignore]
from numpy.typing import NDArray

Complexes = NDArray[np.complex128]
# a², and b₀, b₁, b₂, c₀ and c₁ of Δy'' + (b₀ + b₁r + b₂r²)y' + (c₀ + c₁r)y = 0.
Equation = tuple[float, complex, complex, complex, complex, complex]
Function = TypeVar("Function", bound=Callable[..., object])

# A series ends when its terms fall below rounding.
ROUNDING = 1e-16
MAX_TERMS = 200
# A step covers at most this share of the distance to the horizon, where the series diverges,
REACH = 0.4
# and this many radians or e-folds of either solution, so that little cancels.
GROWTH = 5.0
# The asymptotic series' least term is about exp(-2|ωr|), which is rounding at this |ωr|.
FAR = 18.0
# The trapezoid rule over a period needs more points than the integrand's highest frequency: this many
# times that of its phase, and more for its amplitude. Near the separatrix the pass through apoapsis takes
# less of the period, so those are counted for each unit of the elliptic integral K.
OVERSAMPLING = 1.3
EXTRA_POINTS = 32


def compiled(function: Function) -> Function:
    return cast(Function, njit(cache=True, fastmath=True, error_model="numpy")(function))


@compiled
def size(z: complex) -> float:
    """The modulus within a factor √2, without a square root."""
    return abs(z.real) + abs(z.imag)


@compiled
def shifted(equation: Equation, r: complex) -> tuple[complex, complex, complex, complex]:
    """Δ, b₀, b₁ and c₀ with the origin at r."""
    a2, b0, b1, b2, c0, c1 = equation
    return r * (r - 2) + a2, b0 + r * (b1 + r * b2), b1 + 2 * r * b2, c0 + r * c1


@compiled
def longest_step(equation: Equation, r: complex) -> float:
    delta, b0, _, c0 = shifted(equation, r)
    rate = abs(b0 / delta) + math.sqrt(abs(c0 / delta))
    return min(REACH * abs(r - 1 - math.sqrt(1 - equation[0])), GROWTH / rate)


@compiled
def expand(equation: Equation, r: complex, step: complex, y: complex, slope: complex, out: Complexes) -> int:
    """Writes the Taylor series of a solution about r, in powers of the share of a step. Gives its length."""
    delta, b0, b1, c0 = shifted(equation, r)
    first = -step / delta
    second, third = first * step, first * step * step
    a1, b0, b1, c0 = first * 2 * (r - 1), first * b0, second * b1, second * c0
    b2, c1 = third * equation[3], third * equation[5]
    oldest, older, last = 0j, y, slope * step
    out[0], out[1] = older, last
    negligible = ROUNDING * (size(older) + size(last))
    for n in range(MAX_TERMS - 2):
        term = (b2 * (n - 1) + c1) * oldest + ((second * (n - 1) + b1) * n + c0) * older
        term = (term + (a1 * n + b0) * (n + 1) * last) * (1 / ((n + 1) * (n + 2)))
        out[n + 2] = term
        if size(term) + size(last) < negligible:
            return n + 3
        oldest, older, last = older, last, term
    raise ArithmeticError("a Taylor series did not converge")


@compiled
def evaluate(terms: Complexes, count: int, x: float) -> tuple[complex, complex]:
    """A series and its derivative."""
    y, slope = 0j, 0j
    for n in range(count - 1, -1, -1):
        slope = complex(slope.real * x + y.real, slope.imag * x + y.imag)
        y = complex(y.real * x + terms[n].real, y.imag * x + terms[n].imag)
    return y, slope


@compiled
def follow(equation: Equation, r: complex, y: complex, slope: complex, radii: Array, out: Complexes) -> float:
    """Carries a solution from r through radii that lead away from it, and writes its values and slopes.

    They are scaled so that they cannot overflow. Gives the factor that they were multiplied by.
    """
    terms = np.empty(MAX_TERMS, np.complex128)
    factor, arrived = 1.0, False
    while not arrived:
        step, limit = radii[0] - r, longest_step(equation, r)
        arrived = abs(step) <= limit
        if not arrived:
            step *= limit / abs(step)
        if step != 0:
            y, slope = evaluate(terms, expand(equation, r, step, y, slope, terms), 1.0)
            shrink = 1 / size(y)
            r, y, slope, factor = r + step, y * shrink, slope * shrink / step, factor * shrink
    here, done = radii[0], 0
    while done < len(radii):
        length = math.copysign(longest_step(equation, complex(here)), radii[-1] - radii[0])
        count = expand(equation, complex(here), complex(length), y, slope, terms)
        while done < len(radii) and (radii[done] - here) / length <= 1:
            y, slope = evaluate(terms, count, (radii[done] - here) / length)
            out[done, 0], out[done, 1] = y, slope * (1 / length)
            done += 1
        y, slope = evaluate(terms, count, 1.0)
        here, slope = here + length, slope * (1 / length)
    return factor


@compiled
def near_horizon(equation: Equation, periapsis: float) -> tuple[complex, complex, complex]:
    """A radius, and there g and g' from the series that is regular on the horizon."""
    gap = 2 * math.sqrt(1 - equation[0])
    horizon = 1 + gap / 2
    _, b0, b1, c0 = shifted(equation, complex(horizon))
    x = min(REACH * gap, GROWTH * abs(b0) / (abs(c0) + abs(b1) + abs(equation[5])), periapsis - horizon)
    older, last, y, slope = 0j, 1 + 0j, 1 + 0j, 0j
    for n in range(MAX_TERMS):
        term = ((n - 1 + b1) * n + c0) * last + (equation[3] * (n - 1) + equation[5]) * x * older
        older, last = last, -term * x / ((n + 1) * (gap * n + b0))
        y, slope = y + last, slope + (n + 1) * last
        if size(older) + size(last) < ROUNDING * size(y):
            return complex(horizon + x), y, slope / x
    raise ArithmeticError("the series on the horizon did not converge")


@compiled
def near_infinity(equation: Equation, omega: float, apoapsis: float) -> tuple[complex, complex, complex]:
    """A complex radius above the apoapsis, and there f and f' from the asymptotic series.

    R_up decays towards i∞, so it is the growing solution on the way back, and errors die out.
    """
    a2, b0, b1, b2, c0, _ = equation
    distance = max(FAR / omega, apoapsis)
    for _attempt in range(MAX_TERMS):
        r = complex(apoapsis, math.sqrt(max(distance**2 - apoapsis**2, 0.0)))
        inverse, scale = 1 / r, 1 / (b2 * r)
        oldest, older, last, y, slope, largest = 0j, 0j, 1 + 0j, 1 + 0j, 3 + 0j, 1.0
        for n in range(1, MAX_TERMS):
            k = 3 - n
            term = (k + 2) * (b0 - 2 * (k + 1)) * older + a2 * (k + 3) * (k + 2) * oldest * inverse
            term = (((k + 1) * (k + b1) + c0) * last + term * inverse) * scale * (1 / n)
            oldest, older, last = older, last, term
            y, slope, largest = y + term, slope + k * term, max(largest, size(term))
            if size(older) + size(last) < ROUNDING * size(y):
                if largest < math.exp(GROWTH) * size(y):
                    return r, y * r * r * r, slope * r * r
                break
            if n > 2 * omega * distance + math.sqrt(abs(c0.real)):
                break
        distance *= 1.4
    raise ArithmeticError("the asymptotic series did not converge")


@compiled
def absorption(a: float, m: int, omega: float, eigenvalue: float) -> float:
    """α, which turns the square of the amplitude on the horizon into a flux."""
    horizon = 1 + math.sqrt(1 - a * a)
    k, epsilon, c = omega - m * a / (2 * horizon), (horizon - 1) / (4 * horizon), a * omega
    starobinsky = ((eigenvalue + 2) ** 2 + 4 * c * (m - c)) * (eigenvalue**2 + 36 * c * (m - c))
    starobinsky += 48 * c * (2 * eigenvalue + 3) * (2 * c - m) + 144 * omega**2 * (1 - a * a)
    product = k * (k * k + 4 * epsilon**2) * (k * k + 16 * epsilon**2)
    return 256 * (2 * horizon) ** 5 * product * omega**3 / starobinsky


@compiled
def samples(path: Array, extra: float, m: int, omega: float) -> Array:
    """As few of the path's rows as integrate this mode."""
    if path[0, 0] == path[-1, 0]:
        return path[::STEPS]
    highest = 0.0
    for row in path[:: STEPS // 16]:
        highest = max(highest, abs(omega * row[6] - m * row[7]) + omega * row[8])
    steps = int(OVERSAMPLING * highest + extra) // 2
    if steps > STEPS:
        raise ArithmeticError("the orbit has too few steps for a mode")
    while STEPS % steps:
        steps += 1
    return path[:: STEPS // steps]


@compiled
def solve(a: float, energy: float, x: float, rows: Array, m: int, omega: float, angular: Array) -> float:
    """The flux of a mode and its mirror image, times the square of the mean of dt/dλ."""
    c = a * omega
    eigenvalue, harmonic, slope, angle = 0.0, 0.0, 0.0, 2 * (c - round(c))
    before, chebyshev = angle, 1.0
    for n in range(angular.shape[1]):
        eigenvalue += angular[0, n] * chebyshev
        harmonic += angular[1, n] * chebyshev
        slope += angular[2, n] * chebyshev
        before, chebyshev = chebyshev, 2 * angle * chebyshev - before
    # L₂⁺S and L₁⁺L₂⁺S.
    once = slope + (c - m) * harmonic
    twice = 2 * (c - m) * once - eigenvalue * harmonic

    radii, k0 = rows[:, 0], a * (c - m)
    up = (a * a, 2 + 2j * k0, -2 + 0j, 2j * omega, complex(-eigenvalue), -6j * omega)
    down = (a * a, -6 - 2j * k0, 6 + 0j, -2j * omega, complex(4 - eigenvalue), -10j * omega)
    f, g = np.empty((len(rows), 2), np.complex128), np.empty((len(rows), 2), np.complex128)
    start, y, dy = near_infinity(up, omega, radii[0])
    f_factor = follow(up, start, y, dy, radii, f)
    start, y, dy = near_horizon(down, radii[-1])
    g_factor = follow(down, start, y, dy, radii[::-1], g[::-1])

    outward, inward, wronskian = 0j, 0j, 0j
    for j in range(len(rows)):
        r, velocity = rows[j, 0], rows[j, 1]
        delta, k, u = r * (r - 2) + a * a, omega * r * r + k0, 1 / r
        over = 1 / delta
        # The inward and outward halves of the orbit, summed with 0, 1 and 2 factors of the momentum along n.
        turn = cmath.rect(1.0, omega * rows[j, 2] - m * rows[j, 3])
        falling, rising = (
            (energy * r * r - a * x + velocity) * over,
            (energy * r * r - a * x - velocity) * over,
        )
        mm = x * x * harmonic * turn.real
        mn = 1j * x * once * (falling * turn + rising * turn.conjugate())
        nn = -0.5 * (twice - 2j * a * once * u) * (falling**2 * turn + rising**2 * turn.conjugate())
        # The source is of_value R + of_slope (R' - iKR/Δ), once the radial equation has removed R''.
        of_value = nn + 2 * u * mn + mm * over * complex(eigenvalue, 6 * omega * r)
        of_slope = -mn - mm * (2 * u + over * complex(2 - 2 * r, 2 * k))
        value = delta * delta * g[j, 0]
        derivative = delta * (delta * g[j, 1] + complex(4 * (r - 1), -2 * k) * g[j, 0])
        wave = cmath.rect(0.5 if j == 0 or j == len(rows) - 1 else 1.0, omega * rows[j, 4] - m * rows[j, 5])
        outward += (of_value * value + of_slope * derivative) * wave.conjugate()
        inward += (of_value * f[j, 0] + of_slope * f[j, 1]) * wave
        if j == 0:
            wronskian = (value * f[j, 1] - f[j, 0] * derivative) * over
    infinity, horizon = abs(outward / wronskian) * f_factor, abs(inward / wronskian) * g_factor
    return (infinity**2 + absorption(a, m, omega, eigenvalue) * horizon**2) / (
        2 * omega * (len(rows) - 1)
    ) ** 2


class Modes:
    """The modes of one orbit.

    The columns of `path` are r, dr/dλ, t, φ, the two parts of ∫K/Δ dr, and the rates of t, φ and r*.
    """

    def __init__(self, orbit: Orbit) -> None:
        a, motion = orbit.spin, orbit.motion
        r, root = motion.radius, math.sqrt(1 - a * a)
        outer, inner = np.log(r - 1 - root), np.log(r - 1 + root)
        # ∫K/Δ dr = ω tortoise - m twist.
        tortoise = r - orbit.p + ((1 + root) * outer - (1 - root) * inner) / root
        twist = a * (outer - inner) / (2 * root)
        tortoise_rate = np.abs(motion.velocity) * (r * r + a * a) / (r * (r - 2) + a * a) / motion.upsilon_r
        columns = [r, motion.velocity, motion.time, motion.azimuth, tortoise, twist]
        self.path = np.column_stack([*columns, motion.time_rate, motion.azimuth_rate, tortoise_rate])
        self.spin, self.energy = a, orbit.energy
        self.x = orbit.angular_momentum - a * orbit.energy
        self.omega_r, self.omega_phi = motion.omega_r, motion.omega_phi
        self.omega_periapsis = float(motion.azimuth_rate[-1] / motion.time_rate[-1])
        self.extra = EXTRA_POINTS * motion.quarter_period
        self.scale = (motion.omega_r / motion.upsilon_r) ** 2

    def power(self, degree: int, order: int, overtone: int) -> float:
        """The flux of energy over q², to infinity and into the horizon, of a mode and its mirror image.

        The frequency, order Ω_φ + overtone Ω_r, must be positive.
        """
        omega = order * self.omega_phi + overtone * self.omega_r
        angular = spheroidal.series(order, round(self.spin * omega))[degree - max(2, abs(order))]
        rows = samples(self.path, self.extra, order, omega)
        return self.scale * solve(self.spin, self.energy, self.x, rows, order, omega, angular)
