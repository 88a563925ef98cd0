"""The age ladder, integrated by Taylor series.

For either opinion, with z_i its agents of age i, s = sum(z_i) its share and
a = sum(p_i z_i) its activity (primes mark the other opinion):

    dz_0/dt = -z_0 + s a'
    dz_i/dt = -z_i + (1 - p_{i-1} + p_{i-1} s) z_{i-1}
    ds/dt   = s a' - s' a

The right-hand sides are quadratic, so each Taylor coefficient follows from the
earlier ones. Writing 1 - p s' as 1 - p + p s keeps every digit when p is 1 and s is
tiny. A rung is never dropped just for being small: it may come to dominate.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from agingvoter._ages import oldest_age
from agingvoter._checks import Floats, fits_in_memory
from agingvoter.profiles import Profile
from agingvoter.theory.numerics.poisson import probabilities

MAX_TIME = 1e5
ORDER = 32
# Over this step the series is stable, and that of exp(rate * t) is good to 1e-8 for
# rates from -1 to 1, also in tails of the ladder that do not show yet.
MAX_STEP = 6.0
TOLERANCE = 1e-12
# Each opinion is stored in units that make its share about 2**SHIFT, so that
# neither a tiny share nor the far tails of its ages lose digits.
SHIFT = 300
UNDERFLOW = 2.0 ** (SHIFT - 1060)
BLOCK = 512
SHARE, YOUNG, ACTIVITY = range(3)
P, Q, CEILING = range(3)


class Ladder:
    """The fractions of agents by opinion (row 0 is +1) and age, at the time `t`."""

    def __init__(
        self, p: Floats, x0: float, *, linear: bool = False, lump: bool = True
    ) -> None:
        if lump:  # Where p_i no longer changes, one rung can hold all older ages.
            changes = np.flatnonzero(p != p[-1])
            p = p[: changes.max(initial=0) + 2]
        self.p, self.linear = p, linear
        ceiling = np.maximum.accumulate(p[::-1])[::-1]
        # If p_i rises, or is so near 1 that survival hangs on a tiny share, any rung
        # may decide the future, so each is held to its own relative error. Otherwise
        # agents with improbably many attempts behind them can never count.
        self._careful = bool((ceiling > p * (1 + 1e-12)).any() or p[1] > 0.9)
        # 1 - p is stored, or the compiler might rearrange it and lose those digits.
        self._table = np.array([p, 1 - p, ceiling])
        self.t, self.step = 0.0, 1.0
        self.rungs = np.zeros((2, p.size))
        digits, exponents = np.frexp([x0, 1.0 if linear else 1 - x0])
        self.rungs[:, 0] = np.ldexp(digits, SHIFT)
        self.exponents = exponents.astype(np.int64) - SHIFT
        self.used = np.ones(2, dtype=np.int64)
        self._terms = np.zeros((2, ORDER + 1, p.size))
        self._sums = np.zeros((2, p.size))

    def advance(self, end: float, times: Floats) -> Floats:
        """Go on to `end`; return x, 1 - x and x_young, as rows, at `times` up to it."""
        curves = np.empty((3, times.size))
        while True:  # Compiled code cannot be interrupted, so it works in slices.
            self.t, self.step = _advance(
                self._table, self.linear, self._careful, self.rungs, self.used,
                self.exponents, self._terms, self._sums, self.t, self.step, end,
                times, curves,
            )  # fmt: skip
            if self.t >= end:
                return curves

    def fractions(self) -> Floats:
        """Return the fraction of all agents on each rung, shape (2, ages)."""
        return np.ldexp(self.rungs, self.exponents[:, None])


def age_distributions(
    profile: Profile, x0: float, ages_at: Floats, *, linear: bool = False
) -> Floats:
    """Return the fractions by opinion, time and age."""
    if ages_at.size == 0:
        return np.zeros((2, 0, 0))
    width = oldest_age(ages_at[-1], depth=40) + 1
    fits_in_memory(f"ages_at with {ages_at.size:,} times", 16 * ages_at.size * width)
    ladder = Ladder(probabilities(profile, ages_at[-1]), x0, linear=linear, lump=False)
    ages = np.empty((2, ages_at.size, width))
    for row, t in enumerate(ages_at):
        ladder.advance(t, np.empty(0))
        ages[:, row] = ladder.fractions()[:, :width]
    return ages


@njit(cache=True, nogil=True)
def _advance(
    table: Floats,
    linear: bool,
    careful: bool,
    rungs: Floats,
    used: NDArray[np.int64],
    exponents: NDArray[np.int64],
    terms: Floats,
    sums: Floats,
    t: float,
    step: float,
    end: float,
    times: Floats,
    curves: Floats,
) -> tuple[float, float]:
    """Take steps for some milliseconds; return the time reached and the next step."""
    series = np.empty((2, 3, ORDER + 1))
    work = 0
    while work < 1_000_000:
        h = min(step, end - t)
        _expand(table, linear, rungs, used, exponents, terms, sums, h, series)
        work += used[0] + used[1] + 100
        error = _error(series)
        for side in range(2 if careful else 0):
            for i in range(min(used[side] + ORDER, table.shape[1])):
                size = max(rungs[side, i], abs(sums[side, i]), 1e15 * UNDERFLOW)
                error = max(error, 0.01 * abs(terms[side, ORDER, i]) / size)
        if h == step or error > TOLERANCE:  # not if it was merely cut short by `end`
            step = min(MAX_STEP, 0.9 * h * (TOLERANCE / error) ** (1 / ORDER))
        if error > TOLERANCE:
            continue
        reached = end if h == end - t else t + h
        k = np.searchsorted(times, t)
        while k < times.size and times[k] <= reached:
            part = (times[k] - t) / h if h else 0.0
            for row, (side, what) in enumerate(((0, SHARE), (1, SHARE), (0, YOUNG))):
                value = 0.0
                for order in range(ORDER, -1, -1):
                    value = value * part + series[side, what, order]
                curves[row, k] = math.ldexp(max(value, 0.0), exponents[side])
            k += 1
            work += 10
        oldest = table.shape[1] if careful else int(reached + 10 * reached**0.5 + 50)
        for side in range(2):
            used[side] = min(used[side] + ORDER, oldest, table.shape[1])
            for i in range(used[side]):
                rungs[side, i] = sums[side, i]
        _rescale(rungs, used, exponents, linear)
        t = reached
        if t == end:
            break
    return t, step


@njit(cache=True, nogil=True, fastmath=True)
def _expand(
    table: Floats,
    linear: bool,
    rungs: Floats,
    used: NDArray[np.int64],
    exponents: NDArray[np.int64],
    terms: Floats,
    sums: Floats,
    h: float,
    series: Floats,
) -> None:
    """Fill `terms` with the Taylor terms of a step h, and `sums` with their sum."""
    p = table[P]
    true = np.empty((2, 3, ORDER + 1))  # `series` without its units
    for side in range(2):
        share = activity = 0.0
        for i in range(min(used[side] + ORDER, p.size)):
            terms[side, 0, i] = sums[side, i] = rungs[side, i]
            share += rungs[side, i]
            activity += p[i] * rungs[side, i]
        series[side, SHARE, 0], series[side, ACTIVITY, 0] = share, activity
        series[side, YOUNG, 0] = rungs[side, 0]

    buffer = np.empty(BLOCK)
    for k in range(ORDER):
        for side in range(2):
            for what in (SHARE, ACTIVITY):
                value = math.ldexp(series[side, what, k], exponents[side])
                true[side, what, k] = 0.0 if linear and side == 0 else value
        factor = h / (k + 1)
        for side in range(2):
            gain = loss = 0.0
            for j in range(k + 1):
                gain += series[side, SHARE, j] * true[1 - side, ACTIVITY, k - j]
                loss += true[1 - side, SHARE, j] * series[side, ACTIVITY, k - j]
            young = factor * (gain - terms[side, k, 0])
            terms[side, k + 1, 0] = series[side, YOUNG, k + 1] = young
            sums[side, 0] += young
            series[side, SHARE, k + 1] = factor * (gain - loss)
            size = min(used[side] + ORDER, p.size)
            share_terms = true[side, SHARE]
            series[side, ACTIVITY, k + 1] = p[0] * young + _climb(
                table, size, share_terms, terms[side], sums[side], k, factor, buffer
            )


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
def _climb(
    table: Floats,
    size: int,
    share: Floats,
    terms: Floats,
    sums: Floats,
    k: int,
    factor: float,
    buffer: Floats,
) -> float:
    """Find term k + 1 of the ages from 1 on, and return that of their activity."""
    activity, reach = 0.0, k + 1
    for start in range(0, size - 1, BLOCK):
        stop = min(start + BLOCK, size - 1)
        # A slowly changing share needs only its first few terms.
        largest = table[CEILING, start]
        negligible = TOLERANCE * (1 - largest + largest * share[0])
        while reach > 1 and largest * abs(share[reach - 1]) <= negligible:
            reach -= 1
        weight, earlier = 0.0, terms[k, start:stop]
        if reach == 2:
            weight, earlier = share[1], terms[k - 1, start:stop]
        elif reach > 2:
            weight, earlier = 1.0, buffer[: stop - start]
            earlier[:] = 0.0
            for j in range(1, reach):
                row, coefficient = terms[k - j, start:stop], share[j]
                for i in range(row.size):
                    earlier[i] += coefficient * row[i]

        # Separate views, all indexed by i alone, let the compiler vectorise the loop.
        p, q, below = table[P, start:stop], table[Q, start:stop], terms[k, start:stop]
        p_here, here = table[P, start + 1 :], terms[k, start + 1 :]
        new, total, first = terms[k + 1, start + 1 :], sums[start + 1 :], share[0]
        for i in range(below.size):
            arriving = q[i] * below[i] + p[i] * (first * below[i] + weight * earlier[i])
            term = factor * (arriving - here[i])
            new[i] = term
            total[i] += term
            activity += p_here[i] * term

    if size == table.shape[1]:  # Whoever would climb past the top rung stays on it.
        top, agreeing = size - 1, 0.0
        for j in range(k + 1):
            agreeing += share[j] * terms[k - j, top]
        term = factor * (table[Q, top] * terms[k, top] + table[P, top] * agreeing)
        terms[k + 1, top] += term
        sums[top] += term
        activity += table[P, top] * term
    return activity


@njit(cache=True, nogil=True)
def _error(series: Floats) -> float:
    """Return the largest relative size of the last terms of the series."""
    error = 1e-30
    for side in range(2):
        for what in range(3):
            terms = series[side, what]
            size = max(abs(terms[0]), abs(terms.sum()), 1e15 * UNDERFLOW)
            error = max(error, (abs(terms[-1]) + abs(terms[-2])) / size)
    return error


@njit(cache=True, nogil=True)
def _rescale(
    rungs: Floats, used: NDArray[np.int64], exponents: NDArray[np.int64], linear: bool
) -> None:
    """Bring each share back to about 2**SHIFT, and clear what has underflowed."""
    shares = rungs[0, : used[0]].sum(), rungs[1, : used[1]].sum()
    # Rounding makes the shares miss a sum of 1, and the equations amplify the miss.
    everyone = math.ldexp(shares[1], exponents[1])
    if not linear:
        everyone += math.ldexp(shares[0], exponents[0])
    for side in range(2):
        excess = math.frexp(shares[side])[1] - SHIFT if shares[side] else 0
        exponents[side] += excess
        factor = math.ldexp(1 / everyone, -excess)
        row = rungs[side, : used[side]]
        for i in range(row.size):
            value = row[i] * factor
            row[i] = value if value > UNDERFLOW else 0.0
        while used[side] > 1 and row[used[side] - 1] == 0:
            used[side] -= 1
