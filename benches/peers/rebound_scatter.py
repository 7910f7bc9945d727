"""Follow one shell of a halo through an inspiral with REBOUND and darkdress, and print a JSON row for each.

The results are means over chaotic orbits, so equal accuracy is an equal number of particles and no bias.
REBOUND has REBOUNDx's `gr_potential` and `modify_orbits_forces`, and one simulation for each particle, so
that none waits for another's short steps. The inspiral is sped up, for REBOUND to finish in minutes.

    pip install rebound==5.2.5 reboundx==5.1.0
    cargo build --release -p darkdress-scatter --example shell
    python rebound_scatter.py target/release/examples/shell
"""

import argparse
import json
import math
import random
import resource
import statistics
import subprocess
import time
from typing import Any

import rebound  # type: ignore[import-not-found, import-untyped, unused-ignore]
import reboundx  # type: ignore[import-not-found, import-untyped, unused-ignore]

MASS_RATIO = 0.01
# The binary's orbits in an e-fold of its separation. Radiation alone is faster only inside R = 11.
ORBITS = 500
# The tally's grid, in which the shell holds semi-major axes from 57 to 73.
ISCO, WIDTH, SHELL = 6.0, 0.25, 9
ENERGY_UNIT, ENERGY_COLUMN, CAPTURED_COLUMN = 1e-4, 5, 7
# REBOUND's migration is set anew, and a particle's fate looked at, this often in an e-fold.
CHECKS = 100


def radius_at(position: float) -> float:
    return ISCO * math.exp(WIDTH * position)


def frequency(radius: float) -> float:
    return math.sqrt((1 + MASS_RATIO) / radius**3 + 6 / radius**4)


def momentum2(particle: Any) -> float:
    (x, y, z), (vx, vy, vz) = particle.xyz, particle.vxyz
    return float((y * vz - z * vy) ** 2 + (z * vx - x * vz) ** 2 + (x * vy - y * vx) ** 2)


def kepler_energy(particle: Any, mass: float) -> float:
    r = math.hypot(*particle.xyz)
    return 0.5 * math.hypot(*particle.vxyz) ** 2 - mass / r - 3 / r**2


def start(draw: random.Random) -> tuple[Any, float]:
    """The binary and one particle at its apocentre, and the particle's energy."""
    a, circularity2 = 0.0, 0.0
    while a * circularity2 < 10:
        a, circularity2 = radius_at(SHELL + draw.random()), draw.random()
    apocentre = a * (1 + math.sqrt(1 - circularity2))
    radius = 2 * apocentre
    turn = rebound.Rotation.orbit(
        Omega=draw.uniform(0, math.tau), inc=math.acos(draw.uniform(-1, 1)), omega=draw.uniform(0, math.tau)
    )
    simulation = rebound.Simulation()
    simulation.add(m=1, r=8)
    simulation.add(m=MASS_RATIO, x=radius, vy=radius * frequency(radius))
    simulation.add(x=apocentre, vy=math.sqrt(a * circularity2 + 6) / apocentre)
    simulation.particles[2].rotate(turn)
    simulation.N_active = 2
    simulation.move_to_com()
    return simulation, -0.5 / a


def follow(draw: random.Random, epsilon: float) -> tuple[bool, float]:
    """Whether a particle is captured, and the energy that it gains."""
    simulation, first_energy = start(draw)
    simulation.integrator = "ias15"
    simulation.integrator.epsilon = epsilon
    extras = reboundx.Extras(simulation)
    relativity = extras.load_force("gr_potential")
    relativity.params["c"] = 1.0
    extras.add_force(relativity)
    extras.add_force(extras.load_force("modify_orbits_forces"))
    primary, companion, particle = simulation.particles
    captured: list[float] = []

    def near_primary(_: Any, collision: Any) -> int:
        if {collision.p1, collision.p2} == {0, 2} and momentum2(particle - primary) < 16:
            captured.append(kepler_energy(particle - primary, 1))
            simulation.stop()
        return 0

    simulation.collision = "direct"
    simulation.collision_resolve = near_primary
    while True:
        radius = companion**primary
        radiation = 64 / 5 * MASS_RATIO * (1 + MASS_RATIO) / radius**4
        e_fold = 1 / max(radiation, frequency(radius) / (math.tau * ORBITS))
        # The force takes away L² at the rate 1/tau_a, and a circular orbit has L² = R + 6.
        companion.params["tau_a"] = -e_fold * (radius + 6) / radius
        simulation.softening = 0.05 * MASS_RATIO * radius
        simulation.integrate(simulation.t + e_fold / CHECKS, exact_finish_time=0)
        if captured:
            return True, captured[0] - first_energy
        energy = kepler_energy(particle, 1 + MASS_RATIO)
        latus = max(momentum2(particle) - 6, 0) / (1 + MASS_RATIO)
        pericentre = latus / (1 + math.sqrt(max(1 + 2 * energy * latus / (1 + MASS_RATIO), 0)))
        far = math.hypot(*particle.xyz) > 2 * radius
        if radius < 10 or (far and (energy > 0 or pericentre > 2 * radius)):
            return False, energy - first_energy


def row(code: str, count: int, seconds: float, captured: float, gain: float, spread: float) -> None:
    """The gain is in units of 1/a, at the shell's middle."""
    scale = radius_at(SHELL + 0.5)
    result = {
        "code": code,
        "particles": count,
        "seconds_per_particle": seconds / count,
        "captured": captured,
        "captured_error": math.sqrt(captured * (1 - captured) / count),
        "gain": gain * scale,
        "gain_error": spread * scale / math.sqrt(count),
    }
    print(json.dumps(result), flush=True)


def run_darkdress(program: str, batches: int, spread: float) -> None:
    arguments = [MASS_RATIO, MASS_RATIO**2 * ORBITS, radius_at(SHELL + 0.5), batches]
    text = subprocess.run([program, *map(str, arguments)], check=True, capture_output=True, text=True).stdout
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    lines = [line.split() for line in text.splitlines()]
    count = sum(int(words[2]) for words in lines if words[0] == "cell")
    rows = [[*map(int, words), *[0] * CAPTURED_COLUMN] for words in lines if words[0].isdigit()]
    captured = sum(sums[CAPTURED_COLUMN] for sums in rows)
    gain = sum(sums[ENERGY_COLUMN] * ENERGY_UNIT / radius_at(sums[0] + 0.5) for sums in rows)
    row("darkdress", count, usage.ru_utime + usage.ru_stime, captured / count, gain / count, spread)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("program", help="the built example `shell`")
    parser.add_argument("--particles", type=int, default=400, help="how many REBOUND follows")
    parser.add_argument("--batches", type=int, default=400, help="how many darkdress runs")
    parser.add_argument("--epsilon", type=float, default=1e-3, help="IAS15's tolerance (its own is 1e-9)")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()

    draw, began = random.Random(options.seed), time.process_time()
    captured, gains = zip(*(follow(draw, options.epsilon) for _ in range(options.particles)), strict=True)
    seconds, spread = time.process_time() - began, statistics.stdev(gains)
    code = f"REBOUND {rebound.__version__}, IAS15 at {options.epsilon}"
    row(code, options.particles, seconds, statistics.fmean(captured), statistics.fmean(gains), spread)
    # A tally has no spread of whole lifetimes' gains, so REBOUND's serves for both.
    run_darkdress(options.program, options.batches, spread)


if __name__ == "__main__":
    main()
