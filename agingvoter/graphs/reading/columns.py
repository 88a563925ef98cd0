"""Which two columns of a list of links may hold the ends, and which the weight."""

import re
from functools import cached_property
from itertools import chain, combinations

import numpy as np

from agingvoter.graphs.reading.headers import Columns, named_ends, plain
from agingvoter.graphs.reading.table import Table

_WEIGHT = re.compile(
    "(edge|link|tie)?(weights?|strength|value|count|freq|frequency)|w|ties?|tied|linked"
)
_TIME_OR_ROW = re.compile(
    r"(start|end)?(t|ts|time|timestamp|date|datetime|day|week|month|year|step|wave)"
    r"|row|rownum|rowid|edgeid|linkid|unnamed0|"
)
_KIND = re.compile(r".*(id|key|index|type|kind|layer|group|class|label|sign|directed)")
_MOST_COLUMNS = 30


class Column:
    """The evidence in one column."""

    def __init__(self, table: Table, k: int, names: tuple[str, ...]) -> None:
        self.words, self.place = table.words, k
        self.long = len(table) >= 10  # in fewer rows, anything may be coincidence
        self.name = plain(names[k]) if k < len(names) else None
        self.cells = self.words.same[table.column(k)]
        self.filled = self.cells[~self.words.gaps[self.cells]]
        self.values = self.words.values[self.filled]

    @cached_property
    def distinct(self) -> np.ndarray:
        return np.unique(self.filled)

    @property
    def numeric(self) -> bool:
        return not np.isnan(self.values).any()

    @cached_property
    def measures(self) -> bool:
        """Whether it holds fractions or dates, which seldom name nodes."""
        share = self.words.measures[self.distinct].sum() / max(len(self.distinct), 1)
        return bool(share > (0.2 if self.numeric else 0.8))

    @property
    def rises(self) -> bool:
        return bool((np.diff(self.values) >= 0).all())

    @property
    def counts_rows(self) -> bool:
        """Whether it may be an index, of which some rows have been filtered out."""
        rises = len(self.values) > 1 and (np.diff(self.values) > 0).all()
        return bool(rises and self.values[-1] <= 2 * len(self.values))

    @property
    def may_name_nodes(self) -> bool:
        other = self.measures or self.is_headed(_WEIGHT, _TIME_OR_ROW)
        return bool(self.filled.size) and not other

    def is_headed(self, *patterns: re.Pattern[str]) -> bool:
        return self.name is not None and any(p.fullmatch(self.name) for p in patterns)


class Pair:
    """The evidence that two columns hold the ends of links."""

    def __init__(self, a: Column, b: Column) -> None:
        self.a, self.b, self.places = a, b, (a.place, b.place)

    @cached_property
    def shared(self) -> float:
        """From 0, if no name stands in both columns, to 1, if every name does."""
        a, b = self.a.distinct, self.b.distinct
        both = np.intersect1d(a, b, assume_unique=True).size
        return both / max(a.size * b.size, 1) ** 0.5

    @cached_property
    def loops(self) -> float:
        """The share of rows that would link a node to itself."""
        return float(np.mean((self.a.cells == self.b.cells) & (self.a.cells > 0)))

    @property
    def is_like_a_network(self) -> bool:
        # Small weights can be the numbers of nodes too, but meet them by chance.
        by_chance = self.b.place > self.a.place + 1 and self.b.numeric and self.loops
        return self.shared >= 0.3 and self.loops < 0.3 and not by_chance

    @property
    def is_like_two_sides(self) -> bool:
        """Whether both hold numbers of one size, as the sides of a star would."""
        both = np.concatenate([self.a.values, self.b.values])
        return not self.loops and bool(
            0 < both.max(initial=0) <= 2 * both.min(initial=np.inf)
        )

    @property
    def is_a_span(self) -> bool:
        """Whether "start" and "end", or a late "from" and "to", may be times."""
        a, b = self.a, self.b
        if (a.name, b.name) not in (("start", "end"), ("from", "to")):
            return False
        if a.measures and b.measures:
            return True
        backwards = a.words.values[a.cells] > b.words.values[b.cells]
        in_order = a.numeric and b.numeric and not backwards.any()
        return in_order and (a.name == "start" or a.place >= 2)


def margin(table: Table) -> int:
    """Return the number of empty columns on the left."""
    return next(k for k in range(table.width) if table.column(k).any())


def possible_ends(table: Table, names: tuple[str, ...]) -> tuple[list[Columns], str]:
    """Return the pairs that may be the ends, and the doubt if there are several.

    Columns that the header names as ends stand alone. So do the first two, unless
    something speaks against them and for others.
    """
    left, places = margin(table), named_ends(names)
    if table.width <= left + 2:
        return places[:1] or [(left, left + 1)], ""
    wanted = {*range(left, min(table.width, _MOST_COLUMNS)), *chain(*places)}
    column = {k: Column(table, k, names) for k in sorted(wanted)}
    if names and (table.widths == len(names) + 1).all() and column[left].counts_rows:
        return [(1, 2), (0, 1)], "the header is short, as when R numbers the rows"

    named = [Pair(column[a], column[b]) for a, b in places]
    spans = [pair for pair in named if pair.is_a_span]
    times = {k for pair in spans for k in pair.places}
    named = [
        pair
        for pair in named
        if times.isdisjoint(pair.places) and pair.a.measures == pair.b.measures
    ]
    if named:
        return [next((pair for pair in named if pair.shared), named[0]).places], ""

    first = spans[0] if spans else Pair(column[left], column[left + 1])
    free = [c for k, c in column.items() if c.may_name_nodes and k not in times]
    others = [Pair(a, b) for a, b in combinations(free, 2)]
    others = [pair for pair in others if pair.places != first.places]
    rivals = [pair for pair in others if pair.is_like_a_network]
    if spans and not first.a.measures:
        doubt = "may be times"
    elif others and not (first.a in free and first.b in free):
        rivals, doubt = rivals or others[:1], "may hold times or weights"
        recur = first.a.measures and first.b.measures and first.shared > 0.5
        if len(rivals) == 1 and rivals[0].shared and (spans or not recur):
            return [rivals[0].places], ""
    elif not first.shared and (rivals := rivals or _two_sided(others, first)):
        doubt = "have no name in common"
    else:
        rivals = [pair for pair in others if _is_as_likely(pair, first)]
        doubt = "look no more like two ends than others do"
    ends = [pair.places for pair in (*rivals, first)]
    return ends, f"columns {first.places} {doubt}" if rivals else ""


def _two_sided(others: list[Pair], first: Pair) -> list[Pair]:
    return [] if first.is_like_two_sides else [p for p in others if p.is_like_two_sides]


def _is_as_likely(rival: Pair, first: Pair) -> bool:
    """Tell whether the third column may be an end, and one of the first two not."""
    a, b, c = first.a, first.b, rival.b
    if c.place != b.place + 1:
        return False
    if rival.a is a:  # then b is a kind of link
        few = b.distinct.size == 1 or (b.long and rival.shared > 2 * first.shared)
        return rival.is_like_a_network and few and not c.rises
    if a.counts_rows and rival.loops < 0.3:
        # In a chain or a ring, too, the first column counts.
        chained = first.shared >= 0.8 and not first.loops and not c.counts_rows
        if chained and (b.counts_rows or rival.shared < first.shared):
            return False
        is_a_tree = c.distinct.size == a.distinct.size and b.numeric == c.numeric
        return rival.is_like_a_network or is_a_tree or not (b.numeric or c.numeric)
    if not (a.long and rival.is_like_a_network) or (c.rises and not a.rises):
        return False
    return (
        rival.shared > 1.5 * first.shared
        or first.loops > rival.loops == 0  # a network avoids what chance makes
        or 3 * a.distinct.size <= min(b.distinct.size, c.distinct.size)  # a is a layer
    )


def zeros(table: Table, k: int) -> np.ndarray:
    """Return the rows in which column k says that there is no tie."""
    words = table.words
    says_no = words.that(lambda text: text.lower() in ("false", "no"))
    return ((words.values == 0) | says_no)[table.column(k)]


def possible_weights(
    table: Table, names: tuple[str, ...], ends: Columns
) -> tuple[int | None, int | None]:
    """Return the column whose zeros surely mean no link, or else one where they may."""
    rest = [k for k in range(min(table.width, _MOST_COLUMNS)) if k not in ends]
    headed = [k for k in rest if k < len(names) and _WEIGHT.fullmatch(plain(names[k]))]
    if headed:
        return headed[0], None
    for k in rest:
        absent = zeros(table, k)
        if absent.all() or not absent.any():
            continue
        column = Column(table, k, names)
        if column.is_headed(_TIME_OR_ROW, _KIND):
            continue
        nodes = np.union1d(table.column(ends[0]), table.column(ends[1])).size
        every_pair = 2 * len(table) >= nodes * (nodes - 1) and nodes > 3
        two_valued = column.distinct.size == 2
        if column.rises and not two_valued:
            continue  # a time, or the number of the row
        if every_pair or (k == max(ends) + 1 and (two_valued or not names)):
            return None, k
    return None, None
