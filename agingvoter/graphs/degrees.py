"""A distribution of degrees, from a number, a table of shares or a graph."""

import math
import reprlib
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
from scipy import sparse

from agingvoter import _checks
from agingvoter.graphs.network import MAX_NODES, Network, as_network


def degree_shares(degrees: Any) -> dict[int, float]:
    """Return the share of agents with each degree that occurs, lowest degree first."""
    if isinstance(degrees, Real):
        return {_checks.whole("degrees", degrees, 1, MAX_NODES): 1.0}
    if isinstance(degrees, Mapping):
        return _checked_shares(degrees)
    network = _network(degrees)
    found, counts = np.unique(np.diff(network.indptr), return_counts=True)
    return dict(zip(found.tolist(), (counts / network.n).tolist(), strict=True))


def _checked_shares(table: Mapping[Any, Any]) -> dict[int, float]:
    shares = {}
    for key, share in table.items():
        k = _checks.whole("each key of degrees", key, 0, MAX_NODES)
        shares[k] = _checks.real(f"degrees[{k}]", share)
        if not 0 <= shares[k] < math.inf:
            raise ValueError(f"degrees[{k}] must be between 0 and 1, got {share}")
    total = sum(shares.values())
    if abs(total - 1) > 1e-6:
        raise ValueError(
            f"degrees must map each degree to its share, and the shares must add up "
            f"to 1, got {total:.7g}; divide counts by their sum, or pass the graph"
        )
    shares = {k: shares[k] / total for k in sorted(shares) if shares[k]}
    if max(shares) == 0:
        raise ValueError("degrees must give some agents a neighbour, got only degree 0")
    return shares


def _network(graph: Any) -> Network:
    if isinstance(graph, Network):
        return graph
    if not sparse.issparse(graph):
        import networkx as nx

        if not isinstance(graph, nx.Graph):
            raise TypeError(
                "degrees must be a whole number, a dict {degree: share}, a networkx "
                f"graph or a scipy sparse matrix, got {reprlib.repr(graph)}"
            )
    try:
        return as_network(graph)
    except (TypeError, ValueError) as error:
        raise type(error)(f"degrees: {error}") from None
