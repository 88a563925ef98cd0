"""From a table to a graph, once its layout is known, accounting for every row."""

from collections.abc import Hashable, Iterable
from itertools import islice, product

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from agingvoter.graphs._warn import counted
from agingvoter.graphs.reading import columns, headers
from agingvoter.graphs.reading.headers import Columns
from agingvoter.graphs.reading.table import SPACES, Ints, Table, skipped
from agingvoter.graphs.reading.words import has_lost_digits

Link = tuple[Hashable, Hashable]
TWO_SIDED = "it is bipartite, so nodes are ('left', k) and ('right', k)"


def graph_of(
    nodes: Iterable[Hashable], links: Iterable[Link], *, directed: bool = False
) -> nx.Graph:
    """Return a DiGraph only if links are `directed` and some link is one-way."""
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(links)
    return undirected_if_mutual(graph)


def _large_graph(nodes: NDArray[np.object_], links: Ints) -> nx.Graph:
    """Return what add_edges_from would, for links given as positions in `nodes`.

    Filling one node's neighbours at a time is faster, as it stays in the cache.
    """
    link, distinct = pd.factorize(links.min(axis=1) * len(nodes) + links.max(axis=1))
    attributes = np.fromiter(({} for _ in distinct), object)  # one for both ends
    order = np.argsort(links.ravel(), kind="stable")
    entries = zip(
        nodes[links.ravel()[order ^ 1]], attributes[link[order // 2]], strict=True
    )
    graph = nx.empty_graph(nodes.tolist())
    degrees = np.bincount(links.ravel(), minlength=len(nodes)).tolist()
    for (_, neighbours), degree in zip(graph.adjacency(), degrees, strict=True):
        neighbours.update(islice(entries, degree))
    return graph


def undirected_if_mutual(graph: nx.Graph) -> nx.Graph:
    if graph.is_directed() and all(graph.has_edge(v, u) for u, v in graph.edges()):
        return nx.Graph(graph)
    return graph


def edge_list(
    table: Table,
    names: tuple[str, ...],
    ends: Columns,
    weight: int | None,
    declared: set[str],
    remarks: list[str],
) -> nx.Graph:
    """Read one link from each row. Nodes come in the order of their first mention."""
    table.refuse(
        table.lengths <= max(ends), "does not name two nodes; complete it or delete it"
    )
    pairs = np.column_stack([table.column(k) for k in ends])
    _refuse_broken_names(table, names, pairs)
    label, missing = labels(table, pairs, np.arange(len(table)).repeat(2), remarks)
    if (dropped := missing[pairs[:, 0]] | missing[pairs[:, 1]]).any():
        remarks.append(f"{skipped(table.lines[dropped], 'row')}, for a missing end")
        table, pairs = table[~dropped], pairs[~dropped]
    if not len(table):
        raise ValueError(f"the file holds no links in columns {ends}")

    if "bipartite" in declared:
        remarks.append(TWO_SIDED)
        pairs = pairs + np.array([0, len(label)])
        label = np.fromiter(product(("left", "right"), label), object)
    absent = np.isin(table.lines, table.weightless)
    if weight is not None:
        absent |= columns.zeros(table, weight)
    if absent.any():
        remarks.append(f"took {counted(absent.sum(), 'row')} of weight 0 for no link")
    mentions, words = pd.factorize(pairs.ravel())
    place, nodes = pd.factorize(label[words])  # 7 and 7.0 are one node
    links = place[mentions].reshape(-1, 2)[~absent]
    if "directed" in declared:
        graph = graph_of(nodes, zip(*nodes[links].T, strict=True), directed=True)
    else:
        graph = _large_graph(nodes, links)
    if repeats := np.count_nonzero(~absent) - graph.number_of_edges():
        remarks.append(f"merged {counted(repeats, 'row')} repeating an earlier link")
    return graph


def _refuse_broken_names(table: Table, names: tuple[str, ...], pairs: Ints) -> None:
    words = table.words
    sources, targets = pairs.T
    broken = words.that(lambda text: "\n" in text)
    table.refuse(
        broken[sources] | broken[targets],
        "has a name that runs over several lines; check its quotes",
    )
    table.refuse(
        words.that(lambda text: text[:1] == "(" and ")" not in text)[sources],
        "has a tuple for a name, cut at the delimiter; number the nodes before "
        "saving, with networkx.convert_node_labels_to_integers",
    )
    if names:
        heading = words.that(set(names).__contains__)
        alike = heading[sources] & heading[targets]
        alike[alike] = [row.cells == names for row in table[alike].head(len(table))]
        table.refuse(alike, "repeats the header; delete it")


def width_doubt(table: Table, names: tuple[str, ...]) -> str:
    """Point out a row in which a name may have been cut in two."""
    expected = max(len(names), 2) if names else int(np.bincount(table.widths).argmax())
    if table.width <= 2:
        return ""
    cut = np.zeros(len(table), bool)
    if table.delimiter == SPACES and not names:
        is_word = np.isnan(table.words.values) & ~table.words.nobody
        cells, rows = table.from_column(2)
        cut[rows[is_word[cells]]] = True
        cut &= is_word[table.column(0)] | is_word[table.column(1)]
    faulty = cut | (table.widths > expected)
    k = faulty.argmax()
    return table.complaint(
        faulty,
        f"has {table.widths[k]} cells where {2 if cut[k] else expected} were "
        "expected; quote any name that holds the delimiter",
    )


def adjacency_list(table: Table, first: int, remarks: list[str]) -> nx.Graph:
    """Read from each row a node and, from column `first` on, its neighbours."""
    owners = table.column(0)
    others, rows = table.from_column(first)
    everyone = np.concatenate([owners, others])
    label, missing = labels(table, everyone, np.r_[: len(table), rows], remarks)
    lost = missing[owners][rows] | missing[others]
    if (noted := lost & (others > 0)).any():
        remarks.append(
            f"{skipped(table.lines[rows[noted]], 'link')}, for a missing end"
        )
    links = zip(label[owners[rows[~lost]]], label[others[~lost]], strict=True)
    return graph_of(label[owners[~missing[owners]]], links)


def labels(
    table: Table, cells: Ints, rows: Ints, remarks: list[str]
) -> tuple[NDArray[np.object_], NDArray[np.bool_]]:
    """Return the node that each word names, and whether it names none.

    Nodes are ints if all of `cells` are whole numbers, and else text.
    """
    words, cells = table.words, cells.ravel()
    used = np.zeros(len(words.texts), bool)
    used[cells] = True
    used &= ~words.nobody
    among_numbers = 2 * (used & ~words.whole).sum() < used.sum()
    among_numbers |= (used & words.whole).any() and not (
        used & ~words.whole & ~words.gaps
    ).any()
    missing = words.gaps if among_numbers else words.nobody
    odd = used & ~words.whole & ~missing
    if not odd.any():
        return np.array(words.integers, object), missing

    rounded = np.zeros(len(table), bool)
    rounded[rows[words.that(has_lost_digits)[cells]]] = True
    table.refuse(
        rounded,
        "has a long number that a spreadsheet has rounded, so nodes may have merged; "
        "export the column again, as text",
    )
    if among_numbers:
        places = np.flatnonzero(odd[cells])
        for row in map(table.row, rows[places[:100]]):
            if headers.named_ends(row.cells):
                raise ValueError(
                    row.says("looks like a header among the links; delete it")
                )
        remarks.append(
            f"kept all labels as text, because line {table.lines[rows[places[0]]]} "
            f"has {words.texts[cells[places[0]]]!r} among whole numbers"
        )
    texts = [
        str(number) if number is not None and "e" in text else text  # R's 1e+05
        for text, number in zip(words.texts, words.integers, strict=True)
    ]
    return np.array(texts, object), missing
