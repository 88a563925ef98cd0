"""Where the full mean field ends up."""

import math

import numpy as np
from numpy.polynomial import Chebyshev

from agingvoter import _checks
from agingvoter._checks import Floats
from agingvoter.profiles import Profile, checked_profile
from agingvoter.theory.numerics.coarse_ladder import HOPELESS, OLDEST, CoarseLadder
from agingvoter.theory.numerics.ladder import MAX_TIME, Ladder
from agingvoter.theory.numerics.poisson import probabilities
from agingvoter.theory.regimes import classify
from agingvoter.theory.steady_states import fixed_points, imbalance

TOLERANCE = 2e-8
SAMPLED_AGES = 2**17  # of a profile that does not know its tail
NO_TIMES = np.empty(0)


def frozen_fraction(profile: Profile, x0: float) -> float:
    """Return x at infinite time, in the full mean field.

    If the sum of p_i converges, x freezes at a value that remembers `x0`. Otherwise
    it ends at a fixed point: the majority's consensus if p_i falls, 1/2 if it
    rises, and `x0` itself if it is constant.

    Parameters
    ----------
    profile : Profile
        The probabilities p_i. A `Custom` profile is judged by its first 131,072
        ages and by `p_inf`.
    x0 : float
        The fraction at +1 at time 0, when every age is 0.

    Returns
    -------
    float
        Good to 1e-6, relative, for values above 1e-290.

    Raises
    ------
    ValueError
        Where there is no numerical answer: the unknown tail of a `Custom` profile
        decides; x does not come to rest (some tables make it swing for ever); or it
        is still falling at t = 1e247 (a weak `PowerLaw` with gamma very near 1).

    Examples
    --------
    >>> import agingvoter as av
    >>> round(av.frozen_fraction(av.Exponential(0.5, 0, 0.5), 0.1), 6)
    0.062278
    """
    profile = checked_profile(profile)
    x0 = _checks.probability("x0", x0)
    if x0 in (0, 0.5, 1) or profile.constant_from == 0:
        return x0
    if x0 > 0.5:
        return 1 - frozen_fraction(profile, 1 - x0)

    profile = profile.verified()
    tail, last = profile.tail, profile.constant_from
    if tail is None or last is not None or not profile.gradual:
        p = profile(np.arange(SAMPLED_AGES if last is None else last + 1))
        return _of_any_shape(profile, p, x0)
    # What is left is a formula that moves smoothly from p0 to p_inf.
    if profile.p0 < profile.p_inf:
        return 0.5
    if profile.p_inf > 0 or tail.power <= 1:
        return 0.0
    return _of_falling_formula(profile, tail.power, x0)


def _of_falling_formula(profile: Profile, power: float, x0: float) -> float:
    coarse = CoarseLadder(profile, power)
    if coarse.remaining[0] > HOPELESS:
        return 0.0
    if coarse.p[-1, -1] > 1e-12 * profile.p0:
        raise _no_answer(profile, f"p_i has hardly fallen by the age {OLDEST:.0e}")

    # The exact ladder is the cheaper while agents flip often.
    ladder = Ladder(probabilities(profile, MAX_TIME), x0, lump=False)
    while ladder.t == 0 or (coarse.flips > 2e-3 and 1.5 * ladder.t < MAX_TIME):
        ladder.advance(max(128, 3 * ladder.t // 2), NO_TIMES)
        coarse.load(ladder.t, ladder.fractions()[:, : ladder.used.max()])
        estimate, error = coarse.survivors()
        if error < TOLERANCE:
            return math.exp(estimate)

    history = []
    while error > TOLERANCE and coarse.t < 1e-3 * OLDEST:
        coarse.advance()
        estimate, error = coarse.survivors()
        now, later = profile([coarse.t, 2 * coarse.t])
        if later > 0 and abs(math.log2(now / later) - power) < 1e-9:
            history.append((now * coarse.t, estimate))
            limit, doubt = _extrapolate(np.array(history))
            if doubt < error:
                estimate, error = limit, doubt
    if error < 20 * TOLERANCE:
        return math.exp(estimate)
    raise _no_answer(profile, f"x is still falling at t = {coarse.t:.0e}")


def _extrapolate(history: Floats) -> tuple[float, float]:
    """Far out on a power law, the estimate is a power series in t p(t): take it to 0.

    Returns the limit, and how far fits of other degrees and to other data are from it.
    """
    if len(history) < 16:
        return math.nan, math.inf
    late, later = history[len(history) // 4 :], history[len(history) // 2 :]
    fits = np.array(
        [
            [Chebyshev.fit(x, y, degree)(0) for x, y in (late.T, later.T)]
            for degree in range(min(len(later) // 2, 12) + 1)
        ]
    )
    errors = np.ptp(np.hstack([fits[:-1], fits[1:]]), axis=1)
    return fits[errors.argmin() + 1, 1], errors.min()


def _of_any_shape(profile: Profile, p: Floats, x0: float) -> float:
    """Follow the exact ladder of a table, or of a formula of unknown shape."""
    gaps = np.abs(p - profile.p_inf)
    if not gaps.any():
        return x0
    if profile.p_inf > 0 and (np.diff(p, append=profile.p_inf) <= 1e-15).all():
        return 0.0
    # Leave out the end of the table, where it has all but reached p_inf.
    rest = np.cumsum(gaps[::-1])[::-1]
    size = int(np.count_nonzero(rest > 1e-10 * min(rest[0], 1)))
    if profile.constant_from is not None or size < 0.5 * p.size:
        if size > MAX_TIME:
            raise _no_answer(profile, f"p_i changes past the age {MAX_TIME:,.0f}")
        ladder = Ladder(np.append(p[:size], profile.p_inf), x0)
        start = size + 10 * math.sqrt(size) + 50
        longest = 2e5 if profile.p_inf > 0 else 2e6
        horizon = max(min(longest, 2e8 / size), 2 * start)  # some seconds of work
    elif profile.p_inf > 0:
        ladder, start, horizon = Ladder(p, x0), 1000, 2e4
    else:
        raise _no_answer(
            profile,
            "it depends on the tail of p_i, which no number of calls can show; "
            "describe the profile with PowerLaw, Exponential, Rational or Tabulated",
        )
    if profile.p_inf == 0:
        return _until_frozen(profile, ladder, horizon)
    ladder.advance(start, NO_TIMES)
    return _until_at_rest(profile, ladder, horizon)


def _until_frozen(profile: Profile, ladder: Ladder, horizon: float) -> float:
    """Wait until all but a few agents are on the top rung, where p is 0."""
    while ladder.t < horizon:
        ladder.advance(1.2 * ladder.t + 50, NO_TIMES)
        up, down = ladder.fractions()
        converts = up.sum() * down[:-1].sum() * ladder.p.sum()
        if up[:-1].sum() + converts <= TOLERANCE * up[-1]:
            return float(up[-1])
    raise _no_answer(profile, f"agents are still flipping at t = {ladder.t:.0e}")


def _until_at_rest(profile: Profile, ladder: Ladder, horizon: float) -> float:
    """Wait until x is closing in on a fixed point."""
    kind = classify(profile).kind
    points = None if kind == "neutral" else fixed_points(profile)
    if points is not None and kind == "coexistence":
        points = points[1:-1]  # However near x comes to consensus, it will leave.
    while ladder.t < horizon:
        times = np.linspace(ladder.t, 1.5 * ladder.t, 1000)
        x = ladder.advance(times[-1], times)[0]
        point = x[-1] if points is None else points[np.abs(points - x[-1]).argmin()]
        earlier, later = np.abs(x - point).reshape(2, -1).max(axis=1)
        closing = points is not None and later <= 0.9 * earlier and later < 1e-4
        if closing or earlier <= 1e-11 * point:
            return float(point)
    # So slow a drift leaves the ages in their steady state, and R(x) shows the way.
    way = np.sign(imbalance(profile, x[-1]))
    if points is not None and (way * np.diff(x) > -1e-12).all():
        ahead = points[way * (points - x[-1]) > 0]
        if ahead.size:
            return float(ahead[np.abs(ahead - x[-1]).argmin()])
    raise _no_answer(
        profile,
        f"x still moves between {x.min():.4g} and {x.max():.4g} at t = {ladder.t:.0e}",
    )


def _no_answer(profile: Profile, reason: str) -> ValueError:
    return ValueError(f"cannot find the final x for {profile}: {reason}")
