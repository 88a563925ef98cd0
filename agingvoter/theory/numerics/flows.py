"""The imbalance R(x), in whichever of two forms keeps its digits.

With <p> the mean of p_i over the steady ages of an opinion, and a the noise,

    R(x) = (1 - x) / f(1 - x) - x / f(x)
         = a (1/2 - x) + (1 - a) x (1 - x) (<p> at -1  -  <p> at +1).

The second is the better when p_i is close to p_inf for most agents.
"""

import numpy as np

from agingvoter.theory.numerics.series import AgeSeries

ERROR = 1e-12  # of a sum over ages, relative to it

# R(1 - x) = -R(x), so half the range will do. Roots can crowd towards either end.
GRID = np.concatenate(
    [
        [0.0],
        np.geomspace(1e-9, 0.01, 29)[:-1],
        np.linspace(0.01, 0.49, 49),
        0.5 - np.geomspace(0.01, 1e-6, 9)[1:],
    ]
).tolist()


def net_flow(series: AgeSeries, x: float, a: float) -> tuple[float, float]:
    """Return R(x) at the noise a, and a size below which it may be rounding error."""
    pairs = x * (1 - x)
    if a == 0:
        gap, error = drift(series, x) if pairs else (0.0, 0.0)
        return pairs * gap, pairs * error
    up, down = series.lifetime(x, 1 - x, a), series.lifetime(1 - x, x, a)
    inflow, outflow = (1 - x) / down.total, x / up.total
    size = a * abs(0.5 - x) + pairs * (up.spread + down.spread)
    if size < inflow + outflow:
        return a * (0.5 - x) + (1 - a) * pairs * (down.excess - up.excess), ERROR * size
    return inflow - outflow, ERROR * (inflow + outflow)


def drift(series: AgeSeries, x: float, a: float = 0.0) -> tuple[float, float]:
    """Return R(x) / (x (1 - x) + a) and its error. It keeps its sign at x = 0."""
    if a:
        flow, error = net_flow(series, x, a)
        return flow / (x * (1 - x) + a), error / (x * (1 - x) + a)
    up, down = series.lifetime(x, 1 - x), series.lifetime(1 - x, x)
    mean_up = 1 / ((1 - x) * up.total)
    mean_down = 1 / (x * down.total) if x else series.profile.p_inf
    if up.spread + down.spread < mean_up + mean_down:
        return down.excess - up.excess, ERROR * (up.spread + down.spread)
    return mean_down - mean_up, ERROR * (mean_up + mean_down)
