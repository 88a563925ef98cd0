"""The evidence that each row of a table is a node and its neighbours."""

from typing import Literal

import numpy as np

from agingvoter.graphs.reading.headers import named_ends, numbers_neighbours
from agingvoter.graphs.reading.table import Table

Fit = Literal["sure", "possible"] | None


def fit(table: Table, names: tuple[str, ...]) -> Fit:
    """Does each node have one row, and do the later columns name the same nodes?"""
    ragged = table.widths.min() < table.width
    listed = numbers_neighbours(names)
    if listed == 2 and named_ends(names):  # an edge's id, then node1 and node2
        return None
    headed_otherwise = not listed and len(names) >= table.width
    if headed_otherwise or not (table.width > 2 or table.lengths.min() == 1):
        return None
    words = table.words
    owners = words.same[table.column(0)]
    if np.unique(owners).size < len(table):
        return None
    others, rows = table.from_column(1)
    there = ~words.gaps[others]
    sources, targets = owners[rows[there]], words.same[others[there]]
    if not targets.size or words.measures[targets].any():
        return None

    size = len(words.texts)
    links = np.unique(sources * size + targets)
    repeats = (targets.size - links.size + (sources == targets).sum()) / targets.size
    known = np.isin(targets, owners).mean()
    if not repeats and table.width > 2 and known > 0.5:
        mutual = len(table) > 3 and np.isin(targets * size + sources, links).all()
        last_is_alone = known == 1 and table.widths.min() == 1
        if mutual or last_is_alone or listed > 2:
            return "sure"
    if listed or table.width == 2:
        return "possible" if known else None
    # Weights are few and small, and so meet the numbers of nodes by chance.
    later = words.same[table.from_column(2)[0]]
    varied = 2 * np.unique(later).size > np.unique(table.column(1)).size
    recur = np.isin(later, np.union1d(owners, words.same[table.column(1)])).mean()
    tidy = repeats < 0.1 if ragged else not repeats and len(table) >= 5
    return "possible" if varied and tidy and min(known, recur) >= 0.4 else None


def fit_as_sif(table: Table, names: tuple[str, ...]) -> Fit:
    """Is the second column a kind of link, with any number of neighbours after it?"""
    if names or table.widths.min() == table.width or (table.widths == 2).any():
        return None
    kinds = np.setdiff1d(table.column(1), [0])
    apart = not np.isin(kinds, table.column(0)).any()
    return "possible" if apart and 2 * kinds.size <= len(table) else None
