import json
import math
from pathlib import Path

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import poisson

import agingvoter as av

REFERENCE = json.loads(
    (Path(__file__).parents[1] / "data" / "reference_values.json").read_text()
)
KERNELS = [av.survival_kernel, av.activation_kernel]


@pytest.mark.parametrize("case", REFERENCE["kernels"], ids=str)
def test_reference_values(case):
    profile = getattr(av, case["profile"][0])(*case["profile"][1:])
    assert_allclose(av.survival_kernel(profile, case["t"]), case["G"], rtol=1e-11)
    assert_allclose(av.activation_kernel(profile, case["t"]), case["L"], rtol=1e-11)


@settings(derandomize=True, deadline=None, max_examples=40)
@given(
    p0=st.floats(0, 1),
    p_inf=st.floats(0, 0.99),
    c=st.floats(0.01, 50),
    t=st.floats(0, 500),
)
def test_rational_profile_gives_kummers_function(p0, p_inf, c, t):
    with mpmath.workdps(30):
        a, q = 1 + c * (1 - mpmath.mpf(p0)) / (1 - p_inf), 1 - mpmath.mpf(p_inf)
        g = (1 - p0) * mpmath.exp(-t) * mpmath.hyp1f1(a, 1 + c, q * t)
    found = av.survival_kernel(av.Rational(p0, p_inf, c), t)
    assert_allclose(found, float(g), rtol=1e-9, atol=1e-300)


def test_long_times_keep_their_digits():
    t = np.array([1e3, 1e5, 1.001e5, 2e6])
    for kernel in KERNELS:
        assert_allclose(kernel(av.Rational(0.5, 0, 2), t), (t - 1) / t**2, rtol=1e-10)
    g = av.survival_kernel(av.Constant(0.006), 1e5)
    assert_allclose(g, 0.994 * np.exp(-600), rtol=1e-9)


def test_a_far_tail_of_the_ages_can_dominate():
    t = np.geomspace(1e-3, 1300, 200)
    found = av.activation_kernel(av.Exponential(0.5, 0, 0.5), t)
    assert_allclose(found, 0.5 * np.exp(-t / 2), rtol=1e-10)
    t = np.linspace(20, 600, 30)
    found = av.activation_kernel(av.Tabulated([0] * 300 + [1]), t)
    assert_allclose(found, poisson.sf(299, t), rtol=1e-10)


def test_certain_and_impossible_copying():
    t = np.array([0, 1, 50, 1e5])
    assert not av.survival_kernel(av.Rational(1, 0, 1), t).any()
    assert not av.activation_kernel(av.Constant(0), t).any()
    assert_allclose(av.survival_kernel(av.Constant(0), t), 1, rtol=1e-14)
    assert_allclose(av.survival_kernel(av.Tabulated([0.2, 1]), t), 0.8 * np.exp(-t))


@pytest.mark.parametrize("kernel", KERNELS)
def test_the_result_has_the_shape_of_t(kernel):
    profile = av.Custom(lambda i: 0.5 if i < 3 else 0.1, p_inf=0.1)
    t = np.array([[9, 0, 1e-300], [2, 9, 300]])
    one_by_one = [[kernel(profile, time) for time in row] for row in t]
    assert type(one_by_one[0][0]) is float
    assert_allclose(kernel(profile, t), one_by_one, rtol=1e-12)
    assert kernel(profile, []).shape == (0,)


@pytest.mark.parametrize("kernel", KERNELS)
def test_bad_input(kernel):
    for t in (-1, np.nan, np.inf, 1.1e7):
        with pytest.raises(ValueError, match="t must be"):
            kernel(av.Constant(0.5), t)
    with pytest.raises(TypeError, match="profile must be"):
        kernel(0.5, 1)


@pytest.mark.parametrize("kernel", KERNELS)
def test_ages_that_cannot_matter_are_not_asked_for(kernel):
    profile = av.Custom(lambda i: 0.1 + 0.8 / (1 + math.exp(i - 10)), p_inf=0.1)
    table, t = av.Tabulated(profile(np.arange(60))), [0, 5, 5, 200]
    assert_allclose(kernel(profile, t), kernel(table, t), rtol=1e-12)
