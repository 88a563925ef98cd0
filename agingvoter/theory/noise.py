"""The transition between order and disorder that noise and aging make together."""

import math
from functools import cache

import numpy as np

from agingvoter.profiles import Profile, unknown_tail
from agingvoter.theory.numerics import flows, search
from agingvoter.theory.numerics.series import AgeSeries

# Where to look for order. No profile keeps any at a noise of 0.7.
FAINTEST = 1e-100
LOG_NOISES = [
    *np.log(np.geomspace(0.7, 1e-3, 24)),
    *np.log(np.geomspace(3e-4, 1e-12, 18)),
    *np.log(np.geomspace(1e-16, FAINTEST, 8)),
]
FRACTIONS = [
    *np.geomspace(1e-9, 1e-3, 7),
    *(0.004, 0.012, 0.025),
    *np.linspace(0.05, 0.45, 11),
    *(0.48, 0.495, 0.5),
]


def critical_noise(profile: Profile) -> float:
    """Return the noise a_c above which the tie, x = 1/2, is the only steady state.

    Just below a_c, `fixed_points` has ordered states too. Usually they branch off
    the tie, as it gives way where ``d ln f / dx = 2`` at x = 1/2, with f the
    `mean_lifetime`. For some profiles, such as a sharp step down, order instead ends
    with a jump, at a noise where the tie still holds; a_c is then that noise.

    Parameters
    ----------
    profile : Profile

    Returns
    -------
    float
        Good to 1e-8. It is 0.0 if no noise leaves order: when p_i is constant or
        rises, or the sum of ``p_i / (1 - p_i/2)`` is at most 2. An a_c that is
        positive but below 1e-100 is given as 1e-100.

    Raises
    ------
    ValueError
        For a `Custom` profile with p_inf = 0 and no stated `tail`, if only that
        tail could bring order.

    Examples
    --------
    >>> import agingvoter as av
    >>> round(av.critical_noise(av.Rational(0.5, 0, 2)), 7)
    0.0755578
    """
    series = AgeSeries(profile)
    profile = series.profile
    if series.is_constant or (profile.gradual and profile.p0 < profile.p_inf):
        return 0.0

    @cache
    def strongest_pull(log_a: float) -> float:
        return search.maximum(lambda x: _pull(series, x, math.exp(log_a)), FRACTIONS)

    # With p_inf = 0, there is order just if the sum of p / (1 - p/2) passes 2.
    may_order = profile.p_inf > 0 or series.budget() > 2
    if may_order and (log_a := search.first_positive(strongest_pull, LOG_NOISES)):
        return math.exp(log_a)
    if profile.p_inf == 0 and profile.tail is None:
        raise unknown_tail(profile, f"whether faint noise leaves {profile} any order")
    must_order = may_order and (profile.p_inf == 0 or profile.gradual)
    return FAINTEST if must_order else 0.0


def _pull(series: AgeSeries, x: float, a: float) -> float:
    """Return R(x) / (a (x - 1/2)): -1 without aging, and 0 at an ordered state."""
    if x == 0.5:  # The limit, from two points near by, as the pull is even about 1/2.
        return (4 * _pull(series, 0.499, a) - _pull(series, 0.498, a)) / 3
    flow, error = flows.net_flow(series, x, a)
    return (flow + error) / (a * (x - 0.5))  # Rounding must not pass for order.
