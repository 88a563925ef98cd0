"""Awkward profiles against their copies, their mirror images and long curves."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import agingvoter as av

SEEDS = range(12)
X = np.array([0, 2.0**-30, 0.125, 0.5 - 2.0**-20, 0.75, 1])


def level(rng):
    return rng.choice([0, 0, 1, 1e-3, rng.uniform(0.05, 0.95), rng.uniform(0.05, 0.95)])


def formula(seed):
    rng = np.random.default_rng(seed)
    p0, p_inf, c = level(rng), level(rng), 10 ** rng.uniform(-1, 2)
    return [
        av.Rational(p0, p_inf, c),
        av.Exponential(p0, p_inf, rng.choice([0, 0.5, 0.95])),
        av.PowerLaw(p0, p_inf, c, rng.choice([0.4, 1.5, 3])),
    ][seed % 3]


def table(seed):
    rng = np.random.default_rng(seed)
    return av.Tabulated(
        np.repeat([level(rng) for _ in range(4)], rng.integers(1, 4, 4))
    )


def answers(profile):
    """Every steady-state number, with nan for a line of fixed points."""
    regime = av.classify(profile)
    try:
        points = av.fixed_points(profile)
    except ValueError as error:
        assert "line of fixed points" in str(error)
        points = [math.nan]
    return regime.kind, [
        *(regime.rate or 0, regime.exponent or 0, av.decay_rate(profile)),
        *av.survival_laplace(profile, [-0.9 * profile.p_inf, 0.01]),
        *av.mean_lifetime(profile, X),
        *av.imbalance(profile, X, noise=1e-3),
        *points,
    ]


def assert_same_answers(copy, original):
    (kind, numbers), (expected_kind, expected) = answers(copy), answers(original)
    assert kind == expected_kind
    assert_allclose(numbers, expected, rtol=1e-8, atol=1e-14)


@pytest.mark.parametrize(
    "profile", [*map(formula, SEEDS), *map(table, SEEDS[:4])], ids=str
)
def test_a_custom_copy_answers_as_its_family(profile):
    assert_same_answers(av.Custom(profile, profile.p_inf, tail=profile.tail), profile)


@pytest.mark.parametrize(
    "profile", [formula(3 * seed + 1) for seed in SEEDS[:6]], ids=str
)
def test_a_tabulated_copy_answers_as_its_family(profile):
    copy = av.Tabulated([*profile(np.arange(1000)), profile.p_inf])
    assert_same_answers(copy, profile)


@pytest.mark.parametrize("noise", [0, 1e-6, 0.2])
def test_the_opinions_are_alike(noise):
    for profile in *map(formula, SEEDS), *map(table, SEEDS):
        flow = av.imbalance(profile, X, noise=noise)
        assert_allclose(av.imbalance(profile, 1 - X, noise=noise), -flow, rtol=1e-9)


@pytest.mark.parametrize("profile", [table(seed) for seed in SEEDS[:6]], ids=str)
def test_a_long_noisy_curve_ends_at_a_fixed_point(profile):
    critical = av.critical_noise(profile)
    # Faint noise would need a longer curve than mean_field gives.
    noise = critical / 2 if critical > 0.02 else 0.05
    end = av.mean_field(profile, 0.1, [1e5], noise=noise).x[-1]
    assert np.abs(av.fixed_points(profile, noise=noise) - end).min() < 1e-6
