"""The full mean-field theory: the nonlinear age ladder."""

import numpy as np
from numpy.typing import ArrayLike

from agingvoter import _checks
from agingvoter.profiles import Profile, checked_profile
from agingvoter.results import Curve
from agingvoter.theory.numerics.ladder import MAX_TIME, Ladder, age_distributions
from agingvoter.theory.numerics.poisson import probabilities


def mean_field(
    profile: Profile, x0: float, times: ArrayLike, *, ages_at: ArrayLike = ()
) -> Curve:
    """Solve the mean-field equations: the complete graph as N goes to infinity.

    Steps and the range of ages are chosen for you. ``x``, ``x_young`` and ``rho``
    are good to 1e-6, relative, for values above 1e-290.

    Parameters
    ----------
    profile : Profile
        The probabilities p_i.
    x0 : float
        The fraction at +1 at time 0, when every age is 0.
    times : sequence of float
        Increasing times from 0 to 1e5; they need not start at 0. The cost can grow
        as the square of the last: under a second to 1e4, a minute or so to 1e5.
    ages_at : sequence of float, optional
        Increasing times, also up to 1e5, at which to keep the age distributions.

    Returns
    -------
    Curve
        ``t``, ``x``, ``x_young``, ``m`` and ``rho``, of shape (times,), and
        ``ages_up`` and ``ages_down``, of shape (ages_at, ages).

    Examples
    --------
    >>> import agingvoter as av
    >>> av.mean_field(av.Rational(0.5, 0, 2), 0.1, [10, 100]).x.round(6)
    array([0.045564, 0.004144])
    """
    profile = checked_profile(profile)
    x0 = _checks.probability("x0", x0)
    t = _checks.increasing_times("times", times, MAX_TIME)
    ages_at = _checks.increasing_times("ages_at", ages_at, MAX_TIME, may_be_empty=True)

    ages_up, ages_down = age_distributions(profile, x0, ages_at)
    up, down, young = Ladder(probabilities(profile, t[-1]), x0).advance(t[-1], t)
    # Whichever share is the smaller has kept more digits.
    x = np.where(up <= down, up, 1 - down)
    return Curve(
        profile=profile,
        x0=x0,
        level="mean_field",
        t=t,
        x=x,
        x_young=young,
        rho=2 * up * down,
        ages_at=ages_at,
        ages_up=ages_up,
        ages_down=ages_down,
    )
