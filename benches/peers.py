"""The peers in gmpy2: `peers.py closed N` and `peers.py rows N` for roots(n), and `peers.py prime N` for its layers."""

import sys

from gmpy2 import divexact, f_mod_2exp, mpz, popcount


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
    high, low = (
        sum(mpz(c) << (shift * i) for i, c in enumerate(row))
        for row in (numerator, at_zero)
    )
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


def repeated(block: mpz, stride: int, t: int) -> mpz:
    """block * G_0(2^stride, t), by doubling."""
    if t == 1:
        return block
    half = repeated(block, stride, t // 2)
    whole = half + (half << (stride * (t // 2)))
    return whole + (block << (stride * (t - 1))) if t % 2 else whole


def ramp(block: mpz, stride: int, t: int) -> mpz:
    """block * G_1(2^stride, t), by doubling."""
    if t == 1:
        return mpz(0)
    m = t // 2
    half = ramp(block, stride, m)
    whole = half + ((half + repeated(m * block, stride, m)) << (stride * m))
    return whole + ((t - 1) * block << (stride * (t - 1))) if t % 2 else whole


def folded(table: mpz, stride: int) -> mpz:
    """table mod (2^stride - 1), by halving."""
    while (blocks := -(-table.bit_length() // stride)) > 1:
        table = f_mod_2exp(table, blocks // 2 * stride) + (
            table >> (blocks // 2 * stride)
        )
    return table


def prime(n: int) -> int:
    """The tables that `dio explain fixtures/nth-prime.dio` lists, each held whole."""
    m, one = n * (n.bit_length() + 1) + 2, mpz(1)
    q = 1 << m.bit_length()
    w = ((m + 1) * q * q + (m + 1) * q + m).bit_length() + 1

    def natural(table: mpz, ones: mpz) -> mpz:
        tops = ones << (w - 1)
        return ((tops + table) & tops) >> (w - 1)

    row, column = w * m, w * (m + 1)
    over_d, over_p = repeated(one, w, m), repeated(one, w, m + 1)
    d, p = ramp(one, w, m) + over_d, ramp(one, w, m + 1)
    t1 = natural(
        repeated(q * over_d - d, row, q) - ramp(d, row, q), repeated(over_d, row, q)
    )
    t2, t5 = folded(t1, row), folded(((t1 << w) - t1) & repeated(d, row, q), row)
    t6 = natural(
        repeated(q * q * over_d - q * t5 - d, row, q - 1) - ramp(d, row, q - 1),
        repeated(over_d, row, q - 1),
    )
    firsts = repeated(one, column, m)
    spread = repeated(q * t2 + folded(t6, row), column - w, m) & (
        (firsts << w) - firsts
    )
    ones = repeated(over_p, column, m)
    t10 = (p * (spread + firsts)) & ((q * q - 1) * ones)
    t12 = natural(repeated(p - over_p, column, m) - ramp(over_p, column, m), ones)
    t14 = folded(natural(repeated(spread, w, m + 1) - t10, ones) & t12, column)
    t15 = natural(t14 - 2 * over_p, over_p) & natural(2 * over_p - t14, over_p)
    t16 = f_mod_2exp(t15 * over_p, column)
    return int(folded(natural((n - 1) * over_p - t16, over_p), w))


if __name__ == "__main__":
    print(
        {"closed": closed, "rows": rows, "prime": prime}[sys.argv[1]](int(sys.argv[2]))
    )
