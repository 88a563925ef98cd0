"""Special functions for the closed forms, as mpmath numbers, which never overflow.

mpmath does the work, except where it would add millions of terms one at a time.
"""

import math
from functools import cache
from typing import Any

import numpy as np


@cache
def context() -> Any:
    """Return an mpmath context of our own, so the user's precision is left alone."""
    import mpmath

    mp = mpmath.MPContext()
    mp.dps = 40
    return mp


def kummer(a: Any, b: Any, z: Any) -> Any:
    """Return M(a, b, z), for a, z >= 0 and b > 0."""
    if a < 1e-60 and z <= b:
        return context().one
    asymptotic = z > 200 + 10 * (1 + a) * (1 + abs(b - a))
    if a < 1 or z * (1 + a) < 200 or asymptotic:
        return context().hyp1f1(a, b, z, maxterms=10**6)
    return _peaked_series(a, b, z)


def bessel(c: Any, z: Any) -> Any:
    """Return Gamma(1 + c) z**(-c/2) I_c(2 sqrt(z)), which is 1 at z = 0."""
    if z < 200 or z > 1e4 * (1 + c) ** 4:
        return context().hyp0f1(1 + c, z)
    return _peaked_series(None, 1 + c, z)


def _peaked_series(a: Any, b: Any, z: Any) -> Any:
    """Sum (a)_n z**n / ((b)_n n!) outwards from its largest term; a >= 1 or None."""
    mp = context()
    # The terms stop growing where (b + n) (n + 1) = z (a + n).
    slope, level = (b + 1, b - z) if a is None else (b + 1 - z, b - z * a)
    peak = int(mp.sqrt(slope**2 - 4 * level) - slope) // 2 if level < 0 else 0
    largest = z**peak / (mp.rf(b, peak) * mp.factorial(peak))
    largest *= 1 if a is None else mp.rf(a, peak)
    width = 64
    while True:
        n = np.arange(max(peak - width, 0), peak + width, dtype=float)
        ratios = float(z) / (float(b) + n) * (1 if a is None else float(a) + n)
        logs = np.append(0, np.cumsum(np.log(ratios / (n + 1))))
        logs -= logs[min(peak, width)]
        if logs[-1] < -50 and (width >= peak or logs[0] < -50):
            return largest * np.exp(logs).sum()
        width *= 2


def tricomi(a: Any, b: Any, z: Any) -> Any:
    """Return U(a, b, z), for 0 <= a < b and 0 < z <= b."""
    mp = context()
    # For a tiny a, mpmath takes a divergent series to have converged.
    if a == 0 or (b < 2000 and a > 1e-20):
        return mp.hyperu(a, b, z)
    # U's integral. Below a = 1 its singular part is split off and done exactly.
    exact, grow = (1, mp.expm1) if a < 1 else (0, mp.exp)

    def integrand(v: Any) -> Any:
        return mp.exp(-v) * v ** (a - 1) * grow((b - a - 1) * mp.log1p(v / z))

    peak = max(b - z, 1)
    height = integrand(peak)
    around = [peak + k * mp.sqrt(b) for k in (-16, -4, 0, 4, 16)]
    points = [0, *(v for v in around if v > 0), around[-1] + 200]
    area = mp.quad(lambda v: integrand(v) / height, points, maxdegree=4)
    return z**-a * (exact + height * area / mp.gamma(a))


def q_pochhammer(a: Any, q: Any, n: float = math.inf) -> Any:
    """Return the product of 1 - a q**k over k < n, for a <= 1 and 0 <= q < 1."""
    mp = context()
    a, q = mp.mpf(a), mp.mpf(q)
    if n == 0 or a == 0:
        return mp.one
    if q == 0 or a == 1:
        return 1 - a

    # Factors far from 1 are taken one by one.
    log_a, log_q = float(mp.log(abs(a))), float(mp.log(q))
    far = min(n, max(0, math.ceil((log_a + math.log(2)) / -log_q)))
    log, chunk = 0.0, 2**16
    for start in range(0, int(far), chunk):
        powers = log_a + log_q * np.arange(start, min(start + chunk, far))
        log += (np.log(-np.expm1(powers)) if a > 0 else np.logaddexp(0, powers)).sum()
        if abs(log) > 1e7:
            return mp.zero if log < 0 else mp.inf

    # For the rest, expand each logarithm and sum the geometric series in k.
    if far < n:
        m = np.arange(1, 60)
        geometric = np.expm1(m * log_q * (n - far)) / np.expm1(m * log_q)
        log -= (float(a * q**far) ** m / m * geometric).sum()
    return mp.exp(log)
