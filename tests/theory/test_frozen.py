import json
import math
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import simpson
from scipy.special import zeta

import agingvoter as av
from agingvoter.theory.numerics.coarse_ladder import CoarseLadder
from agingvoter.theory.numerics.ladder import Ladder

REFERENCE = json.loads(
    (Path(__file__).parents[1] / "data" / "reference_values.json").read_text()
)


@pytest.mark.parametrize("case", REFERENCE["frozen_fraction"], ids=str)
def test_reference_values(case):
    profile = getattr(av, case["profile"][0])(*case["profile"][1:])
    assert_allclose(av.frozen_fraction(profile, case["x0"]), case["x"], rtol=1e-7)
    assert_allclose(av.frozen_fraction(profile, 1 - case["x0"]), 1 - case["x"])


@pytest.mark.parametrize(
    ("profile", "x0", "t"),
    [
        (av.Exponential(0.5, 0, 0.99), 0.4, 2500),
        (av.Exponential(0.004, 0, 0.995), 0.3, 4000),
        (av.Exponential(0.1, 0, 0.998), 0.45, 1.05e4),
        (av.Exponential(1, 0, 0.5), 1e-100, 400),
        (av.Exponential(0.5, 0, 0), 0.3, 100),
        (av.PowerLaw(0.9, 0, 3, 4), 0.4, 3000),
        (av.Tabulated([0, 0.9, 0, 1, 0]), 0.3, 200),
        (av.Custom(lambda i: 0.5 * np.exp(-(i**2) / 50), p_inf=0), 0.3, 500),
    ],
)
def test_matches_a_long_run_of_the_exact_ladder(profile, x0, t):
    final = av.mean_field(profile, x0, t).x[0]
    assert_allclose(av.frozen_fraction(profile, x0), final, rtol=3e-7)


def test_a_slow_tail_matches_an_extrapolation_of_the_exact_ladder():
    profile, t = av.PowerLaw(0.5, 0, 2, 2), np.geomspace(300, 4000, 12)
    terms = np.array([t**0, 1 / t, t**-2, np.log(t) / t**2]).T
    final = np.linalg.lstsq(terms, av.mean_field(profile, 0.4, t).x)[0][0]
    assert_allclose(av.frozen_fraction(profile, 0.4), final, rtol=1e-7)


def test_a_very_slow_tail_matches_the_linear_theory():
    # There x(inf) is G(inf) times the integral of x_young. At late times that
    # integral grows at the relative rate L G = -dG/dt.
    profile, end = av.PowerLaw(0.5, 0, 2, 1.1), 10**6
    rest = sum((0.5 * 2**1.1) ** k * zeta(1.1 * k, end + 2) / k for k in (1, 2))
    g_inf = np.exp(np.log1p(-profile(np.arange(end))).sum() - rest)
    t = np.geomspace(1e-10, end, 4001)
    born = simpson(t * av.linearized(profile, 1e-12, t).x_young, x=np.log(t))
    born *= np.exp(av.survival_kernel(profile, end) - g_inf)
    assert_allclose(av.frozen_fraction(profile, 1e-12), g_inf * born, rtol=3e-7)


def test_slow_profiles_of_one_shape_freeze_alike():
    # With p0 * c fixed, ages become continuous as c grows.
    a, b = (av.frozen_fraction(av.PowerLaw(1 / c, 0, c, 2), 0.3) for c in (1e9, 1e20))
    assert 0.2 < a < 0.29
    assert_allclose(a, b, rtol=1e-7)


@pytest.mark.parametrize(
    ("profile", "final"),
    [
        (av.Constant(0.4), 0.3),
        (av.Tabulated([0.4, 0.4]), 0.3),
        (av.Custom(lambda i: 0.4, p_inf=0.4), 0.3),
        (av.Rational(0.01, 0, 1), 0),
        (av.PowerLaw(0.7, 0, 3, 0.5), 0),
        (av.Exponential(0.5, 0.1, 0.5), 0),
        (av.Exponential(0.5, 0, 0.99999), 0),
        (av.Tabulated([0.9, 0.5, 0.2]), 0),
        (av.Tabulated([0.1, 0.9, 0.3]), 0),
        (av.Custom(lambda i: 0.1 + 0.5 / (1 + i), p_inf=0.1), 0),
        (av.Rational(0, 1, 1), 0.5),
        (av.Tabulated([0.2, 0.9]), 0.5),
        (av.Tabulated([0.5] * 100 + [0.6]), 0.5),
        (av.Custom(lambda i: 0.9 - 0.5 / (1 + i), p_inf=0.9), 0.5),
    ],
)
def test_the_other_regimes(profile, final):
    assert av.frozen_fraction(profile, 0.3) == final
    assert av.frozen_fraction(profile, 0.7) == pytest.approx(1 - final)
    for x0 in (0, 0.5, 1):
        assert av.frozen_fraction(profile, x0) == x0


def test_an_unknown_tail_is_not_guessed():
    with pytest.raises(ValueError, match="depends on its tail.*tail="):
        av.frozen_fraction(av.Custom(lambda i: 0.5 / (1 + i) ** 2, p_inf=0), 0.1)


def test_x_that_swings_for_ever_has_no_final_value():
    with pytest.raises(ValueError, match="still moves between 0.008.* and 0.99"):
        av.frozen_fraction(av.Tabulated([0] * 30 + [0.3]), 0.1)


def test_bad_input():
    with pytest.raises(ValueError, match="x0 must"):
        av.frozen_fraction(av.Constant(0.5), -0.1)
    with pytest.raises(TypeError, match="profile must"):
        av.frozen_fraction([0.5, 0], 0.1)


@pytest.mark.parametrize("floor", [1e-4, 1e-6])
def test_a_slow_passage_is_not_the_end(floor):
    # x first closes in on the tie, which repels once the oldest age has filled.
    profile = av.Tabulated([0.1] * 5 + [0.9] * 16 + [floor])
    assert av.imbalance(profile, 0.499) < 0
    assert av.frozen_fraction(profile, 0.1) == 0
    assert av.frozen_fraction(profile, 0.9) == 1


def test_the_same_tie_is_the_end_where_it_attracts():
    profile = av.Tabulated([0.1] * 5 + [0.9] * 16 + [0.01])
    assert_allclose(av.mean_field(profile, 0.1, 2e4).x, 0.5, rtol=1e-9)
    assert av.frozen_fraction(profile, 0.1) == 0.5


def test_a_passage_too_slow_to_follow_is_refused():
    with pytest.raises(ValueError, match="cannot find the final x"):
        av.frozen_fraction(av.Tabulated([0.1] * 5 + [0.9] * 90 + [1e-30]), 0.1)


def test_a_start_near_the_tie_is_not_taken_for_it():
    x0 = 0.5 - 2.0**-50
    assert av.frozen_fraction(av.Tabulated([0.5, 0.9, 0.1]), x0) == 0
    assert av.frozen_fraction(av.Tabulated([0.2, 0.9]), x0) == 0.5
    with pytest.raises(ValueError, match="still moves"):
        av.frozen_fraction(av.Tabulated([0] * 30 + [0.3]), x0)
    profile = av.Exponential(0.9, 0, 0.97)
    final = av.mean_field(profile, x0, 5000).x[0]
    assert final < 0.1
    assert_allclose(av.frozen_fraction(profile, x0), final, rtol=3e-7)


def test_the_coarse_ladder_keeps_the_digits_of_a_tiny_difference():
    profile = av.Exponential(0.02, 0, 0.998)
    exact = Ladder(profile(np.arange(6000)), 0.5 - 2.0**-50)
    coarse = CoarseLadder(profile)
    exact.advance(128)
    coarse.load(exact.t, exact.fractions(), exact.difference())
    while coarse.t < 2000:
        coarse.advance()
    exact.advance(coarse.t)
    assert_allclose(coarse.difference.sum(), exact.difference().sum(), rtol=1e-7)


def test_the_coarse_ladder_loses_nobody():
    # Near a tie, a loss of 1e-13 would tip the balance.
    profile = av.Exponential(0.001, 0, 0.9999)
    exact, coarse = Ladder(profile(np.arange(600)), 0.499), CoarseLadder(profile)
    exact.advance(128)
    coarse.load(exact.t, exact.fractions(), exact.difference())
    for _ in range(10):
        coarse.advance()
    assert abs(coarse.agents.sum() - 1) < 1e-15


def test_a_swing_can_overturn_the_majority():
    profile = av.Tabulated([0] * 8 + [1] * 8 + [0])
    final = av.mean_field(profile, 0.7, 2e4).x[0]
    assert final < 0.3
    assert_allclose(av.frozen_fraction(profile, 0.7), final, rtol=1e-7)


def test_a_rise_counts_however_small_the_probabilities():
    assert av.frozen_fraction(av.Tabulated([1e-17, 1e-16]), 0.3) == 0.5


def test_a_long_tail_that_is_not_smooth_is_refused():
    steps = av.Custom(lambda i: 0.5 / (1 + i // 3) ** 2, p_inf=0, tail=(4.5, 2))
    with pytest.raises(ValueError, match="not smooth"):
        av.frozen_fraction(steps, 0.3)


@pytest.mark.parametrize("p_inf", [0, 0.3, 0.7])
def test_a_wrong_p_inf_is_refused(p_inf):
    with pytest.raises(ValueError, match="p_inf"):
        av.frozen_fraction(av.Custom(lambda i: 0.5, p_inf=p_inf), 0.1)


@pytest.mark.parametrize(
    ("function", "tail", "family"),
    [
        (lambda i: 1 / (i + 2), (1, 1), av.Rational(0.5, 0, 2)),
        (lambda i: 2 / (i + 2) ** 2, (2, 2), av.PowerLaw(0.5, 0, 2, 2)),
        (lambda i: 1e-4 * 0.9999**i, "fast", av.Exponential(1e-4, 0, 0.9999)),
        (lambda i: 0.5 / math.exp(i), None, av.Exponential(0.5, 0, 1 / math.e)),
    ],
)
def test_a_custom_copy_ends_like_its_family(function, tail, family):
    final = av.frozen_fraction(av.Custom(function, p_inf=0, tail=tail), 0.3)
    assert_allclose(final, av.frozen_fraction(family, 0.3), rtol=1e-7)


@pytest.mark.parametrize("seed", range(12))
def test_random_tables_end_where_a_long_curve_does(seed):
    random = np.random.default_rng(seed)
    values = random.choice([0, 0.05, 0.3, 0.7, 1], random.integers(2, 7))
    profile = av.Tabulated([*values, random.choice([0, 0.05, 0.5])])
    x0 = random.choice([0.01, 0.3, 0.5 - 1e-12, 0.8])
    long = av.mean_field(profile, x0, 2e4).x[0]
    assert_allclose(av.frozen_fraction(profile, x0), long, rtol=1e-6, atol=1e-12)


def test_a_frozen_state_stays_on_its_side_of_the_tie():
    profile, step = av.Tabulated([0.5, 0.2, 0]), 2.0**-50
    below, above = (av.frozen_fraction(profile, 0.5 + k * step) for k in (-1, 1))
    assert below < 0.5 < above
