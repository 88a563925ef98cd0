"""Check a request, and turn it into a Job for the compiled code."""

import numbers
import reprlib
import secrets
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from agingvoter import _checks
from agingvoter._ages import oldest_age
from agingvoter._checks import Floats
from agingvoter.graphs.network import Network, as_network
from agingvoter.profiles import Profile, checked_profile
from agingvoter.simulation.state import ACTIVATIONS, ATTEMPTS, DISAGREEMENTS, Job

MAX_AGENTS = 10**9
MAX_RUNS = 10**8
MAX_TIME = 1e8

NO_TIMES = np.empty(0)
NO_POSITIONS = np.empty(0, np.int32)


class Settings(NamedTuple):
    """The checked arguments that every kind of ensemble has, as its result has them."""

    profile: Profile
    x0: float
    n: int
    runs: int
    seed: int
    clock: str
    method: str
    graph: Network | None
    start: NDArray[np.int32] | None


def check_settings(
    profile: object,
    x0: object,
    n: object,
    graph: object,
    runs: object,
    seed: object,
    clock: object,
    method: object,
) -> Settings:
    """Check the arguments, and draw a seed if there is none."""
    profile = checked_profile(profile)
    runs = _checks.whole("runs", runs, 1, MAX_RUNS)
    seed = _checked_seed(seed)
    clock = _checks.one_of("clock", clock, ("poisson", "sequential"))
    method = _checks.one_of("method", method, ("auto", "attempts", "events"))
    if (method, clock) == ("events", "sequential"):
        raise ValueError(
            "method='events' needs clock='poisson'; with clock='sequential' "
            "use method='attempts' or 'auto'"
        )
    if (n is None) == (graph is None):
        raise ValueError(
            "give either n (for the complete graph) or graph, "
            f"got {'neither' if n is None else 'both'}"
        )
    network = None if graph is None else as_network(graph)
    n = _checks.whole("n", n if network is None else network.n, 2, MAX_AGENTS)
    start, lone_number = None, isinstance(x0, np.ndarray) and x0.ndim == 0
    if isinstance(x0, Iterable) and not isinstance(x0, str) and not lone_number:
        start = _checked_start(x0, network)
        x0 = start.size / n
    x0 = _checks.probability("x0", x0)
    return Settings(profile, x0, n, runs, seed, clock, method, network, start)


def _checked_seed(seed: object) -> int:
    if seed is None:
        return secrets.randbits(63)
    if isinstance(seed, bool) or not isinstance(seed, numbers.Integral):
        raise TypeError(f"seed must be an integer or None, got {reprlib.repr(seed)}")
    if int(seed) < 0:
        raise ValueError(f"seed must be 0 or more, got {seed}")
    return int(seed)


def _checked_start(x0: Iterable[Any], network: Network | None) -> NDArray[np.int32]:
    if network is None or isinstance(x0, dict):
        raise TypeError(
            "x0 must be a fraction between 0 and 1, or with graph= the set of nodes "
            f"that start at +1, got {reprlib.repr(x0)}"
        )
    try:
        positions = network.positions(x0)
    except ValueError as error:
        raise ValueError(f"x0: {error}") from None
    start = np.unique(positions)
    if start.size < positions.size:
        raise ValueError(
            f"x0 must name each node that starts at +1 once, got {reprlib.repr(x0)}; "
            "it is a set of nodes, not a list of opinions"
        )
    return start


def plan(
    settings: Settings,
    workers: int,
    stops: Floats,
    *,
    ages_at: Floats = NO_TIMES,
    snapshots_at: Floats = NO_TIMES,
    to_consensus: bool = False,
    lengths: Floats = NO_TIMES,
    begun_by: float = 0.0,
) -> Job:
    """Make the job, unless it would not fit in memory with `workers` at work here."""
    n, network = settings.n, settings.graph
    named = network is not None or snapshots_at.size > 0 or lengths.size > 0
    events = ACTIVATIONS if named else DISAGREEMENTS
    if settings.method == "events":
        engines = (events, events)
    elif settings.method == "attempts" or settings.clock == "sequential":
        engines = (ATTEMPTS, ATTEMPTS)
    else:
        engines = (ATTEMPTS, events)

    oldest = oldest_age(stops[-1], depth=231)  # passed with a chance below 1e-100
    constant_from = settings.profile.constant_from
    ages = 1 + (oldest if constant_from is None else min(oldest, constant_from))
    per_agent = {ATTEMPTS: 4, DISAGREEMENTS: 12, ACTIVATIONS: 49}[engines[1]]
    per_worker = n * (per_agent + 8 * bool(lengths.size)) + 48 * ages_at.size * oldest
    per_run = 16 if to_consensus else 0 if lengths.size else 8 * stops.size
    _checks.fits_in_memory(
        f"n={n:,} with runs={settings.runs:,}, workers={workers} and "
        f"{stops.size:,} times up to t={stops[-1]:g}",
        workers * per_worker
        + settings.runs * per_run
        + 13 * snapshots_at.size * n
        + 24 * ages,
    )

    p = _table(settings.profile, ages)
    hazard, guide = _hazard(p) if ACTIVATIONS in engines else (NO_TIMES, NO_POSITIONS)
    return Job(
        key=np.random.SeedSequence(settings.seed).generate_state(4, np.uint64),
        n=n,
        indptr=np.empty(0, np.int64) if network is None else network.indptr,
        indices=NO_POSITIONS if network is None else network.indices,
        degree=0 if network is None else _common_degree(network),
        fragmented=network is not None and to_consensus and network.components > 1,
        first_up=round(settings.x0 * n),
        start=NO_POSITIONS if settings.start is None else settings.start,
        named=named,
        sequential=settings.clock == "sequential",
        engine=engines[0],
        other_engine=engines[1],
        oldest=oldest,
        p=p,
        ceiling=_ceiling(p) if DISAGREEMENTS in engines else NO_TIMES,
        hazard=hazard,
        guide=guide,
        stops=stops,
        ages_row=_rows(stops, ages_at),
        snapshot_row=_rows(stops, snapshots_at),
        to_consensus=to_consensus,
        lengths=lengths,
        begun_by=begun_by,
    )


def _common_degree(network: Network) -> int:
    degrees = np.diff(network.indptr)
    return int(degrees[0]) if np.all(degrees == degrees[0]) else 0


def _table(profile: Profile, ages: int) -> Floats:
    p = np.empty(ages)
    for first in range(0, ages, 2**16):  # in pieces, to keep temporaries small
        p[first : first + 2**16] = profile(np.arange(first, min(first + 2**16, ages)))
    return p


def _ceiling(p: Floats) -> Floats:
    if np.all(p[1:] <= p[:-1]):
        return p
    return np.maximum.accumulate(p[::-1])[::-1].copy()


def _hazard(p: Floats) -> tuple[Floats, NDArray[np.int32]]:
    """Return the hazard below each age, then the last age's own; and a guide to it."""
    hazard = np.zeros(p.size + 1)
    with np.errstate(divide="ignore"):
        np.log1p(-p, out=hazard[1:])
    np.minimum(-hazard, 50, out=hazard)  # p = 1: more than any allowance ever drawn
    hazard += 0.0  # -0.0 would turn "never" into minus infinity
    np.cumsum(hazard[:-1], out=hazard[:-1])
    steps = 2**13
    levels = np.arange(steps + 2) * (hazard[-2] / steps)
    guide = np.searchsorted(hazard[:-1], levels, side="right") - 1
    return hazard, guide.astype(np.int32)


def _rows(stops: Floats, wanted: Floats) -> NDArray[np.int64]:
    rows = np.full(stops.size, -1, np.int64)
    rows[np.searchsorted(stops, wanted)] = np.arange(wanted.size)
    return rows
