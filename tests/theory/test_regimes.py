"""classify, against what the full mean field does."""

import numpy as np
import pytest

import agingvoter as av


def log_x(profile, x0, times):
    return np.log(av.mean_field(profile, x0, times).x)


@pytest.mark.parametrize(
    "profile",
    [
        av.Exponential(0.5, 0.1, 0.5),
        av.Exponential(1, 0.1, 0.5),
        av.Exponential(1, 0.7, 0.5),
        av.Tabulated([0.5, 1, 0.1]),
        av.Tabulated([0.5, 1, 0.6]),
        av.Tabulated([0, 0.9, 0.9, 0.2]),
        av.Custom(lambda i: 0.2 + 0.8 * 0.5**i, p_inf=0.2),
    ],
    ids=str,
)
def test_exponential_rates(profile):
    regime = av.classify(profile)
    early, late = log_x(profile, 0.05, [300, 400])
    assert (regime.kind, regime.exponent) == ("exponential", None)
    assert regime.rate == pytest.approx((late - early) / 100, rel=1e-3)


@pytest.mark.parametrize(
    "profile",
    [
        av.Exponential(0, 0.5, 0.5),
        av.Exponential(0.5, 1, 0.3),
        av.Tabulated([0, 1, 0.9]),
    ],
    ids=str,
)
def test_growth_rates(profile):
    regime = av.classify(profile)
    early, late = log_x(profile, 1e-20, [40, 50])
    assert regime.kind == "coexistence"
    assert regime.rate == pytest.approx((late - early) / 10, rel=1e-5)


@pytest.mark.parametrize(
    "profile",
    [av.Rational(2 / 3, 0, 3), av.Rational(1, 0, 2), av.PowerLaw(1, 0, 1, 1)],
    ids=str,
)
def test_power_laws(profile):
    regime = av.classify(profile)
    early, late = log_x(profile, 0.1, [500, 1000])
    assert (regime.kind, regime.rate) == ("power-law", None)
    assert regime.exponent == pytest.approx((early - late) / np.log(2), rel=0.02)


@pytest.mark.parametrize("p0", [0.7, 1])
def test_stretched_exponentials(p0):
    profile = av.PowerLaw(p0, 0, 3, 0.6)
    regime = av.classify(profile)
    first, second = np.diff(log_x(profile, 0.1, [250, 500, 1000]))
    assert regime.kind == "stretched-exponential"
    assert regime.exponent == pytest.approx(np.log2(second / first), abs=0.03)


@pytest.mark.parametrize(
    ("profile", "kind"),
    [
        (av.Exponential(1, 0, 0.5), "frozen"),
        (av.PowerLaw(0.5, 0, 2, 3), "frozen"),
        (av.Tabulated([0, 1, 0]), "frozen"),
        (av.Constant(0), "neutral"),
        (av.Constant(1), "neutral"),
        (av.Rational(0.3, 0.3, 2), "neutral"),
        (av.Tabulated([0, 1, 0.5]), "neutral"),
    ],
    ids=str,
)
def test_regimes_in_which_x_stops(profile, kind):
    regime = av.classify(profile)
    early, late = log_x(profile, 0.1, [200, 400])
    assert (regime.kind, regime.rate, regime.exponent) == (kind, None, None)
    assert late == pytest.approx(early, abs=1e-3)


def test_second_order_decides_when_the_linear_rate_is_zero():
    falling = av.Tabulated([1, 1, 0, 1])
    assert av.decay_rate(falling) == 0
    regime = av.classify(falling)
    early, late = log_x(falling, 0.2, [500, 1000])
    assert (regime.kind, regime.exponent) == ("power-law", 1)
    assert (early - late) / np.log(2) == pytest.approx(1, abs=0.05)

    rising = av.Tabulated([0, 1, 1, 1, 0.5])
    early, late = log_x(rising, 0.02, [100, 200])
    assert repr(av.classify(rising)) == "Regime('coexistence', rate=0)"
    assert late > early + 0.1


def test_rates_without_a_root_and_near_the_borders():
    assert av.classify(av.Rational(0.5, 0.05, 4)).rate == -0.05
    assert av.classify(av.Rational(0.5 + 1e-14, 0.5, 1)).kind == "exponential"
    assert av.classify(av.Rational(0.5 - 1e-14, 0.5, 1)).kind == "coexistence"
    assert av.classify(av.Rational(0.5, 1e-15, 1)).kind == "exponential"
    assert av.classify(av.PowerLaw(0.5, 0, 1, 1 + 1e-12)).kind == "frozen"


@pytest.mark.parametrize(
    "profile",
    [av.Custom(lambda i: 1 / (2 + i), p_inf=0), av.Custom(lambda i: 0.3, p_inf=0.3)],
)
def test_an_unknown_tail_is_not_guessed(profile):
    with pytest.raises(ValueError, match="cannot classify.*depends on its tail"):
        av.classify(profile)


def test_a_wrong_limit_is_refused_but_a_slow_approach_is_not():
    with pytest.raises(ValueError, match="p_inf must be the limit.*settles at 0.1"):
        av.classify(av.Custom(lambda i: 0.5 / (i + 1) + 0.1, p_inf=0.4))
    slow = av.Custom(lambda i: 0.1 + 0.4 / (1 + i / 1e9), p_inf=0.1)
    exact = av.mean_lifetime(av.Rational(0.5, 0.1, 1e9), 0.3)
    assert av.mean_lifetime(slow, 0.3) == pytest.approx(exact)
