"""The Teukolsky fluxes of an eccentric equatorial orbit, summed over the modes that matter."""

import math
from dataclasses import dataclass

from geodesic import Orbit
from modes import Modes
from spheroidal import MAX_DEGREE

# A spectrum has zeros, so it ends only after this many overtones in a row are negligible.
QUIET_OVERTONES = 4
# Hundreds of modes lie just beyond the edge of the sum, so each must be this far below the tolerance.
MODE_SHARE = 0.003
# Below this share of Ω_r, a frequency is lost in rounding. Only the mode with m = k = 0 gets there.
LEAST_FREQUENCY = 1e-12


@dataclass(frozen=True)
class Fluxes:
    """Losses over q², to infinity and into the horizon."""

    energy: float
    # Ω_r dJ_r/dt, which is dE/dt - Ω_φ dL/dt. It is summed by itself, as that difference cancels.
    radial: float


def spectrum(modes: Modes, degree: int, order: int, least: float) -> Fluxes:
    """The sum over overtones with a positive frequency, outwards from the periapsis' frequency."""
    lowest = math.floor(LEAST_FREQUENCY - order * modes.omega_phi / modes.omega_r) + 1
    first = max(round(order * (modes.omega_periapsis - modes.omega_phi) / modes.omega_r), lowest)
    energy, radial = [], []
    for overtone, direction in ((first, 1), (first - 1, -1)):
        sizes: list[float] = []
        while overtone >= lowest:
            power = modes.power(degree, order, overtone)
            share = overtone * modes.omega_r / (order * modes.omega_phi + overtone * modes.omega_r)
            energy.append(power)
            radial.append(power * share)
            sizes.append(abs(power) * max(1.0, abs(share)))
            last = sizes[-QUIET_OVERTONES:]
            if len(last) == QUIET_OVERTONES and max(last) < least and last[-1] <= last[0]:
                break
            overtone += direction
    return Fluxes(math.fsum(energy), math.fsum(radial))


def total(parts: list[Fluxes]) -> Fluxes:
    return Fluxes(math.fsum(part.energy for part in parts), math.fsum(part.radial for part in parts))


def magnitude(part: Fluxes) -> float:
    return max(abs(part.energy), abs(part.radial))


def fluxes(orbit: Orbit, tolerance: float) -> Fluxes:
    """Both fluxes, with errors of about `tolerance` times the flux of energy."""
    modes = Modes(orbit)
    error = tolerance * 6.4 * modes.omega_phi ** (10 / 3)
    multipoles: list[Fluxes] = []
    for degree in range(2, MAX_DEGREE + 1):
        parts: list[Fluxes] = []
        for order in range(degree, -degree - 1 if orbit.e else 0, -1):
            if orbit.e:
                parts.append(spectrum(modes, degree, order, MODE_SHARE * error))
            else:
                parts.append(Fluxes(modes.power(degree, order, 0), 0.0))
            # Odd and even orders fall separately. The quadrupole's order 0 is loud, so it takes all of them.
            if degree > 2 and len(parts) >= 2 and max(map(magnitude, parts[-2:])) < MODE_SHARE * error:
                break
        multipoles.append(total(parts))
        if degree > 3 and magnitude(multipoles[-1]) < error:
            # The rest are nearly a geometric series.
            last = multipoles[-1]
            rest = last.energy / (multipoles[-2].energy - last.energy)
            return total([*multipoles, Fluxes(rest * last.energy, rest * last.radial)])
    raise ArithmeticError(f"{MAX_DEGREE} multipoles are too few for {orbit}")
