"""Every engine against exact results. The tolerance is 4.5 standard errors."""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy import special, stats

import agingvoter as av
from tests.simulation.exact_chain import ExactChain

SIGMAS = 4.5
REFERENCE = json.loads(
    (Path(__file__).parents[1] / "data/reference_values.json").read_text()
)
POISSON_METHODS = ["attempts", "events", "auto"]
ENGINES = [(m, "poisson") for m in POISSON_METHODS] + [("attempts", "sequential")]
BUMPY = [0.3, 1.0, 0.0, 0.6]


def assert_near(measured, expected, error):
    gap = np.abs(np.asarray(measured) - expected)
    assert np.all(gap <= SIGMAS * np.asarray(error) + 1e-12), gap / error


def assert_mean(samples, expected):
    assert_near(np.mean(samples), expected, stats.sem(samples))


def small_systems():
    for system in REFERENCE["small_systems"]:
        yield system, {"graph": nx.Graph(system["edges"]), "x0": set(system["up"])}
    yield REFERENCE["small_systems"][0], {"n": 4, "x0": 0.25}


@pytest.mark.parametrize("method", POISSON_METHODS)
@pytest.mark.parametrize(("system", "where"), list(small_systems()))
def test_reference_small_systems(system, where, method):
    options = {"runs": 200_000, "seed": 1, "method": method, **where}
    profile = av.Tabulated(system["values"])
    ends = av.run_to_consensus(profile, **options)
    assert_mean(ends.winner == 1, system["p_up"])
    assert_mean(ends.time, system["mean_time"])
    curve = av.simulate(profile, times=system["t"], **options)
    assert_near(curve.x, system["mean_x"], curve.x_err)


def test_the_referee_matches_the_reference_and_an_age_off_by_one_would_show():
    system = REFERENCE["small_systems"][0]
    values, graph = system["values"], nx.complete_graph(4)
    p_up, mean_time = ExactChain(values, graph, {0}).consensus()
    assert (p_up, mean_time) == pytest.approx((system["p_up"], system["mean_time"]))
    error = np.sqrt(p_up * (1 - p_up) / 200_000)
    for shifted in values[1:], values[:1] + values:
        assert abs(ExactChain(shifted, graph, {0}).consensus()[0] - p_up) > 9 * error


@pytest.fixture(scope="module", params=[0, 0.15], ids="noise={}".format)
def noise(request):
    return request.param


@pytest.fixture(scope="module", params=["complete", "paw", "isolated"])
def system(request, noise):
    graph = {
        "complete": nx.complete_graph(4),
        "paw": nx.Graph([(0, 1), (1, 2), (2, 0), (2, 3)]),
        "isolated": nx.disjoint_union(nx.path_graph(3), nx.empty_graph(1)),
    }[request.param]
    where = {"graph": graph, "x0": {0, 3}}
    if request.param == "complete":
        where = {"n": 4, "x0": 0.5}
    return ExactChain(BUMPY, graph, {0, 3}, noise=noise), where | {"noise": noise}


@pytest.mark.filterwarnings("ignore:.*isolated")
@pytest.mark.parametrize(("method", "clock"), ENGINES)
def test_all_that_is_measured_with_a_profile_that_is_not_monotone(
    system, method, clock
):
    chain, where = system
    times, runs = [0.5, 2.25, 7.0], 100_000
    result = av.simulate(
        av.Tabulated(BUMPY),
        times=times,
        ages_at=[3.0],
        runs=runs,
        seed=2,
        method=method,
        clock=clock,
        **where,
    )
    laws = np.array([chain.law(t, clock) for t in times])
    for name, by_state in chain.observables().items():
        mean = laws @ by_state
        error = np.sqrt((laws @ by_state**2 - mean**2) / runs)
        assert_near(getattr(result, name), mean, error)
        assert getattr(result, f"{name}_err") == pytest.approx(error, rel=0.03)
    law = chain.law(3.0, clock)
    for opinion, ages in enumerate([result.ages_down, result.ages_up]):
        for age in range(3):
            share = chain.share(opinion, age)
            variance = law @ share**2 - (law @ share) ** 2
            assert_near(ages[0, age], law @ share, np.sqrt(variance / runs))


@pytest.mark.parametrize(("method", "clock"), ENGINES)
@pytest.mark.parametrize("values", [BUMPY, [1.0, 0.02], [0.0, 0.0, 0.7]])
@pytest.mark.parametrize("where", [{"n": 3}, {"graph": nx.complete_graph(3)}])
def test_consensus_where_the_bound_falls_and_engines_change(
    where, values, method, clock
):
    p_up, mean_time = ExactChain(values, nx.complete_graph(3), {0}).consensus()
    ends = av.run_to_consensus(
        av.Tabulated(values),
        1 / 3,
        runs=40_000,
        seed=3,
        method=method,
        clock=clock,
        **where,
    )
    assert_mean(ends.winner == 1, p_up)
    assert_mean(ends.time, mean_time)


@pytest.mark.parametrize(("method", "clock"), ENGINES)
def test_plain_consensus_time_follows_the_harmonic_sums(method, clock):
    n, up = 70, 20
    k = np.arange(1, n)
    weights = np.where(k <= up, (n - up) / (n - k), up / k)
    ends = av.run_to_consensus(
        av.Constant(0.5), up / n, n=n, runs=10_000, seed=4, method=method, clock=clock
    )
    assert_mean(ends.time, (n - 1) / n * weights.sum() / 0.5)
    assert_mean(ends.winner == 1, up / n)


@pytest.mark.parametrize("method", ["events", "auto"])
@pytest.mark.parametrize(
    ("profile", "x0", "end"),
    [
        (av.Rational(0.5, 0, 2), 0.1, 300),
        (av.Rational(1, 0, 1), 0.7, 100),
        (av.Exponential(1, 0, 0.5), 0.4, 200),
        (av.Rational(0.5, 1, 1), 0.02, 20),
        (av.Custom(lambda i: 0.02 + 0.9 * (i % 7 == 3), p_inf=0), 0.3, 30),
    ],
)
def test_large_populations_follow_the_mean_field(profile, x0, end, method):
    n, times = 50_000, np.geomspace(0.5, end, 8)
    result = av.simulate(profile, x0, times, n=n, runs=60, seed=5, method=method)
    theory = av.mean_field(profile, x0, times)
    # Finite size shifts a mean by about 1/n.
    assert_near(result.x, theory.x, result.x_err + 2 / n / SIGMAS)
    assert_near(result.x_young, theory.x_young, result.x_young_err + 2 / n / SIGMAS)


@pytest.mark.parametrize(
    "where",
    [
        {"n": 150, "method": "events"},
        {"n": 150, "method": "auto"},
        {"graph": nx.complete_graph(150), "method": "events"},
        {"graph": nx.complete_graph(150), "method": "auto"},
        {"n": 150, "method": "events", "snapshots_at": [5]},
    ],
)
def test_every_route_to_the_complete_graph_agrees_with_the_plain_rule(where):
    task = av.Rational(0.9, 0, 1), 0.4, [1, 8, 60]
    plain = av.simulate(*task, n=150, runs=8000, seed=6, method="attempts")
    other = av.simulate(*task, runs=8000, seed=7, **where)
    for name in "x", "x_young", "rho":
        error = np.hypot(getattr(plain, f"{name}_err"), getattr(other, f"{name}_err"))
        assert_near(getattr(other, name), getattr(plain, name), error)


@pytest.mark.parametrize("method", POISSON_METHODS)
@pytest.mark.parametrize("where", [{"n": 10_000}, {"graph": av.lattice(100, 100)}])
def test_ages_at_consensus_are_poisson(where, method):
    result = av.simulate(
        av.Rational(0.5, 0, 2),
        1,
        [2],
        ages_at=[2, 300],
        runs=4,
        seed=8,
        method=method,
        **where,
    )
    assert_near(result.x_young, np.exp(-2), np.sqrt(np.exp(-2) / 40_000))
    ages = np.arange(result.ages_up.shape[1])
    for t, shares in zip(result.ages_at, result.ages_up, strict=True):
        assert_near(shares @ ages, t, np.sqrt(t / 40_000))
        assert_near(shares @ (ages - t) ** 2, t, np.sqrt((2 * t * t + t) / 40_000))


@pytest.mark.parametrize(("method", "clock"), ENGINES)
def test_exit_probability_is_weighted_by_degree(method, clock):
    graph, up = nx.florentine_families_graph(), {"Medici", "Pazzi"}
    ends = av.run_to_consensus(
        av.Constant(1), up, graph=graph, runs=20_000, seed=9, method=method, clock=clock
    )
    assert_mean(ends.winner == 1, nx.volume(graph, up) / nx.volume(graph, graph))


@pytest.mark.parametrize("method", POISSON_METHODS)
def test_the_ring_follows_its_bessel_functions(method):
    n, p, t = 10_000, 0.5, np.array([1.0, 10.0, 60.0])
    result = av.simulate(
        av.Constant(p), 0.5, t, graph=av.lattice(n), runs=40, seed=10, method=method
    )
    decay = special.ive(0, 2 * p * t) + special.ive(1, 2 * p * t)
    assert_near(result.rho, n / (n - 1) / 2 * decay, result.rho_err)


@pytest.mark.parametrize("method", POISSON_METHODS)
def test_the_plateau_on_a_random_regular_graph(method):
    k, graph = 6, nx.random_regular_graph(6, 20_000, seed=11)
    result = av.simulate(
        av.Constant(1), 0.5, [20], graph=graph, runs=20, seed=11, method=method
    )
    # Walkers that have not yet met or escaped, and drift, move rho by less than this.
    transient = 1e-3
    assert_near(
        result.rho, (k - 2) / (2 * (k - 1)), result.rho_err + transient / SIGMAS
    )


@pytest.mark.parametrize(("method", "clock"), ENGINES)
def test_intervals_count_those_that_never_end(method, clock):
    """Two agents flip once, at the total rate 2 p, and never again."""
    result = av.flip_intervals(
        av.Constant(0.5),
        0.5,
        [1, 3],
        begun_by=2,
        n=2,
        runs=20_000,
        seed=12,
        method=method,
        clock=clock,
    )
    flipped = 1 - (np.exp(-2) if clock == "poisson" else 0.5**4)
    assert_near(result.begun / 20_000, flipped, np.sqrt(flipped * (1 - flipped) / 2e4))
    assert result.unfinished == result.begun
    assert result.survival.tolist() == [1, 1]


@pytest.mark.parametrize(("method", "clock"), ENGINES)
def test_intervals_without_aging_are_exponential(method, clock):
    p, x, t = 0.6, 0.3, np.array([0.5, 2, 6])
    result = av.flip_intervals(
        av.Constant(p), x, t, n=20_000, runs=40, seed=13, method=method, clock=clock
    )
    up, down = np.exp(-p * (1 - x) * t), np.exp(-p * x * t)
    assert_near(result.survival, (up + down) / 2, result.survival_err)
    # Each half has half the intervals, and feels the drift of x, which the sum hides.
    drift = p * t * np.sqrt(2 * p * x * (1 - x) * 12 / 20_000 / 40)
    for measured, exact in (result.survival_up, up), (result.survival_down, down):
        counting = np.sqrt(exact * (1 - exact) / (result.begun / 2))
        assert_near(measured, exact, np.hypot(counting, drift * exact))


@pytest.mark.parametrize("method", POISSON_METHODS)
def test_intervals_with_aging_follow_the_survival_product(method):
    """At x = 1/2 each attempt flips with chance p_i / 2."""
    profile, t, ages = (
        av.Tabulated([0.0, 0.4, 1.0]),
        np.array([0.5, 2, 6]),
        np.arange(60),
    )
    kept = np.cumprod(np.r_[1, 1 - profile(ages[:-1]) / 2])
    result = av.flip_intervals(
        profile, 0.5, t, n=20_000, runs=40, seed=14, method=method
    )
    assert_near(
        result.survival, stats.poisson.pmf(ages, t[:, None]) @ kept, result.survival_err
    )
