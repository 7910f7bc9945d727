"""Spheroidal harmonics of spin weight -2 on the equator, as Chebyshev series in c = spin × frequency.

They are eigenvectors in the basis of spherical harmonics: see Hughes, arXiv:gr-qc/9910091, appendix A.
"""

import math
from functools import cache

import numpy as np
from geodesic import Array
from numpy.polynomial.chebyshev import chebpts1, chebvander

MAX_DEGREE = 70
# The spherical harmonics beyond MAX_DEGREE that the last spheroidal one mixes with.
MARGIN = 20
# On a unit interval of c, this many terms reach rounding.
TERMS = 14


def spherical(order: int) -> tuple[Array, Array, Array, Array]:
    """The degrees, the matrix of cos θ, and each harmonic and its slope in θ on the equator."""
    degrees = np.arange(max(2, abs(order)), MAX_DEGREE + MARGIN, dtype=np.float64)
    diagonal = 2 * order / (degrees * (degrees + 1))
    beside = np.sqrt((degrees**2 - order**2) * (degrees**2 - 4) / (4 * degrees**2 - 1)) / degrees
    north, south = abs(order - 2), abs(order + 2)
    values, slopes = np.zeros(len(degrees)), np.zeros(len(degrees))
    values[0] = math.sqrt((north + south + 1) * math.comb(north + south, north) / 2 ** (north + south + 1))
    slopes[0] = values[0] * (north - south) / 2
    for k in range(len(degrees) - 1):
        values[k + 1] = -(diagonal[k] * values[k] + beside[k] * values[k - 1]) / beside[k + 1]
        slopes[k + 1] = -(diagonal[k] * slopes[k] + beside[k] * slopes[k - 1] + values[k]) / beside[k + 1]
    return degrees, np.diag(diagonal) + np.diag(beside[1:], 1) + np.diag(beside[1:], -1), values, slopes


@cache
def series(order: int, centre: int) -> Array:
    """Coefficients in 2(c - centre), by degree from the lowest, then for λ, S and dS/dθ, then by term.

    S² sin θ integrates to 1.
    """
    degrees, cosine, values, slopes = spherical(order)
    points = chebpts1(TERMS)
    rows = []
    previous = np.eye(len(degrees))
    for c in centre + points / 2:
        matrix = np.diag(degrees * (degrees + 1) - 2) - c * c * cosine @ cosine - 4 * c * cosine
        vectors = np.linalg.eigh(matrix)[1]
        # An eigenvector's sign is arbitrary, but must not change between points.
        previous = vectors = vectors * np.copysign(1, np.sum(vectors * previous, axis=0))
        # Rayleigh's quotient keeps the small eigenvalues free of the large ones' rounding.
        eigenvalues = np.sum(vectors * (matrix @ vectors), axis=0) + c * c - 2 * order * c
        rows.append([eigenvalues, values @ vectors, slopes @ vectors])
    return np.ascontiguousarray(np.array(rows).T @ np.linalg.inv(chebvander(points, TERMS - 1)).T)
