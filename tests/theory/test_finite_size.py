"""scaled_variance, against references, closed forms, a covariance and simulation."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import agingvoter as av

BEYOND = json.loads(
    (Path(__file__).parents[1] / "data" / "reference_beyond.json").read_text()
)
POWER_LAW = av.Rational(0.5, 0, 2)


def variance_by_covariance(values, x0, times, a):
    """Evolve the whole covariance matrix forwards: the linear noise approximation."""
    p, n = np.array(values), len(values)
    one = np.eye(2 * n)
    young, older = np.repeat([n, 0], n), np.minimum(np.arange(n) + 1, n - 1)
    jumps = np.vstack([one[young] - one, one[np.append(older, older + n)] - one])

    def rates(z):
        w = a / 2 + (1 - a) * np.append(p * z[n:].sum(), p * z[:n].sum())
        return np.append(z * w, z * (1 - w))

    def change(_, state):
        z, c = state[: 2 * n], state[2 * n :].reshape(2 * n, -1)
        slope = jumps.T @ np.array([rates(z + 1e-30j * e).imag * 1e30 for e in one]).T
        spread = slope @ c + c @ slope.T + jumps.T * rates(z) @ jumps
        return np.append(rates(z) @ jumps, spread)

    start = np.append(x0 * one[0] + (1 - x0) * one[n], np.zeros(4 * n * n))
    y = solve_ivp(
        change, (0, times[-1]), start, "DOP853", times, rtol=1e-11, atol=1e-14
    )
    return y.y[2 * n :].reshape(2 * n, 2 * n, -1)[:n, :n].sum(axis=(0, 1))


@pytest.mark.parametrize("case", BEYOND["variance"], ids=str)
def test_reference_values(case):
    profile = getattr(av, case["profile"][0])(*case["profile"][1:])
    found = av.scaled_variance(profile, case["x0"], case["t"], noise=case["noise"])
    assert_allclose(found, [case["n_var_x"]], rtol=1e-7)


@pytest.mark.parametrize("x0", [0, 1e-200, 0.3, 0.5, 1 - 2.0**-50, 1])
@pytest.mark.parametrize("p", [0, 0.5, 1])
def test_without_aging_it_grows_linearly(p, x0):
    t = np.array([0, 0, 1e-9, 0.7, 3, 3, 20])
    found = av.scaled_variance(av.Constant(p), x0, t)
    assert_allclose(found, 2 * p * x0 * (1 - x0) * t, rtol=1e-8, atol=1e-250)


def test_noise_alone_gives_independent_agents():
    t = np.array([0.1, 2, 30])
    found = av.scaled_variance(POWER_LAW, 0, t, noise=1)
    assert_allclose(found, -np.expm1(-2 * t) / 4, rtol=1e-8)


@pytest.mark.parametrize(
    ("values", "x0", "noise"),
    [
        ([1, 1, 0.1], 0.4, 0),
        ([0, 0, 0, 1], 0.9, 0),
        ([0.9, 0.2, 0], 0.5, 0.05),
        ([0.1, 0.9, 0.3], 1, 0.2),
    ],
)
def test_matches_the_covariance_matrix(values, x0, noise):
    times = [0.3, 4, 25]
    found = av.scaled_variance(av.Tabulated(values), x0, times, noise=noise)
    assert_allclose(found, variance_by_covariance(values, x0, times, noise), rtol=1e-7)


@pytest.mark.parametrize("x0", [2.0**-40, 1 - 2.0**-40])
def test_the_few_who_reach_a_trap_are_poisson(x0):
    # Nearly every family of a tiny minority dies out, and hardly any has two survivors.
    profile = av.Tabulated([0.9] + [0.5] * 40 + [0])
    survivors = av.mean_field(profile, 2.0**-40, 400).x
    assert_allclose(av.scaled_variance(profile, x0, 400), survivors, rtol=1e-7)


def test_matches_simulation():
    n, runs, times = 2000, 4000, [1, 5, 20]
    paths = av.simulate(POWER_LAW, 0.3, times, n=n, runs=runs, seed=1).paths
    found = n * paths.var(axis=0, ddof=1)
    tolerance = 4 * math.sqrt(2 / runs)  # four standard errors
    assert_allclose(found, av.scaled_variance(POWER_LAW, 0.3, times), rtol=tolerance)
    one_older = av.scaled_variance(av.Rational(1 / 3, 0, 3), 0.3, times)
    assert not np.allclose(found, one_older, rtol=tolerance)


def test_a_variance_that_outgrows_the_floats_is_refused():
    with pytest.raises(ValueError, match="outgrows 1e.250 by t = 900"):
        av.scaled_variance(av.Tabulated([0, 0, 0, 1]), 1e-300, [10, 900])


def test_bad_input_and_the_limits():
    for x0, times, noise, words in [
        (1.5, 1, 0, "x0 must"),
        (0.1, [2, 1], 0, "times must"),
        (0.1, 1001, 0, "times must.*1000"),
        (0.1, np.linspace(0, 1000, 200), 0, "sum of 50,000"),
        (0.1, np.linspace(0, 1, 1001), 0, "1,000 different"),
        (0.1, 1, 2, "noise must"),
    ]:
        with pytest.raises(ValueError, match=words):
            av.scaled_variance(POWER_LAW, x0, times, noise=noise)
    with pytest.raises(TypeError, match="profile must"):
        av.scaled_variance(0.5, 0.1, 1)
