"""Writes data/eccentric-fluxes.csv, the Teukolsky fluxes of eccentric equatorial orbits at a table's nodes.

Usage: python make_eccentric_table.py compute [MINUTES]
       python make_eccentric_table.py check [all]

It needs NumPy, SciPy, Numba and pybhpt 0.9.11. No Rust code reads the file.

A row holds a node's three indices, Ė/Ė₀ and Ω_r J̇_r/(e² Ė₀), where Ė₀ is the flux of the circular orbit of
radius p. The horizon's part is included. `eccentric_table.py` defines the nodes and the interpolation.

`compute` adds the nodes that the file lacks, for at most MINUTES of CPU time, and saves them every half
minute. Run it again to resume, one process at a time. Each of GRIDS holds the one before it, so to refine
the table, add a grid.

`check` says how far the file has got, and interpolates its finest complete grid. It prints the last
coefficients, and the errors against tests/data/kerr-eccentric-flux.csv, which pybhpt made independently.
`check all` takes a few minutes more, to compare single modes with pybhpt's, and the interpolant with sums
of modes at random orbits and along inspirals.
"""

import math
import sys
import time

import eccentric_checks as checks
import eccentric_table as table
from eccentric_table import Grid

GRIDS: list[Grid] = [(6, 24, 4), (6, 48, 4), (6, 48, 8), (12, 48, 8)]
SECONDS_BETWEEN_SAVES = 30


def compute(minutes: float) -> None:
    values, saved = table.read(), time.monotonic()
    try:
        for node in (node for grid in GRIDS for node in table.nodes(grid) if node not in values):
            if time.process_time() > 60 * minutes:
                break
            values[node] = table.solve(table.orbit_at(*map(table.share, node)))
            if time.monotonic() > saved + SECONDS_BETWEEN_SAVES:
                table.write(values)
                saved = time.monotonic()
    finally:
        table.write(values)
    print(f"{len(values)} of {len(table.nodes(GRIDS[-1]))} nodes, after {time.process_time():.0f} s of CPU")


def check(thorough: bool) -> None:
    values, complete = table.read(), None
    for grid in GRIDS:
        nodes = table.nodes(grid)
        done = sum(node in values for node in nodes)
        print(f"Grid {grid}: {done} of {len(nodes)} nodes")
        if done == len(nodes):
            complete = grid
    if complete is None:
        sys.exit("No grid is complete. Run `compute` first.")
    interpolant = table.Interpolant.through(values, complete)
    checks.last_coefficients(interpolant)
    checks.reference(interpolant)
    if thorough:
        checks.modes_against_pybhpt()
        checks.off_the_nodes(interpolant)
        checks.inspirals(interpolant)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["compute"]:
            compute(math.inf)
        case ["compute", minutes] if minutes.replace(".", "", 1).isdecimal():
            compute(float(minutes))
        case ["check"]:
            check(thorough=False)
        case ["check", "all"]:
            check(thorough=True)
        case _:
            sys.exit(__doc__)
