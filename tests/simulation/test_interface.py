"""The simulator as its users meet it: edge cases, errors, seeds and snapshots."""

import subprocess
import sys
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import agingvoter as av

AGING = av.Rational(0.5, 0, 2)
METHODS = ["attempts", "events", "auto"]
probabilities = st.sampled_from([0.0, 1.0]) | st.floats(0, 1)


@pytest.mark.filterwarnings("ignore:.*no minority")
@settings(derandomize=True, deadline=None, max_examples=150)
@given(
    values=st.lists(probabilities, min_size=1, max_size=5),
    x0=probabilities,
    n=st.integers(2, 70),
    method=st.sampled_from(METHODS),
    ring=st.booleans(),
    noise=probabilities,
)
def test_the_books_balance_in_any_run(values, x0, n, method, ring, noise):
    times = [0, 0.4, 30]
    where = {"graph": av.lattice(n)} if ring else {"n": n}
    result = av.simulate(
        av.Tabulated(values),
        x0,
        times,
        ages_at=times,
        noise=noise,
        runs=3,
        seed=1,
        method=method,
        **where,
    )
    assert result.x[0] == result.x_young[0] == round(x0 * n) / n
    assert result.ages_up.sum(axis=1) == pytest.approx(result.x)
    assert result.ages_down.sum(axis=1) == pytest.approx(1 - result.x)
    assert result.ages_up[:, 0] == pytest.approx(result.x_young)
    assert result.paths.mean(axis=0) == pytest.approx(result.x)
    assert result.x_err == pytest.approx(result.paths.std(axis=0, ddof=1) / 3**0.5)
    if not noise and (x0 in (0, 1) or not any(values)):
        assert np.all(result.paths == result.x[0])


def test_floats_for_counts_one_time_and_one_run():
    result = av.simulate(AGING, 0.1, 5, n=1e5)
    assert (result.n, result.runs, result.paths.shape) == (100_000, 1, (1, 1))
    assert np.isnan(result.x_err).all()
    assert result.m == 2 * result.x - 1
    assert result.rho == pytest.approx(2 * result.x * (1 - result.x) * 1e5 / (1e5 - 1))
    assert av.simulate(AGING, 0.1, 5, n=1e5, seed=result.seed).x == result.x
    assert len(repr(result)) < 100


@pytest.mark.parametrize("method", METHODS)
def test_each_repeated_time_gets_its_value(method):
    times = np.geomspace(1, 20, 15).astype(int)
    distinct, each = np.unique(times, return_inverse=True)
    assert distinct.size < times.size
    options = {"n": 200, "runs": 3, "seed": 1, "method": method}
    for measure, names in [
        (
            lambda t: av.simulate(AGING, 0.3, t, ages_at=t, snapshots_at=t, **options),
            "t x x_err x_young x_young_err rho rho_err paths "
            "ages_at ages_up ages_down snapshots_at states ages",
        ),
        (
            lambda t: av.flip_intervals(AGING, 0.3, t, **options),
            "t survival survival_err survival_up survival_down",
        ),
    ]:
        repeated, once = measure(times), measure(distinct)
        for name in names.split():
            expected = getattr(once, name).take(each, axis=int(name == "paths"))
            assert np.array_equal(getattr(repeated, name), expected), name


@pytest.mark.parametrize("where", [{"n": 100}, {"graph": av.lattice(10, 10)}])
@pytest.mark.parametrize(
    ("function", "options"),
    [
        (av.simulate, {"times": 1}),
        (av.flip_intervals, {"times": 1}),
        (av.run_to_consensus, {"t_max": 1}),
    ],
)
def test_a_minority_lost_to_rounding_is_announced(function, options, where, recwarn):
    for x0 in 0, 0.006, 0.994, 1:
        function(AGING, x0, **options, **where)
    assert not recwarn
    for x0, up in (0.001, 0), (0.005, 0), (0.999, 100):
        with pytest.warns(UserWarning, match=f"x0={x0} .* to {up} at") as caught:
            function(AGING, x0, **options, **where)
        assert caught[0].filename == __file__


def test_the_sequential_clock_makes_exactly_n_attempts_a_step():
    result = av.simulate(
        av.Constant(0), 0.5, [1], n=100, clock="sequential", snapshots_at=[0.29, 7]
    )
    assert result.ages.sum(axis=1).tolist() == [29, 700]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("x0", "winner"), [(0, -1), (1, 1)])
def test_consensus_at_the_start_takes_no_time(x0, winner, method):
    ends = av.run_to_consensus(AGING, x0, n=2, runs=2, method=method)
    assert (ends.time.tolist(), ends.winner.tolist()) == ([0, 0], [winner] * 2)


@pytest.mark.parametrize("where", [{"n": 2000}, {"graph": av.lattice(40, 40)}])
def test_a_frozen_run_is_reported_as_unfinished(where):
    ends = av.run_to_consensus(av.Exponential(0.5, 0, 0.5), 0.4, seed=1, **where)
    assert (ends.time[0], ends.winner[0]) == (np.inf, 0)


@pytest.mark.parametrize("method", METHODS)
def test_runs_on_a_disconnected_graph_end(method):
    pairs = nx.Graph([(0, 1), (2, 3)])
    with pytest.warns(UserWarning, match="2 components"):
        ends = av.run_to_consensus(
            av.Constant(1),
            {0, 2},
            graph=pairs,
            runs=4000,
            seed=1,
            t_max=1e8,
            method=method,
        )
    assert np.array_equal(ends.winner == 0, np.isinf(ends.time))
    assert np.mean(ends.winner == 0) == pytest.approx(0.5, abs=4.5 * 0.5 / 4000**0.5)


@pytest.mark.parametrize("method", METHODS)
def test_snapshots_follow_the_nodes_whatever_their_labels(method):
    graph = nx.relabel_nodes(nx.karate_club_graph(), lambda k: f"member {33 - k}")
    graph = nx.Graph(graph.edges)
    start = {"member 3", "member 33", "member 20", "member 0"}
    result = av.simulate(
        AGING, start, [0, 2], graph=graph, snapshots_at=[0, 2], seed=2, method=method
    )
    first, last = (dict(zip(result.nodes, row, strict=True)) for row in result.states)
    assert {node for node in first if first[node] == 1} == start
    assert result.rho[1] == np.mean([last[u] != last[v] for u, v in graph.edges])
    assert result.x_young[1] == np.mean((result.states[1] == 1) & (result.ages[1] == 0))


def test_those_who_start_at_plus_one_are_picked_anew_each_run():
    star = av.simulate(AGING, 0.2, [0], graph=nx.star_graph(4), runs=4000, seed=3)
    assert abs(star.rho[0] - (0.2 * 1 + 0.8 * 0.25)) < 4.5 * star.rho_err[0]


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"profile": lambda i: 0.5}, TypeError, "profile.*Custom"),
        ({"x0": 1.5}, ValueError, "x0.*between 0 and 1.*1.5"),
        ({"x0": float("nan")}, ValueError, "x0"),
        ({"x0": "0.1"}, TypeError, "x0"),
        ({"x0": {1, 2}}, TypeError, "x0.*graph="),
        ({"x0": {99}, "n": None, "graph": av.lattice(5)}, ValueError, "x0: 99"),
        ({"x0": [1, 0, 1], "n": None, "graph": av.lattice(3)}, ValueError, "once"),
        ({"times": []}, ValueError, "times.*at least one"),
        ({"times": [2, 1]}, ValueError, "times.*increasing"),
        ({"times": [-1]}, ValueError, "times.*-1"),
        ({"times": [1e9]}, ValueError, r"times.*1e\+08"),
        ({"ages_at": [np.inf]}, ValueError, "ages_at"),
        ({"n": 1}, ValueError, "n must.*2"),
        ({"n": 10.5}, ValueError, "n must.*10.5"),
        ({"n": 1e12}, ValueError, "n must.*1,000,000,000"),
        ({"n": None}, ValueError, "neither"),
        ({"graph": av.lattice(5)}, ValueError, "both"),
        ({"noise": 1.5}, ValueError, "noise.*between 0 and 1.*1.5"),
        ({"noise": -0.1}, ValueError, "noise.*-0.1"),
        ({"noise": True}, TypeError, "noise"),
        ({"runs": 0}, ValueError, "runs"),
        ({"runs": True}, TypeError, "runs"),
        ({"runs": 1e8, "times": np.arange(1e5)}, ValueError, "memory"),
        ({"seed": -1}, ValueError, "seed"),
        ({"seed": 1.5}, TypeError, "seed"),
        ({"clock": "wall"}, ValueError, "clock.*'poisson'"),
        ({"clock": "sequential", "method": "events"}, ValueError, "needs clock"),
        ({"workers": 0}, ValueError, "workers"),
        ({"executor": "dask"}, TypeError, "executor"),
        ({"progress": "yes"}, TypeError, "progress"),
        ({"profile": av.Custom(lambda i: i / 50, p_inf=1)}, ValueError, "age 51"),
    ],
)
def test_bad_input_is_named(change, error, message):
    with pytest.raises(error, match=message):
        av.simulate(**{"profile": AGING, "x0": 0.1, "times": [1], "n": 10} | change)


def test_bad_limits_of_the_other_ensembles_are_named():
    with pytest.raises(ValueError, match="t_max.*inf"):
        av.run_to_consensus(AGING, 0.1, n=10, t_max=np.inf)
    with pytest.raises(ValueError, match="begun_by.*-1"):
        av.flip_intervals(AGING, 0.1, [1], n=10, begun_by=-1)


def test_memory_is_at_most_16_bytes_an_agent_and_flat_in_runs(monkeypatch):
    # Batches grow with the machine's speed; a small cap keeps that out of the peak.
    monkeypatch.setattr(
        "agingvoter.simulation.running.dispatch.MOST_BATCH_COUNTS", 1024
    )

    def peak(**size):
        tracemalloc.start()
        av.simulate(AGING, 0.3, [1], workers=1, seed=1, **size)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    av.simulate(AGING, 0.3, [1], n=2)
    assert 4e6 < peak(n=1e6, runs=3) < 16e6
    assert peak(n=2, runs=1e6) - peak(n=2, runs=5e5) < 1.2 * 8 * 5e5


def test_import_loads_no_plotting_or_widget_library():
    code = "import sys, agingvoter; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "agingvoter" in loaded
    assert not {"matplotlib", "ipywidgets", "IPython", "distributed"} & set(loaded)
