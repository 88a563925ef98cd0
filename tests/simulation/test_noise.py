"""Noise in every engine, against exact results, to 4.5 standard errors.

test_exact.py also holds all that is measured against a noisy chain with ages.
"""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy import linalg, stats

import agingvoter as av
from tests.simulation.exact_chain import ExactChain
from tests.simulation.test_exact import ENGINES, POISSON_METHODS, assert_near

SYSTEMS = json.loads(
    (Path(__file__).parents[1] / "data/reference_beyond.json").read_text()
)["noisy_small_systems"]


def small_systems():
    for system in SYSTEMS:
        yield system, {"graph": nx.Graph(system["edges"]), "x0": set(system["up"])}
    yield SYSTEMS[0], {"n": 4, "x0": 0.25}


@pytest.mark.parametrize("method", POISSON_METHODS)
@pytest.mark.parametrize(("system", "where"), list(small_systems()))
def test_reference_small_systems(system, where, method):
    result = av.simulate(
        av.Tabulated(system["values"]),
        times=system["t"],
        noise=system["noise"],
        runs=200_000,
        seed=1,
        method=method,
        **where,
    )
    assert result.noise == system["noise"]
    assert_near(result.x, system["mean_x"], result.x_err)
    assert_near(result.rho, system["mean_rho"], result.rho_err)


def test_the_referee_matches_the_reference_and_an_age_off_by_one_would_show():
    system = SYSTEMS[0]

    def mean_rho(values):
        chain = ExactChain(values, nx.complete_graph(4), {0}, noise=system["noise"])
        return chain.law(system["t"], "poisson") @ chain.observables()["rho"]

    values, error = system["values"], (1 / 3) / np.sqrt(200_000)  # rho is in [0, 2/3]
    assert mean_rho(values) == pytest.approx(system["mean_rho"])
    for shifted in values[1:], values[:1] + values:
        assert abs(mean_rho(shifted) - system["mean_rho"]) > 9 * error


@pytest.mark.parametrize(("method", "clock"), ENGINES)
@pytest.mark.parametrize("where", [{"n": 3}, {"graph": nx.complete_graph(3)}])
@pytest.mark.parametrize(("values", "up"), [([1, 0.3, 0], 0), ([1.0, 0.02], 3)])
def test_leaving_consensus_where_the_bound_falls_and_engines_change(
    values, up, where, method, clock
):
    times, noise = [4, 20, 60], 0.06
    chain = ExactChain(values, nx.complete_graph(3), range(up), noise=noise)
    options = {"runs": 20_000, "seed": 2, "method": method, "clock": clock, **where}
    result = av.simulate(av.Tabulated(values), up / 3, times, noise=noise, **options)
    laws = np.array([chain.law(t, clock) for t in times])
    for name, by_state in chain.observables().items():
        error = getattr(result, f"{name}_err")
        assert_near(getattr(result, name), laws @ by_state, error)


@pytest.mark.parametrize("method", POISSON_METHODS)
def test_without_aging_the_count_is_a_chain_of_births_and_deaths(method):
    n, p, noise, t, runs = 100, 0.4, 0.004, 150, 4000
    k = np.arange(n + 1)
    meetings = (1 - noise) * p * k * (n - k) / (n - 1)
    gains, losses = meetings + (n - k) * noise / 2, meetings + k * noise / 2
    rates = np.diag(gains[:-1], 1) + np.diag(losses[1:], -1) - np.diag(gains + losses)
    cumulative = np.cumsum(linalg.expm(t * rates)[10])
    result = av.simulate(
        av.Constant(p), 0.1, t, n=n, noise=noise, runs=runs, seed=3, method=method
    )
    for most in 0, 1, 10, 50, 98, 99:
        share = cumulative[most]
        measured = np.mean(np.rint(result.paths * n) <= most)
        assert_near(measured, share, np.sqrt(share * (1 - share) / runs))


@pytest.mark.parametrize("method", ["events", "auto"])
@pytest.mark.parametrize("named", [{}, {"snapshots_at": [0]}])
def test_skipping_attempts_agrees_with_the_plain_rule_in_a_crowd(method, named):
    task = av.Rational(0.9, 0, 1), 0.3, [1, 8, 60]
    options = {"n": 2000, "noise": 0.02, "runs": 400}
    plain = av.simulate(*task, seed=4, method="attempts", **options)
    other = av.simulate(*task, seed=5, method=method, **options, **named)
    for name in "x", "x_young", "rho":
        error = np.hypot(getattr(plain, f"{name}_err"), getattr(other, f"{name}_err"))
        assert_near(getattr(other, name), getattr(plain, name), error)


@pytest.mark.parametrize(("method", "clock"), ENGINES)
@pytest.mark.parametrize("where", [{"n": 10_000}, {"graph": av.lattice(100, 100)}])
def test_pure_noise_forgets_the_start_at_rate_1(where, method, clock):
    t = np.array([0.5, 2])
    options = {"runs": 30, "seed": 6, "method": method, "clock": clock, **where}
    result = av.simulate(av.Constant(1), 0, t, noise=1, **options)
    assert_near(result.x, (1 - np.exp(-t)) / 2, result.x_err)


@pytest.mark.parametrize(("method", "clock"), ENGINES)
def test_intervals_follow_the_survival_product(method, clock):
    """At x = 1/2 each attempt flips with chance a/2 + (1 - a) p_i / 2."""
    profile, noise = av.Tabulated([0.0, 0.4, 1.0]), 0.2
    t, ages = np.array([0.5, 2, 6]), np.arange(60)
    kept = np.cumprod(np.r_[1, 1 - noise / 2 - (1 - noise) * profile(ages[:-1]) / 2])
    options = {"n": 10_000, "runs": 40, "seed": 7, "method": method, "clock": clock}
    result = av.flip_intervals(profile, 0.5, t, noise=noise, **options)
    assert result.noise == noise
    assert_near(
        result.survival, stats.poisson.pmf(ages, t[:, None]) @ kept, result.survival_err
    )
