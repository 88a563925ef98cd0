"""survival_laplace, mean_lifetime and decay_rate, against sums made another way."""

import json
import math
from dataclasses import dataclass
from pathlib import Path

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import agingvoter as av
from agingvoter import closed_forms
from agingvoter.profiles import Profile, Tail

REFERENCE = json.loads(
    (Path(__file__).parents[1] / "data" / "reference_values.json").read_text()
)
quick = settings(derandomize=True, deadline=None, max_examples=60)
probabilities = st.sampled_from([0, 1e-9, 1 - 1e-9, 1]) | st.floats(0.001, 0.999)


def decades(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=1e-300)


def build(name, *arguments):
    return getattr(av, name)(*arguments)


def added_up(profile, y, s, ages):
    """The sum after its first term, age by age in extended precision."""
    p = profile(np.arange(ages)).astype(np.longdouble)
    terms = np.cumprod((1 - y * p) / (1 + np.longdouble(s)))
    assert terms[-1] * ages <= 1e-12 * terms.sum()
    return float(terms.sum())


@pytest.mark.parametrize("case", REFERENCE["decay_rate"], ids=str)
def test_reference_decay_rates(case):
    assert av.decay_rate(build(*case["profile"])) == close(case["rate"], 1e-11)


@pytest.mark.parametrize("case", REFERENCE["mean_lifetime"], ids=str)
def test_reference_lifetimes(case):
    lifetime = av.mean_lifetime(build(*case["profile"]), case["x"])
    assert lifetime == close(case["f"], 1e-11)


@quick
@given(probabilities, probabilities, decades(-6, 2.3), st.just(0) | decades(-13, 2))
def test_transform_matches_the_hypergeometric_form(p0, p_inf, c, gap):
    expected = closed_forms.survival_laplace(av.Rational(p0, p_inf, c), gap - p_inf)
    for profile in av.Rational(p0, p_inf, c), av.PowerLaw(p0, p_inf, c, 1):
        assert av.survival_laplace(profile, gap - p_inf) == close(expected)


@quick
@given(probabilities, probabilities, decades(-6, 2.3), probabilities)
def test_lifetime_matches_the_hypergeometric_form(p0, p_inf, c, x):
    profile = av.Rational(p0, p_inf, c)
    assert av.mean_lifetime(profile, x) == close(closed_forms.mean_lifetime(profile, x))


@pytest.mark.parametrize(
    ("profile", "s"),
    [
        (av.Rational(0.5, 0.1, 1e6), -0.1),
        (av.Rational(0.1, 0.9, 1e4), -0.25),
        (av.Rational(0, 1, 6000), -0.35),  # near 1e210
        (av.Rational(0.5, 1 - 1e-9, 3), -0.999),
        (av.Exponential(0.5, 0.1, 0.5), -0.0998),
        (av.Exponential(0.001, 0, 0.9999), 2e-4),
        (av.Exponential(0, 0.5, 1 - 1e-9), 0),
        (av.Exponential(0.2, 1, 0.99), -1 + 1e-2),
        (av.PowerLaw(0.1, 0, 0.5, 0.5), 0),
        (av.PowerLaw(0.5, 0.2, 3, 1.01), -0.1998),
        (av.PowerLaw(0.01, 0.2, 3, 0.3), -0.19),
        (av.PowerLaw(0.001, 0, 1e7, 1e3), 2e-4),
    ],
    ids=str,
)
def test_transform_matches_a_long_plain_sum(profile, s):
    assert av.survival_laplace(profile, s) == close(added_up(profile, 1, s, 400_000))


@pytest.mark.parametrize(
    ("p0", "c", "gamma"), [(0.5, 1, 0.9), (0.5, 1.9, 0.999), (0.5, 2.01, 1 - 1e-6)]
)
def test_tails_too_slow_to_add_up(p0, c, gamma):
    """The reference takes 2000 terms, then Euler-Maclaurin in both sums."""
    head = 2000
    profile = av.PowerLaw(p0, 0, c, gamma)
    terms = np.cumprod(1 - profile(np.arange(head)))
    with mpmath.workdps(25):
        amplitude = p0 * mpmath.mpf(c) ** gamma

        def log_product(n):  # up to a constant
            u, total = n + c, 0
            for m in range(1, 6):
                k = m * mpmath.mpf(gamma)
                partial = u ** (1 - k) / (1 - k) - u**-k / 2 - k / 12 * u ** (-k - 1)
                total -= amplitude**m / m * partial
            return total

        start = log_product(mpmath.mpf(head))
        integral = mpmath.quad(
            lambda v: head * mpmath.exp(v + log_product(head * mpmath.exp(v)) - start),
            [0, *(2**k for k in range(15))],
        )
        rest = float(integral) + 0.5 + profile(head) / 12
    expected = 1 + terms[:-1].sum() + terms[-1] * rest
    assert av.mean_lifetime(profile, 0) == close(expected)


@quick
@given(
    st.lists(st.sampled_from([0, 1]) | st.floats(0.01, 0.99), min_size=1, max_size=12),
    st.floats(-0.95, 2),
)
def test_tables_match_the_backward_recurrence(values, s):
    last = values[-1]
    total = (1 + s) / (s + last) if s + last > 0 else math.inf
    rest = total - 1
    for p in reversed(values):
        rest = 0 if p == 1 else (1 - p) / (1 + s) * total
        total = 1 + rest
    assert av.survival_laplace(av.Tabulated(values), s) == close(rest)


def test_terms_that_underflow_and_grow_back_are_kept():
    profile = av.Tabulated([0.95] * 1000 + [0] * 3400 + [0.9])
    expected = added_up(profile, 1, -0.5, 4500)
    assert expected > 1e20
    assert av.survival_laplace(profile, -0.5) == close(expected)


def test_divergent_sums_are_inf():
    assert av.mean_lifetime(av.Constant(0.5), 1) == math.inf
    assert av.mean_lifetime(av.Constant(0), 0) == math.inf
    assert av.mean_lifetime(av.Rational(0.5, 0, 2), 0) == math.inf
    assert av.mean_lifetime(av.Rational(1, 0, 2), 0.5) == math.inf
    assert av.mean_lifetime(av.Rational(1, 0, 2), 0.499) == close(500)
    # The terms of these fall below the smallest float, yet never to zero.
    assert av.mean_lifetime(av.Exponential(0.9, 0, 0.9999), 0.1) == math.inf
    assert av.mean_lifetime(av.PowerLaw(0.9, 0, 1e4, 1.001), 0.1) == math.inf
    assert av.survival_laplace(av.Rational(0.5, 0.05, 4), -0.05 - 1e-12) == math.inf
    assert av.survival_laplace(av.Rational(0.55, 0.1, 2), -0.1) == math.inf  # b = 1


def test_a_certain_copy_ends_the_series():
    assert av.survival_laplace(av.Rational(1, 0.1, 2), [-5, 0]).tolist() == [0, 0]
    assert av.mean_lifetime(av.Exponential(1, 0, 0.5), [0, 1e-20]).tolist() == [
        1,
        math.inf,
    ]
    assert av.decay_rate(av.Exponential(1, 0.1, 0.5)) == close(-0.9)
    assert av.decay_rate(av.Tabulated([0.5, 1, 0])) == -1
    # F = 0 is a quadratic in 1 + s.
    root = (0.1 + math.sqrt(0.1**2 + 4 * 0.1 * 0.5)) / 2 - 1
    assert av.decay_rate(av.Tabulated([0.5, 1, 0.1])) == close(root)


@quick
@given(probabilities, probabilities)
def test_rate_of_a_two_step_profile_solves_a_quadratic(p0, p_inf):
    with mpmath.workdps(60):
        young, old = mpmath.mpf(p0), mpmath.mpf(p_inf)
        expected = float((mpmath.sqrt(1 - 4 * old * (young - old)) - 1) / 2)
    if p0 == 1:
        expected = p_inf - 1
    for profile in av.Tabulated([p0, p_inf]), av.Exponential(p0, p_inf, 0):
        assert av.decay_rate(profile) == close(expected)


@quick
@given(st.floats(0, 0.99), decades(-9, 0), decades(-3, 2))
def test_rate_brackets_the_sign_change_of_f(p0, p_inf, c):
    profile = av.Rational(p0, p_inf, c)
    rate = av.decay_rate(profile)

    def f(s):
        return s + 1 - p_inf * (1 + closed_forms.survival_laplace(profile, s))

    step = 1e-9 * abs(rate) + 1e-15
    assert rate >= -p_inf
    assert f(rate - step) < 0 < f(rate + step)


def test_root_close_to_the_edge_is_resolved():
    profile = av.Exponential(0.5, 0.1, 0.96)
    gap = av.decay_rate(profile) + 0.1
    # Near the edge Ghat is a simple pole, whose residue is a q-Pochhammer symbol.
    residue = 0.9 * float(mpmath.qp(0.4 / 0.9, 0.96))
    regular = av.survival_laplace(profile, -0.1 + 1e-5) - residue / 1e-5
    assert 0 < gap < 1e-6
    assert gap == close(0.1 * residue / (0.8 - 0.1 * regular), 1e-4)


def test_root_vanishes_where_the_criterion_says():
    def criterion(p_inf):
        b = 4 * (0.5 - p_inf) / (1 - p_inf)
        return 1 - 2 * p_inf - p_inf * 4 * 0.5 / ((1 - p_inf) * (b - 1))

    for p_inf in np.linspace(0.01, 0.3, 30):
        at_edge = av.decay_rate(av.Rational(0.5, p_inf, 4)) == -p_inf
        assert at_edge == (criterion(p_inf) > 0)


def test_rate_keeps_its_digits_when_p_is_nearly_constant():
    p0 = 0.5 + 1e-13
    first_order = -(p0 - 0.5) * 0.5 / (1 - 0.5 * 0.3)
    assert av.decay_rate(av.Exponential(p0, 0.5, 0.3)) == close(first_order)
    assert av.decay_rate(av.Constant(0.3)) == 0


@pytest.mark.parametrize("arguments", [(0.5, 0.1, 2), (0.5, 0.05, 4), (0.1, 0.9, 1)])
def test_custom_agrees_with_the_same_formula_built_in(arguments):
    p0, p_inf, c = arguments
    built_in = av.Rational(*arguments)
    custom = av.Custom(lambda i: (p_inf * i + p0 * c) / (i + c), p_inf=p_inf)
    x = [0, 0.5, 1 - 1e-6, 1]
    assert av.mean_lifetime(custom, x) == close(av.mean_lifetime(built_in, x))
    assert av.decay_rate(custom) == close(av.decay_rate(built_in))


def test_custom_may_be_rough_while_young():
    def zigzag(i):
        return 0.1 if i % 2 or i > 20_000 else 0.3

    table = av.Tabulated([zigzag(i) for i in range(20_002)])
    custom = av.Custom(zigzag, p_inf=0.1)
    assert av.mean_lifetime(custom, 0.9999) == close(av.mean_lifetime(table, 0.9999))


def test_custom_is_refused_where_its_tail_decides():
    with pytest.raises(ValueError, match="depends on its tail"):
        av.mean_lifetime(av.Custom(lambda i: 0.9 * 0.999**i, p_inf=0), 0.2)
    late_step = av.Custom(lambda i: np.where(i < 1e5, 2e-5, 1e-5), p_inf=1e-5)
    with pytest.raises(ValueError, match="jumps near age"):
        av.mean_lifetime(late_step, 0.2)


def test_a_new_profile_needs_only_its_formula_and_tail():
    @dataclass(frozen=True)
    class Hyperbola(Profile):
        p0: float = 0.5
        p_inf: float = 0.05
        tail = Tail(1.8, 1.0)
        gradual = True

        def probabilities(self, ages):
            return 0.05 + 1.8 / (ages + 4)

    expected = closed_forms.survival_laplace(av.Rational(0.5, 0.05, 4), -0.05)
    assert av.survival_laplace(Hyperbola(), -0.05) == close(expected, 1e-8)


@pytest.mark.parametrize(
    "function", [av.survival_laplace, av.mean_lifetime, av.imbalance]
)
def test_shapes_and_bad_input(function):
    profile = av.Rational(0.5, 0.1, 1)
    assert type(function(profile, 0.3)) is float
    assert function(profile, np.full((2, 3), 0.3)).shape == (2, 3)
    assert function(profile, []).shape == (0,)
    with pytest.raises(ValueError, match="must be finite"):
        function(profile, math.nan)
    with pytest.raises(TypeError, match="profile must be"):
        function(0.5, 0.3)
