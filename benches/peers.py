"""roots(n) in gmpy2: `peers.py closed N` by the closed form, and `peers.py rows N` a row at a time."""

import sys

from gmpy2 import divexact, mpz, popcount


def progression(r: int, shift: int, t: int) -> mpz:
    """G_r(2^shift, t), with shifts for the powers and one exact division."""
    numerator = {
        0: [1],
        1: [-t, t - 1],
        2: [t * t, -2 * t * t + 2 * t + 1, (t - 1) ** 2],
        4: [
            t**4,
            -4 * t**4 + 4 * t**3 + 6 * t * t + 4 * t + 1,
            6 * t**4 - 12 * t**3 - 6 * t * t + 12 * t + 11,
            -4 * t**4 + 12 * t**3 - 6 * t * t - 12 * t + 11,
            (t - 1) ** 4,
        ],
    }[r]
    at_zero = {0: [1], 1: [0, -1], 2: [0, 1, 1], 4: [0, 1, 11, 11, 1]}[r]
    high, low = (sum(mpz(c) << (shift * i) for i, c in enumerate(row)) for row in (numerator, at_zero))
    return divexact((high << (shift * t)) - low, ((mpz(1) << shift) - 1) ** (r + 1))


def row_coefficients(n: int) -> tuple[mpz, mpz, mpz]:
    """Row y of W, less its C term, is b0 + b1*y + b2*y^2."""
    t, u = n + 1, n + 5
    g0, g2, g4 = (progression(r, 2 * u, t) for r in (0, 2, 4))
    h = 1 - (mpz(1) << u)
    return h * (g4 - 2 * g2), h * 2 * n * (g0 - g2), h * n * n * g0


def closed(n: int) -> int:
    t, u = n + 1, n + 5
    w = divexact((mpz(1) << (2 * u * t * t)) - 1, (mpz(1) << u) + 1) << u
    for r, coefficient in enumerate(row_coefficients(n)):
        w += coefficient * progression(r, 2 * u * t, t)
    return int(popcount(w)) // u - t * t


def rows(n: int) -> int:
    t, u = n + 1, n + 5
    b0, b1, b2 = row_coefficients(n)
    row = b0 + (divexact((mpz(1) << (2 * u * t)) - 1, (mpz(1) << u) + 1) << u)
    first, second, ones = b1 + b2, 2 * b2, 0
    for _ in range(t):
        ones += popcount(row)
        row += first
        first += second
    return ones // u - t * t


if __name__ == "__main__":
    print({"closed": closed, "rows": rows}[sys.argv[1]](int(sys.argv[2])))
