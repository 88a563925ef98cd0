"""Searches along a grid, with scipy's solvers between its points.

Each looks inside the dips and peaks of its samples, where a pair of roots can hide.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq, minimize_scalar

Function = Callable[[float], float]
Estimate = Callable[[float], tuple[float, float]]  # a value, and its rounding error


def resolved(estimate: Estimate, grid: Sequence[float]) -> dict[float, float]:
    """Return the values at those points of `grid` where they exceed their error."""
    samples = {x: estimate(x) for x in grid}
    return {x: value for x, (value, error) in samples.items() if abs(value) > error}


def roots(estimate: Estimate, samples: dict[float, float], xtol: float) -> list[float]:
    """Return where the value changes sign, given its `resolved` samples."""

    def value(x: float, sign: float = 1.0) -> float:
        return sign * estimate(x)[0]

    points = list(samples.items())
    dips = [
        _peak(partial(value, sign=-np.sign(b)), left, right)[0]
        for (left, a), (_, b), (right, c) in zip(
            points, points[1:], points[2:], strict=False
        )
        if min(a / b, c / b) > 1
    ]
    samples = samples | resolved(estimate, dips)
    return [
        brentq(value, left, right, xtol=xtol, rtol=1e-14, maxiter=2000)
        for left, right in pairwise(sorted(samples))
        if (samples[left] > 0) != (samples[right] > 0)
    ]


def maximum(function: Function, grid: Sequence[float]) -> float:
    """Return the greatest value of `function` between the ends of `grid`."""
    values = [function(x) for x in grid]
    for k in range(1, len(grid) - 1):
        if _is_peak(values[k - 1 : k + 2]):
            values.append(_peak(function, grid[k - 1], grid[k + 1])[1])
    return max(values)


def first_positive(function: Function, grid: Sequence[float]) -> float | None:
    """Follow `grid` from a negative value to where `function` first passes zero."""
    values = [function(grid[0])]
    for k in range(1, len(grid)):
        values.append(function(grid[k]))
        before, point, value = grid[k - 1], grid[k], values[k]
        if k > 1 and _is_peak(values[-3:]):
            before = grid[k - 2]
            point, value = _peak(function, before, point)
        if value > 0:
            return brentq(function, before, point, xtol=1e-11, maxiter=500)
    return None


def _is_peak(three: Sequence[float]) -> bool:
    left, middle, right = three
    return middle >= max(left, right) and middle - min(left, right) > 1e-6 * abs(middle)


def _peak(function: Function, *ends: float) -> tuple[float, float]:
    low, high = sorted(ends)
    best = minimize_scalar(
        lambda x: -function(x),
        bounds=(low, high),
        options={"xatol": 1e-6 * (high - low)},
    )
    return best.x, -best.fun
