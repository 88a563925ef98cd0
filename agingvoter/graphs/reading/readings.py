"""Read a table only if one reading of it stands; else offer each that does.

A reading is a place where the links start (headers.py) and a layout: a matrix
(matrices.py), a node and its neighbours in each row (neighbours.py), or a link in each
row, with its ends and weight in certain columns (columns.py). layouts.py makes the
graph.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import networkx as nx
import numpy as np

from agingvoter.graphs._warn import counted
from agingvoter.graphs.reading import columns, headers, layouts, neighbours, table
from agingvoter.graphs.reading.headers import Start
from agingvoter.graphs.reading.matrices import as_matrix, refuse_a_spoilt_matrix
from agingvoter.graphs.reading.table import SPACES, Table

Options = dict[str, Any]  # the keywords of read_graph that are not None

_DECLARATIONS = {
    "directed": r"\s*(%\s*asym\b|#\s*directed graph)",
    "bipartite": r"\s*%\s*bip\b",
    "konect": r"\s*%\s*(sym|asym|bip) ",
}
# The column in which the neighbours start, and the evidence for each such layout.
_LISTS = {"adjacency": (1, neighbours.fit), "sif": (2, neighbours.fit_as_sif)}
_MOST_OFFERS = 8


@dataclass(frozen=True)
class Reading:
    """One way to read a table, and the keywords that ask for it."""

    options: Options
    build: Callable[[list[str]], nx.Graph]  # adds its remarks to the list
    doubt: str = ""  # why it cannot be taken for granted
    remarks: tuple[str, ...] = ()


def read_table(text: str, given: Options, remarks: list[str]) -> nx.Graph:
    """Return the graph, adding to `remarks` whatever was ignored."""
    lines = table.with_habits_undone(text.split("\n"))
    cells = table.split(lines, given.get("delimiter") or _delimiter(lines), remarks)
    if not len(cells):
        raise ValueError("the file holds no links; each row should name two nodes")
    preamble = lines[: cells.lines[np.isin(cells.lines, cells.marked).argmin()]]
    del lines
    declared = {
        fact
        for fact, pattern in _DECLARATIONS.items()
        if any(re.match(pattern, line, re.IGNORECASE) for line in preamble)
    }
    readings = list(_readings(cells, given, declared))
    if len(readings) > 1 or readings[0].doubt:
        raise ValueError(_question(readings[:_MOST_OFFERS], given))
    remarks += readings[0].remarks
    return readings[0].build(remarks)


def _question(readings: list[Reading], given: Options) -> str:
    doubts, offers = [], []
    for reading in readings:
        try:
            graph = reading.build([])
        except ValueError as error:
            doubts.append(str(error))
            continue
        doubts.append(reading.doubt)
        call = ", ".join(f"{k}={v!r}" for k, v in (given | reading.options).items())
        size = counted(len(graph), "node"), counted(graph.number_of_edges(), "link")
        offers.append(f"read_graph(path, {call})  # {size[0]}, {size[1]}")
    doubt = "; or ".join(filter(None, dict.fromkeys(doubts)))
    return (
        "\n".join([f"{doubt}. To read it, choose:", *offers]) if offers else doubts[0]
    )


def _delimiter(lines: list[str]) -> str:
    """Prefer a delimiter that reveals a header, then one that reveals numbers."""

    def evidence(delimiter: str) -> tuple[bool, bool]:
        try:
            rows = table.split(top, delimiter, []).head(100)
        except ValueError:
            return False, False
        numeric = 2 * sum(map(headers.starts_with_numbers, rows)) > len(rows)
        # Any title can hold the words "from" and "to", so they count for no spaces.
        named = any(headers.named_ends(row.cells) for row in rows[:20])
        return delimiter != SPACES and named, numeric

    top = lines[:300]
    if sum(line.count('"') for line in top) % 2:  # cut inside a quoted note
        top = [*top, '"']
    return max(table.plausible_delimiters(lines), key=evidence)


def _readings(cells: Table, given: Options, declared: set[str]) -> Iterator[Reading]:
    header, layout = given.get("header"), given.get("layout")
    if "columns" in given or "weight" in given or "konect" in declared:
        layout = layout or "edges"
    if layout is None and header is None:
        neighbours.refuse_rows_without_their_node(cells)
    if layout == "matrix" or (layout is None and cells.width > 2):
        matrix = as_matrix(cells, header)
        if matrix and (layout or matrix.sure):
            yield Reading({}, matrix.graph)
            return
        if layout:
            raise ValueError("layout='matrix', but the file is not a grid of numbers")
        refuse_a_spoilt_matrix(cells)
        if matrix and matrix.plausible:
            yield Reading({"layout": "matrix"}, matrix.graph, "it may be a matrix")
    if layout in _LISTS and header is None and _has_no_header(cells, layout):
        header = False

    starts = headers.possible_starts(cells, header)
    for start in starts:
        remarks = list(start.remarks)
        body = headers.without_comments(start, remarks)
        if not len(body):
            raise ValueError("the file holds no links; each row should name two nodes")
        for reading in _layouts(replace(start, body=body), layout, given, declared):
            settled = {"header": start.header} if len(starts) > 1 else {}
            yield Reading(
                settled | reading.options,
                reading.build,
                start.doubt or reading.doubt,
                (*remarks, *reading.remarks),
            )


def _has_no_header(cells: Table, layout: str) -> bool:
    """A node may have a row to itself, which must not pass for a title."""
    return layout == "sif" or cells.widths[0] == 1 and cells.delimiter == SPACES


def _layouts(
    start: Start, layout: str | None, given: Options, declared: set[str]
) -> Iterator[Reading]:
    body = start.body
    # Numbers in place of names are counts, or say no more than positions do.
    names = () if all(name.isdigit() for name in start.names) else start.names
    if layout == "adjacency" and "columns" in given:
        body = body.only([_place(c, start.names, body) for c in given["columns"]])
    survey = () if layout else neighbours.among_other_columns(body, names)
    if survey and survey != tuple(range(len(names))):
        yield Reading(
            {"layout": "adjacency", "columns": survey},
            partial(layouts.adjacency_list, body.only(survey), 1),
            f"columns {survey} may be a node and its neighbours",
        )
    for kind, (first, evidence) in _LISTS.items():
        build = partial(layouts.adjacency_list, body, first)
        reading = Reading({"layout": kind}, build)
        fit = evidence(body, names) if layout is None else None
        if layout == kind or fit == "sure":
            remarks = ("took each row for a node and its neighbours",) if fit else ()
            yield replace(reading, remarks=remarks)
            return
        if fit:
            yield replace(reading, doubt="each row may be a node and its neighbours")
    yield from _edge_lists(start, names, given, declared)


def _edge_lists(
    start: Start, names: tuple[str, ...], given: Options, declared: set[str]
) -> Iterator[Reading]:
    body = start.body
    remarks: tuple[str, ...] = ()
    if "columns" in given:
        source, target = (_place(c, start.names, body) for c in given["columns"])
        pairs, doubt = [(source, target)], ""
    elif "konect" in declared:
        pairs, doubt = [(0, 1)], ""
    else:
        pairs, doubt = columns.possible_ends(body, names)
    if "columns" not in given:
        cut = layouts.width_doubt(body, names)
        doubt = "; or ".join(filter(None, [doubt, cut]))
        if body.width > columns.margin(body) + 2:
            a, b = (names[k] if k < len(names) else k for k in pairs[0])
            remarks = (f"ignored all columns but {a!r} and {b!r}",)

    for ends in pairs:
        weight, maybe = None, list[int]()
        if "weight" not in given and "konect" in declared:
            weight = None if columns.zeros(body, 2).all() else 2
        elif "weight" not in given:
            weight, maybe = columns.possible_weights(body, names, ends)
        elif given["weight"] is not False:
            weight = _place(given["weight"], start.names, body, "weight")
        build = partial(layouts.edge_list, body, names, ends)
        # Where only the header is in doubt, the offer need name nothing else.
        settled = body.widths.min() == body.width == 2 and not doubt
        options = {} if settled and len(start.names) <= 2 else {"columns": ends}
        if not maybe:
            yield Reading(options, partial(build, weight, declared), doubt, remarks)
        elif "columns" in given:
            remark = f"kept every row; pass weight={maybe[0]} if 0 there means no link"
            yield Reading(options, partial(build, None, declared), remarks=(remark,))
        else:
            zero = doubt or f"a 0 in column {maybe[0]} may mean that there is no link"
            for asked, used in (*zip(maybe, maybe, strict=True), (False, None)):
                choice = options | {"weight": asked}
                yield Reading(choice, partial(build, used, declared), zero)


def _place(
    column: int | str, names: tuple[str, ...], body: Table, option: str = "columns"
) -> int:
    if isinstance(column, int):
        if column >= body.lengths.max():
            raise ValueError(f"{option} names column {column}, but no row has so many")
        return column
    if column not in names:
        raise ValueError(f"{option} names {column!r}, but the header has {list(names)}")
    # R leaves the column of row numbers without a name.
    shifted = (body.widths == len(names) + 1).all() and _numbers_rows(body)
    return names.index(column) + int(shifted)


def _numbers_rows(body: Table) -> bool:
    a, b, c = (columns.Column(body, k, ()) for k in range(3))
    return a.counts_rows and columns.Pair(b, c).shared >= columns.Pair(a, b).shared
