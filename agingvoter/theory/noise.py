"""The transition between order and disorder that noise and aging make together."""

from agingvoter.profiles import Profile, unknown_tail
from agingvoter.theory.numerics import flows
from agingvoter.theory.numerics.series import AgeSeries


def critical_noise(profile: Profile) -> float:
    """Return the noise a_c above which the tie, x = 1/2, is the only steady state.

    Just below a_c, `fixed_points` has ordered states too. Usually they branch off
    the tie, which gives way where its gain passes 1. With f the `mean_lifetime`::

        Lambda = f'(1/2) / (2 f(1/2)) = 1

    For some profiles, such as a sharp step down, order instead ends with a jump, at a
    noise where the tie still holds; a_c is then that noise.

    Parameters
    ----------
    profile : Profile

    Returns
    -------
    float
        Good to 1e-8. It is 0.0 if no noise leaves order: when p_i is constant or
        rises, or the sum of ``p_i / (2 - p_i)`` is at most 1. An a_c that is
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

    # Faint noise leaves order if and only if sum p_i / (2 - p_i) > 1, for p_inf = 0.
    may_order = profile.p_inf > 0 or series.gain_at_faint_noise() > 1
    if may_order and (a_c := flows.last_noise_with_order(series)):
        return a_c
    if profile.p_inf == 0 and profile.tail is None:
        raise unknown_tail(profile, f"whether faint noise leaves {profile} any order")
    must_order = may_order and (profile.p_inf == 0 or profile.gradual)
    return flows.FAINTEST if must_order else 0.0
