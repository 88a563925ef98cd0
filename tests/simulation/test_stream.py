"""Without noise, a seed gives the runs that it gave in version 0.1.0.

Unfinished `reproduce` checkpoints depend on it. The checksums are that version's.
"""

import zlib

import networkx as nx
import numpy as np
import pytest

import agingvoter as av

PLACES = {
    "complete": {"n": 60},
    "lattice": {"graph": av.lattice(6, 6)},
    "wheel": {"graph": nx.wheel_graph(30)},
}
PINNED = {
    ("complete", "attempts", "poisson"): 2979266926,
    ("complete", "events", "poisson"): 2234730047,
    ("complete", "auto", "poisson"): 725054446,
    ("complete", "auto", "sequential"): 1115365433,
    ("lattice", "attempts", "poisson"): 2860583365,
    ("lattice", "events", "poisson"): 900604228,
    ("lattice", "auto", "poisson"): 3016061084,
    ("lattice", "auto", "sequential"): 1386021827,
    ("wheel", "attempts", "poisson"): 449330622,
    ("wheel", "events", "poisson"): 1949410809,
    ("wheel", "auto", "poisson"): 2705281740,
    ("wheel", "auto", "sequential"): 4103430246,
}


def checksum(place, method, clock):
    options = {"runs": 2, "seed": 1, "method": method, "clock": clock, **PLACES[place]}
    numbers = []
    for profile in av.Rational(0.9, 0, 1), av.Tabulated([0.3, 1, 0, 0.01]):
        curve = av.simulate(profile, 0.3, [0.5, 70], ages_at=[9], **options)
        named = av.simulate(profile, 0.6, [3], snapshots_at=[20], **options)
        waits = av.flip_intervals(profile, 0.5, [1, 4], **options)
        numbers += [curve.paths, curve.x_young, curve.rho, curve.ages_up]
        numbers += [named.states, named.ages, waits.survival]
    ends = av.run_to_consensus(av.Constant(1), 0.1, t_max=30, **options)
    numbers += [np.minimum(ends.time, 30).round(6), ends.winner]
    return zlib.crc32(repr([array.tolist() for array in numbers]).encode())


@pytest.mark.parametrize(("case", "expected"), PINNED.items(), ids=str)
def test_the_order_of_draws_is_that_of_the_first_release(case, expected):
    assert checksum(*case) == expected
