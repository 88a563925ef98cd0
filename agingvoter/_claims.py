"""Checks of what a reader claims for a formula: its limit, and its tail.

Samples cannot prove either claim, but they expose a false one. docs/theory-series.md
says how far they see.
"""

import math
from collections.abc import Callable

import numpy as np

from agingvoter._checks import Floats
from agingvoter._formulas import ROUNDING, FormulaError

Sampler = Callable[[Floats], Floats]
RUN = np.arange(1024.0)  # neighbouring ages, which show a formula that keeps swinging
DOUBLINGS = (12, 24, 48, 96, 192, 384, 768)


def check_limit(p: Sampler, p_inf: float) -> float:
    """Refuse a false limit. Return the age past which the formula overflows, or inf.

    A formula may overflow once it has arrived at `p_inf`.
    """
    close = 1e-9 * p_inf + ROUNDING
    runs: list[Floats] = []
    gaps: list[float] = []
    for doublings in DOUBLINGS:
        try:
            runs.append(p(2.0**doublings + RUN))
        except FormulaError as error:
            if doublings > 48:
                break
            return _age_of_arrival(p, p_inf, close, error)
        gaps.append(np.abs(runs[-1] - p_inf).max())
        if doublings == 48 and np.ptp(runs[2]) > max(0.9 * np.ptp(runs[1]), 1e-9):
            raise _false_limit(
                p_inf, f"still swings from {runs[2].min():.6g} to {runs[2].max():.6g}"
            )
        if doublings >= 48 and gaps[-1] <= close:
            return math.inf
    first, second, third = gaps[-3:]
    # A gap as slow as 1 / log(i) shrinks by a steady factor; a false one levels off.
    closing = third < 0.95 * second and third * first < 1.02 * second**2
    # Rounding can grow with the age, as it does in (1 - 0.3 / i)**i.
    rounded = gaps[1] < 1e-7 and 1e4 * gaps[1] < gaps[2] < 0.05
    if closing or rounded:
        return math.inf
    raise _false_limit(p_inf, f"settles at {runs[-1][-1]:.12g}")


def _age_of_arrival(
    p: Sampler, p_inf: float, close: float, error: FormulaError
) -> float:
    works, fails = 0.0, error.age
    while fails - works > 1:
        middle = (works + fails) // 2
        try:
            p(np.array([middle]))
            works = middle
        except FormulaError as earlier:
            fails, error = middle, earlier
    last = p(np.round(np.linspace(0.75 * works, works, 64)))
    if error.overflow and np.abs(last - p_inf).max() <= close:
        return works
    raise ValueError(
        f"cannot confirm that p_inf={p_inf} is the limit of p_i, which is "
        f"{last[-1]:.12g} at age {works:.0f}: {error}"
    ) from error


def _false_limit(p_inf: float, fact: str) -> ValueError:
    return ValueError(
        f"p_inf must be the limit of p_i, got {p_inf}, but the function {fact}"
    )


def check_fast_tail(p: Sampler, p_inf: float) -> None:
    """Refuse a formula whose last six digits take over four octaves to reach p_inf."""
    gaps = np.abs(p(np.append(0, 2.0 ** np.arange(49))) - p_inf)
    left = np.maximum.accumulate(gaps[::-1])[::-1]
    faint = np.count_nonzero(left > max(1e-13 * left[0], ROUNDING * p_inf))
    if faint - np.count_nonzero(left > 1e-7 * left[0]) > 4 or faint == gaps.size:
        raise _false_tail("'fast'", gaps[faint - 2 : faint], 2.0 ** (faint - 2))


@np.errstate(all="ignore")
def check_power_tail(p: Sampler, p_inf: float, amplitude: float, power: float) -> float:
    """Refuse a false tail. Return the age from which it is truer than the formula."""
    ages = np.ldexp(1.0, np.arange(121))
    claimed = amplitude * ages**-power
    # Look as far out as the gap keeps its digits. With p_inf = 0 that is very far,
    # unless the formula is a difference.
    failures = []
    for faintest in (1e-8 * p_inf,) if p_inf else (1e-200, 1e-8):
        last = max(int(np.sum(np.abs(claimed) > faintest)), 2) - 1
        pair = slice(last - 1, last + 1)
        try:
            gaps = p(ages[pair]) - p_inf
        except FormulaError:
            continue
        before, misfit = np.abs(gaps / claimed[pair] - 1)
        if misfit < 1e-6 or misfit < min(0.1, 0.8 * before):
            return float(ages[last])
        failures.append((gaps, ages[last]))
    stated = f"({amplitude:g}, {power:g})"
    if not failures:
        raise ValueError(f"cannot confirm tail={stated}: function fails at great ages")
    raise _false_tail(stated, *failures[-1])


@np.errstate(all="ignore")
def _false_tail(stated: str, gaps: Floats, age: float) -> ValueError:
    """Say what the gaps at age / 2 and at `age` look like instead."""
    power = np.log2(gaps[0] / gaps[-1])
    seen = f"{gaps[-1] * age**power:.7g} * i**-{power:.7g}"
    return ValueError(
        f"tail must say how p_i nears p_inf, got {stated}, but near age {age:.3g} "
        f"the gap between them is {seen if 0 < power < 20 else gaps[-1]}"
    )
