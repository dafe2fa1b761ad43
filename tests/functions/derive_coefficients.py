#!/usr/bin/env python3
"""Prints the polynomial coefficients of maths.hpp and formula_maths.hpp. Needs mpmath."""

from mpmath import atan, atanh, cos, exp, log, matrix, mp, mpf, pi, qr_solve, sin, sinh, sqrt, workprec

mp.dps = 60
NODES = 48


def fit(target, weight, low, high, terms, bits, exact_at=None):
    """Weighted least squares on Chebyshev nodes. Each coefficient is rounded before the later ones are fitted."""
    nodes = [low + (high - low) * (1 + cos(pi * (k + 0.5) / NODES)) / 2 for k in range(NODES)]
    rows = [(u, weight(u)) for u in nodes] + ([(exact_at, 1000)] if exact_at else [])
    found = []
    for first in range(terms):
        basis = matrix([[w * u**k for k in range(first, terms)] for u, w in rows])
        rest = matrix([w * (target(u) - sum(c * u**k for k, c in enumerate(found))) for u, w in rows])
        best = qr_solve(basis, rest)[0][0]
        with workprec(bits):
            found.append(+best)
    return found


def of_root(function):
    return lambda u: function(sqrt(u))


QUARTER = mpf(1) / 4
EIGHTH_TURN = mpf("0.8") ** 2
# name: target, weight, range, terms in f64 and f32, and a point that must be met
FITS = {
    "cos_pi": (of_root(lambda r: (cos(pi * r) - 1) / r**2), lambda u: u, 0, QUARTER, (8, 4), QUARTER),
    "sin_pi": (of_root(lambda r: sin(pi * r) / r), lambda u: 1, 0, QUARTER, (9, 5), QUARTER),
    "sin": (of_root(lambda r: (sin(r) - r) / r**3), lambda u: u, 0, EIGHTH_TURN, (6, 3), None),
    "cos": (of_root(lambda r: (cos(r) - 1) / r**2), lambda u: u, 0, EIGHTH_TURN, (7, 4), None),
    "exp": (lambda r: (exp(r) - 1 - r) / r**2, lambda r: r**2, -log(2) / 2, log(2) / 2, (10, 5), None),
    "log": (of_root(lambda s: 2 * (atanh(s) - s - s**3 / 3) / s**5), lambda u: u**2, 0, mpf("0.02944"), (7, 3), None),
    "atan": (of_root(lambda r: (atan(r) - r) / r**3), lambda u: u, 0, 1, (20, 9), None),
    "sinh": (of_root(lambda r: (sinh(r) - r) / r**3), lambda u: u, 0, 1, (7, 3), None),
}

for name, (target, weight, low, high, counts, exact_at) in FITS.items():
    for terms, bits, digits in zip(counts, (53, 24), (17, 9), strict=True):
        coefficients = fit(target, weight, low, high, terms, bits, exact_at)
        print(f"{name}, {bits} bits:", ", ".join(f"{float(c):.{digits}g}" for c in coefficients))
