"""Write the reference tables beside this script. Needs mpmath.

Each row holds a function's arguments, as exact doubles, and then its value.
"""

import math
import random
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import mpmath  # type: ignore[import-untyped]

Arguments = tuple[float, ...]
rng = random.Random(2108)


def rounded(x: float) -> float:
    """Keep five figures, so that the tables stay small."""
    return float(f"{x:.5g}")


def power(low: float, high: float) -> float:
    """Draw a number whose decimal logarithm is uniform."""
    return rounded(10 ** rng.uniform(low, high))


def near(x: float) -> float:
    """Draw x itself, a neighbouring double, or a number slightly further away."""
    sign = rng.choice([-1, 1])
    neighbour = math.nextafter(x, sign * math.inf) if x else sign * 1e-17
    return rng.choice([x, neighbour, x + sign * power(-15, -3)])


def parameter(limit: int) -> float:
    """Draw a parameter, half of the time at or near a multiple of 1/2."""
    x = rounded(rng.uniform(-limit, limit))
    return rng.choice([x, near(round(2 * x) / 2)])


def hypergeometric_case(limit: int) -> Arguments:
    """Draw a, b, c and z, often with differences at or near integers."""
    while True:
        a = parameter(limit)
        b = rng.choice([parameter(limit), near(a + rng.randint(-limit, limit))])
        base = rng.choice([a, b, a + b])
        c = rng.choice([parameter(limit), near(base + rng.randint(-limit, limit))])
        if max(abs(a), abs(b), abs(c)) <= limit:
            ordinary = [rounded(rng.uniform(-3, 1)), 1 - power(-15, 0), -power(-3, 6)]
            return a, b, c, rng.choice([*ordinary, *ordinary, -power(0, 300), 1.0])


def unit_case() -> Arguments:
    """Draw b and z."""
    b = rng.choice([abs(parameter(3)), parameter(6), power(-20, 4)])
    return b, -rng.choice([power(-8, 3), power(0, 1), power(0, 308)])


def beta_case() -> Arguments:
    """Draw x, a and b, with x in the bulk of the distribution or in either tail."""
    while True:
        low, high = rng.choice([(-1, 1), (-3, 3), (-100, 2), (0, 12)])
        a, b = power(low, high), power(low, high)
        spread = math.sqrt(a * b / (a + b + 1)) / (a + b)
        bulk = a / (a + b) + spread * rng.gauss(0, 5)
        x = rng.choice([bulk, bulk, 0.5, power(-30, 0), 1 - power(-15, 0)])
        if 0 < x < 1:
            return x, a, b


def incomplete_beta(x: Any, a: Any, b: Any) -> Any:
    """Use mpmath's function, or DLMF 8.17.22 where its series are too slow."""
    if a + b < 1000:
        return mpmath.betainc(a, b, 0, x)
    if x > (a + 1) / (a + b + 2):
        return mpmath.beta(a, b) - incomplete_beta(1 - x, b, a)
    depth, previous = 16, 0
    while True:
        tail = mpmath.mpf(1)
        for k in range(depth, -1, -1):
            n = a + 2 * k
            even = (k + 1) * (b - k - 1) * x / ((n + 1) * (n + 2))
            tail = 1 - (a + k) * (a + b + k) * x / (n * (n + 1)) / (1 + even / tail)
        if abs(previous / tail - 1) < 1e-30:
            return x**a * (1 - x) ** b / (a * tail)
        depth, previous = 2 * depth, tail


def write(name: str, count: int, draw: Callable[[], Arguments], function: Callable[..., Any]) -> None:
    """Write rows whose values are normal doubles."""
    rows: list[str] = []
    while len(rows) < count:
        arguments = draw()
        try:
            value = mpmath.re(function(*map(mpmath.mpf, arguments)))
        except ZeroDivisionError:
            continue
        if sys.float_info.min < abs(value) < sys.float_info.max:
            rows.append(",".join(map(repr, (*arguments, float(value)))) + "\n")
    Path(__file__).with_name(f"{name}.csv").write_text("".join(rows))


def main() -> None:
    """Write every table."""
    mpmath.mp.dps = 60

    def hyp2f1(*arguments: Any) -> Any:
        return mpmath.hyp2f1(*arguments, zeroprec=3000)

    write("hyp2f1", 800, lambda: hypergeometric_case(rng.choice([3, 8, 20])), hyp2f1)
    write("hyp2f1-large", 150, lambda: hypergeometric_case(150), hyp2f1)
    write("hyp2f1-unit", 300, unit_case, lambda b, z: hyp2f1(1, b, 1 + b, z))
    write("beta", 150, lambda: beta_case()[1:], mpmath.beta)
    write("incomplete-beta", 200, beta_case, incomplete_beta)
    write(
        "regularized-beta",
        400,
        beta_case,
        lambda x, a, b: incomplete_beta(x, a, b) / mpmath.beta(a, b),
    )


if __name__ == "__main__":
    main()
