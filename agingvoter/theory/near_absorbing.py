"""The theory linearized about the consensus x = 0."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from agingvoter import _checks
from agingvoter._checks import Floats
from agingvoter.profiles import Profile, checked_profile
from agingvoter.results import Curve
from agingvoter.theory.numerics import ladder, volterra
from agingvoter.theory.numerics.poisson import (
    MAX_TIME,
    PoissonAverage,
    log_activation,
    log_survival,
    probabilities,
)


def survival_kernel(profile: Profile, t: ArrayLike) -> Any:
    """Return G(t), the memory kernel of the theory near consensus.

    ``G(t) = sum_i exp(-t) t**i / i! * (1 - p_0) ... (1 - p_i)`` is the chance that
    a lone dissenter survives its first attempt and a time t after it.

    Parameters
    ----------
    profile : Profile
        The probabilities p_i.
    t : float or array of any shape
        Times from 0 to 1e7, in any order.

    Returns
    -------
    float, or ndarray of the shape of `t`
        Good to 1e-9, relative, for values above 1e-290.
    """
    times = _checks.floats("t", t, 0, MAX_TIME)
    p = probabilities(checked_profile(profile), times.max(initial=0))
    return _evaluate(PoissonAverage(log_survival(p)), times)


def activation_kernel(profile: Profile, t: ArrayLike) -> Any:
    """Return L(t), the mean of p_i in a population that has never flipped.

    ``L(t) = sum_i exp(-t) t**i / i! * p_i``.

    Parameters
    ----------
    profile : Profile
        The probabilities p_i.
    t : float or array of any shape
        Times from 0 to 1e7, in any order.

    Returns
    -------
    float, or ndarray of the shape of `t`
        Good to 1e-9, relative, for values above 1e-290.
    """
    times = _checks.floats("t", t, 0, MAX_TIME)
    p = probabilities(checked_profile(profile), times.max(initial=0))
    return _evaluate(PoissonAverage(log_activation(p)), times)


def linearized(
    profile: Profile, x0: float, times: ArrayLike, *, ages_at: ArrayLike = ()
) -> Curve:
    """Solve the mean-field equations to first order in `x0`.

    These are ``x = x_young + G * x_young`` (a convolution) and
    ``d x_young / dt = -x_young + L x``. Steps are chosen for you. ``x`` and
    ``x_young`` are good to 1e-6, relative, for values above 1e-290.

    Parameters
    ----------
    profile : Profile
        The probabilities p_i.
    x0 : float
        The fraction at +1 at time 0, when every age is 0. The solution is
        proportional to it, and near the full mean field only if it is small.
    times : sequence of float
        Increasing times from 0 to 1e7; they need not start at 0.
    ages_at : sequence of float, optional
        Increasing times, up to 1e5, at which to keep the age distributions.

    Returns
    -------
    Curve
        ``t``, ``x``, ``x_young``, ``m`` and ``rho``, of shape (times,), and
        ``ages_up`` and ``ages_down``, of shape (ages_at, ages). ``rho`` is
        2x(1 - x), and ``ages_down`` is the Poisson distribution of consensus.

    Warns
    -----
    RuntimeWarning
        If x outgrows the largest float and becomes inf. Where consensus is
        unstable, nothing in the linear theory stops x at 1.

    Examples
    --------
    >>> import agingvoter as av
    >>> av.linearized(av.Rational(0.5, 0, 2), 0.1, [10, 100]).x.round(6)
    array([0.036224, 0.003073])
    """
    profile = checked_profile(profile)
    x0 = _checks.probability("x0", x0)
    t = _checks.increasing_times("times", times, MAX_TIME)
    ages_at = _checks.increasing_times(
        "ages_at", ages_at, ladder.MAX_TIME, may_be_empty=True
    )

    end = max(t[-1], 1.0)
    with np.errstate(over="ignore", divide="ignore"):
        ages_up, ages_down = ladder.age_distributions(profile, x0, ages_at, linear=True)
        solution = volterra.solve(probabilities(profile, end), end)
        log_x, log_young = (part(t) for part in solution)
        log_young[log_young - log_x < volterra.LOG_FLOOR + 10] = -np.inf
        x, young = np.exp(np.log(x0) + np.array([log_x, log_young]))
        x[t == 0] = young[t == 0] = x0
        rho = 2 * x * (1 - x)
    if np.isinf(x).any():
        warnings.warn(
            f"the linear theory for {profile} outgrows the largest float: x is inf "
            f"at t = {t[np.isinf(x)][0]:g}. It holds only while x is small; "
            "mean_field follows x further",
            RuntimeWarning,
            stacklevel=2,
        )
    return Curve(
        profile=profile,
        x0=x0,
        level="linearized",
        t=t,
        x=x,
        x_young=young,
        rho=rho,
        ages_at=ages_at,
        ages_up=ages_up,
        ages_down=ages_down,
    )


def _evaluate(average: PoissonAverage, times: Floats) -> Any:
    distinct, places = np.unique(times, return_inverse=True)
    values = np.minimum(np.exp(average(distinct)), 1)[places].reshape(times.shape)
    return values if times.ndim else float(values)
