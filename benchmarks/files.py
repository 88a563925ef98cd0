"""`read_graph` against networkx's own reader, on a million rows."""

import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np

import agingvoter as av
from benchmarks.timing import Row, in_turn, speed_up


def rows() -> Iterator[Row]:
    links = np.random.default_rng(1).integers(200_000, size=(1_000_000, 2))
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a few rows repeat a link
        path = Path(folder, "links.txt")
        np.savetxt(path, links, "%d")
        times = in_turn(
            partial(av.read_graph, path),
            partial(nx.read_edgelist, path, nodetype=int),
            rounds=3,
        )
    yield "`read_graph`, 1e6 rows", "1x `networkx.read_edgelist`", speed_up(*times)
