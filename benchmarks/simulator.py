"""The simulator against its targets. N is 1e5 and there is one worker, unless said."""

import itertools
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import networkx as nx
from numpy.typing import ArrayLike

import agingvoter as av
from agingvoter import paper
from agingvoter.graphs.network import Network, as_network
from agingvoter.profiles import Profile
from benchmarks.peers import c_loop, sponet_loop
from benchmarks.timing import Row, in_turn, speed_up

N = 100_000
POWER_LAW = paper.FIGURES[2]
AGING = POWER_LAW.profiles[0]
PLAIN = av.Constant(1)
RUNS = 100  # our runs are too short to time one by one

# Profiles and starts on which no engine has an easy time, each run to t = 100.
AWKWARD = [
    (av.Rational(0.5, 1, 1), 0.1),
    (av.Rational(0.01, 1, 20), 0.001),
    (av.Constant(1), 0.5),
    (av.Constant(1), 0.08),
    (av.Constant(0.3), 0.5),
    (av.Constant(0.02), 0.5),
    (av.Rational(1, 0, 1), 0.5),
    (av.Exponential(1, 0, 0.5), 0.45),
    (av.Tabulated([0] * 30 + [1, 0.02]), 0.4),
    (av.Custom(lambda i: 1.0 * (i % 20 == 19), p_inf=0), 0.3),
]

# Profiles, starts and noises, from hardly any to nothing else; each run to t = 50.
NOISY = [
    (AGING, 0.5, 0.001),
    (AGING, 0.1, 0.03),
    (AGING, 0.1, 0.075),
    (AGING, 0.1, 0.3),
    (PLAIN, 0.08, 0.01),
    (PLAIN, 0.5, 1.0),
    (av.Constant(0.02), 0.5, 0.001),
    (av.Constant(0), 0.5, 0.15),
    (av.Exponential(1, 0, 0.5), 0.45, 0.0001),
    (av.Rational(0.5, 1, 1), 0.1, 0.1),
]


def ours(
    profile: Profile,
    x0: float,
    times: ArrayLike,
    network: Network | None = None,
    **options: Any,
) -> Callable[[], object]:
    """Return a function that calls `simulate`, with a new seed each time."""
    seeds = itertools.count()
    options = {"workers": 1, "progress": False, **options}
    options |= {"graph": network} if network else {"n": N}
    return lambda: av.simulate(profile, x0, times, seed=next(seeds), **options)


def paper_rows() -> Iterator[Row]:
    """The paper's curves; we measure at its figures' times, the C loop at the end."""
    totals = [0.0, 0.0, 0.0]
    for figure in (paper.FIGURES[number] for number in (2, 5, 6, 8)):
        for profile in figure.profiles:
            task = profile, figure.x0, int(figure.times[-1]), N
            seconds = in_turn(
                ours(profile, figure.x0, figure.times, runs=RUNS),
                c_loop(*task),
                c_loop(*task, stop_at_consensus=False),
            )
            seconds[0] /= RUNS
            totals = [a + b for a, b in zip(totals, seconds, strict=True)]
            if profile == AGING:
                work = "Rational(0.5, 0, 2), x0 = 0.1, t = 1000"
                yield work, "50x the C loop", speed_up(*seconds[:2])
    yield "the ten main curves", "50x the C loop", speed_up(totals[0], totals[1])
    yield "the same, if the C loop runs on after consensus", "", speed_up(*totals[::2])


def auto_rows() -> Iterator[Row]:
    """The worst case for method="auto", and the plain model against SPoNet."""
    for clock in "poisson", "sequential":
        # The worst of many noisy ratios is mostly noise, unless each has many rounds.
        timings = [
            in_turn(ours(p, x0, 100, clock=clock), c_loop(p, x0, 100, N), rounds=21)
            for p, x0 in AWKWARD
        ]
        worst = max(timings, key=lambda seconds: seconds[0] / seconds[1])
        work = f'"auto", {clock} clock: the worst of {len(AWKWARD)} awkward profiles'
        yield work, "0.8x the C loop", speed_up(*worst)
    seconds = in_turn(ours(PLAIN, 0.5, 100), sponet_loop(0.5, 100, N))
    yield "Constant(1), x0 = 0.5, t = 100", "5x SPoNet", speed_up(*seconds)


def noise_rows() -> Iterator[Row]:
    """With noise, against the C loop given the same noise."""
    seconds = in_turn(
        ours(AGING, 0.1, 1000, noise=0.001, runs=10),
        c_loop(AGING, 0.1, 1000, N, noise=0.001),
    )
    work = "Rational(0.5, 0, 2), x0 = 0.1, t = 1000, noise 0.001"
    yield work, "10x the C loop", speed_up(seconds[0] / 10, seconds[1])
    lattice = as_network(av.lattice(316, 316))
    for place, network, clock in [
        ("complete graph", None, "poisson"),
        ("complete graph", None, "sequential"),
        ("316 x 316 lattice", lattice, "poisson"),
    ]:
        n = network.n if network else N
        timings = [
            in_turn(
                ours(p, x0, 50, network, noise=noise, clock=clock),
                c_loop(p, x0, 50, n, network, noise=noise),
                rounds=9,
            )
            for p, x0, noise in NOISY
        ]
        worst = max(timings, key=lambda seconds: seconds[0] / seconds[1])
        work = f"{place}, {clock} clock: the worst of {len(NOISY)} noisy cases"
        yield work, "0.8x the C loop", speed_up(*worst)


def network_rows() -> Iterator[Row]:
    """A random regular graph and a lattice, both converted ahead."""
    for name, graph in [
        ("10-regular graph", nx.random_regular_graph(10, N, seed=0)),
        ("316 x 316 lattice", av.lattice(316, 316)),
    ]:
        network = as_network(graph)
        seconds = in_turn(
            ours(PLAIN, 0.5, 100, network), sponet_loop(0.5, 100, network.n, network)
        )
        yield f"{name}: Constant(1), x0 = 0.5", "15x SPoNet", speed_up(*seconds)
        for x0 in 0.1, 0.5:
            seconds = in_turn(
                ours(AGING, x0, 1000, network),
                c_loop(AGING, x0, 1000, network.n, network),
            )
            work = f"{name}: Rational(0.5, 0, 2), x0 = {x0}, t = 1000"
            yield work, "5x the C loop", speed_up(*seconds)


def scale_rows() -> Iterator[Row]:
    """More workers, and more agents."""
    task = AGING, POWER_LAW.x0, POWER_LAW.times
    seconds = in_turn(
        ours(*task, runs=400, workers=2), ours(*task, runs=400), clock=time.perf_counter
    )
    yield "two workers, 400 runs, by the wall clock", "1.7x one", speed_up(*seconds)
    base = _peak_memory(n=2)
    measured = f"{(_peak_memory(n=10**8) - base) / 1e8:.1f} bytes an agent"
    yield "memory, N = 1e8 to t = 10", "16 bytes an agent", measured
    growth = _peak_memory(n=2, runs=10**7) - _peak_memory(n=2, runs=10**6)
    yield "memory for each run, beside paths", "0", f"{growth / 9e6 - 8:.1f} bytes"


def cold_start_rows() -> Iterator[Row]:
    """The README's example in a new process, with an empty cache and a full one."""
    readme = (Path(__file__).parents[1] / "README.md").read_text(encoding="utf-8")
    example = readme.split("```python\n")[1].split("```")[0]
    code = f"{example}\nimport time; print(time.process_time())"
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        for state, target in ("empty", "10 CPU s"), ("full", ""):
            said = subprocess.check_output(
                [sys.executable, "-c", code], env=environment
            )
            seconds = f"{float(said.split()[-1]):.1f} CPU s"
            yield f"the README's example, with the cache {state}", target, seconds


def _peak_memory(n: int, runs: int = 1) -> int:
    """Return the peak resident bytes of a new process that simulates (Linux only)."""
    code = (
        f"import agingvoter as av; av.simulate(av.{AGING}, 0.1, 10, n={n}, "
        f"runs={runs}, workers=1, progress=False); "
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    quietly = [sys.executable, "-W", "ignore"]  # two agents have no minority of a tenth
    return 1024 * int(subprocess.check_output([*quietly, "-c", code]))
