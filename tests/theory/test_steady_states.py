"""imbalance, fixed_points and steady_ages."""

import math

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from numpy.testing import assert_allclose

import agingvoter as av
from agingvoter import closed_forms


def polynomial_roots(values):
    """For a table (1 - x) f(x) is a polynomial; R is zero where it is symmetric."""
    y = Polynomial([0, 1])
    scaled = Polynomial([1 / values[-1]])
    for p in reversed(values[:-1]):
        scaled = y + (1 - p * y) * scaled
    roots = (scaled - scaled(1 - y)).trim(1e-14).roots()
    real = roots[abs(roots.imag) < 1e-12].real
    return [0, *sorted(real[(real > 0) & (real < 1)]), 1]


@pytest.mark.parametrize("arguments", [(0.9, 0.1, 1), (0.1, 0.9, 1), (1, 0, 3)])
def test_imbalance_matches_its_definition(arguments):
    profile = av.Rational(*arguments)
    x = np.linspace(0, 1, 11)
    flow = x / closed_forms.mean_lifetime(profile, x)
    assert_allclose(av.imbalance(profile, x), flow[::-1] - flow, rtol=1e-10, atol=1e-16)


def test_imbalance_keeps_its_digits_when_it_is_tiny():
    step = (0.3 + 1e-12) - 0.3
    first_order = 0.2 * 0.8 * step * 0.3 * (2 * 0.2 - 1)
    nearly_flat = av.imbalance(av.Tabulated([0.3 + step, 0.3]), 0.2)
    assert_allclose(nearly_flat, first_order, rtol=1e-9)
    profile = av.Rational(0.9, 0.1, 1)
    slope = 0.1 - 1 / av.mean_lifetime(profile, 0)
    assert_allclose(av.imbalance(profile, 1e-20), 1e-20 * slope, rtol=1e-9)
    assert not av.imbalance(av.Constant(0.3), [0, 0.2, 1]).any()


@pytest.mark.parametrize(
    "profile",
    [
        av.Rational(0.9, 0.1, 1),
        av.Rational(0.5, 0, 2),
        av.Rational(1, 0, 1.5),
        av.Rational(0, 1, 1e6),
        av.Exponential(0.5, 0.5 + 1e-12, 0.5),
        av.Exponential(1, 1e-9, 0.999),
        av.PowerLaw(0.7, 0, 3, 0.5),
        av.Custom(lambda i: 0.1 + 0.5 / (1 + i) ** 2, p_inf=0.1),
    ],
    ids=str,
)
def test_monotonic_profiles_have_three_fixed_points(profile):
    assert av.fixed_points(profile).tolist() == [0, 0.5, 1]


def test_bumpy_tables_have_the_roots_of_their_polynomial():
    tables = np.random.default_rng(1).uniform(0.02, 1, (400, 7)).tolist()
    with_extra = [table for table in tables if len(polynomial_roots(table)) > 3]
    assert len(with_extra) >= 5
    for table in with_extra[:8] + tables[:8]:
        found = av.fixed_points(av.Tabulated(table))
        assert_allclose(found, polynomial_roots(table), atol=1e-9)


def test_two_roots_between_neighbouring_samples_are_found():
    table = [0.68, 0.93, 0.59, 0.47, 0.49, 1, 0.99, 1, 0.71389]
    expected = polynomial_roots(table)
    assert int(100 * expected[1]) == int(100 * expected[2])
    assert_allclose(av.fixed_points(av.Tabulated(table)), expected, atol=1e-9)


@pytest.mark.parametrize(
    ("profile", "reason"),
    [
        (av.Constant(0.3), "constant"),
        (av.Rational(0.3, 0.3, 2), "constant"),
        (av.Tabulated([0, 0]), "constant"),
        (av.Exponential(0.5, 0, 0.5), "converges"),
        (av.Tabulated([0, 1, 0.5]), "zero throughout"),  # f(x) = 2 / (1 - x)
    ],
    ids=str,
)
def test_a_line_of_fixed_points_is_reported(profile, reason):
    with pytest.raises(ValueError, match=f"line of fixed points.*{reason}"):
        av.fixed_points(profile)


def test_constant_p_has_geometric_ages():
    up, down = av.steady_ages(av.Constant(0.4), 0.3)
    ages = np.arange(up.size)
    assert_allclose(up, 0.4 * 0.3 * 0.7 * (1 - 0.4 * 0.7) ** ages, rtol=1e-11)
    assert_allclose(down, 0.4 * 0.3 * 0.7 * (1 - 0.4 * 0.3) ** ages, rtol=1e-11)
    assert math.isclose(up.sum() + down.sum(), 1, rel_tol=1e-11)


def test_the_mean_field_settles_into_the_steady_ages():
    profile = av.Rational(0.5, 1, 1)
    late = av.mean_field(profile, 0.2, [400], ages_at=[400])
    steady = av.steady_ages(profile, 0.5, max_age=15)
    assert_allclose(late.ages_up[0, :16], steady.ages_up, rtol=1e-6)
    assert_allclose(late.ages_down[0, :16], steady.ages_down, rtol=1e-6)


def test_steady_ages_shapes_and_refusals():
    profile = av.Rational(1, 0, 3)
    up, down = av.steady_ages(profile, [0.4, 0.5], max_age=4)
    assert up.shape == down.shape == (2, 5)
    assert_allclose(down[:, 0] - up[:, 0], av.imbalance(profile, [0.4, 0.5]))
    for x in 0, 0.3, 0.7:
        with pytest.raises(ValueError, match="no steady distribution"):
            av.steady_ages(profile, x)
    with pytest.raises(ValueError, match="x must be"):
        av.steady_ages(profile, 1.5)
    with pytest.raises(ValueError, match="max_age must be"):
        av.steady_ages(profile, 0.5, max_age=-1)
