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
_KIND_OF_TIE = re.compile(r"(?i).*[\W_](ties?|weight)")  # such as advice_tie
_MEASURE = re.compile("rating|score|sign|duration|distance|length|cost")
_TIME_OR_ROW = re.compile(
    r"(start|end)?(t|ts|time|timestamp|date|datetime|day|week|month|year|step|wave)"
    r"|onset|terminus|row|rownum|rowid|edgeid|linkid|unnamed0|"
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
        other = self.measures or self.is_headed(_WEIGHT, _MEASURE, _TIME_OR_ROW)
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

    @cached_property
    def repeats(self) -> float:
        """The share of rows that repeat an earlier pair."""
        pairs = self.a.cells * len(self.a.words.texts) + self.b.cells
        return 1 - np.unique(pairs).size / pairs.size

    @property
    def numeric(self) -> bool:
        return self.a.numeric and self.b.numeric

    @property
    def in_order(self) -> bool:
        """Whether no first number exceeds its second, as in spans of time."""
        values = self.a.words.values
        return self.numeric and not (values[self.a.cells] > values[self.b.cells]).any()

    @property
    def meets_by_chance(self) -> bool:
        """Whether the two are equal as often as small weights or classes would be.

        The ends of links avoid each other, or else draw on the same many names.
        """
        a, b = self.a, self.b
        if not self.loops or (self.shared >= 0.7 and b.distinct.size > 10):
            return False
        i, j = (np.bincount(c.filled, minlength=len(a.words.texts)) for c in (a, b))
        return bool(2 * self.loops > i @ j / a.cells.size**2)

    @property
    def is_like_a_network(self) -> bool:
        # A word in both columns is no coincidence, as a number may be.
        enough = self.shared >= 0.3 if self.numeric else self.shared > 0
        apart = self.b.place > self.a.place + 1 and self.b.numeric and self.shared < 0.7
        return enough and self.loops < 0.3 and not (apart and self.meets_by_chance)

    @property
    def is_like_two_kinds(self) -> bool:
        """Whether they are like people and clubs, and unlike times, ids or layers."""
        a, b = self.a, self.b
        if (
            self.repeats > 0.3
            or a.numeric != b.numeric
            or a.distinct.size == a.cells.size
        ):
            return False
        if not a.numeric:
            return True
        steps = np.diff(np.union1d(a.values, b.values))  # numbered in one run
        return bool(steps.size and steps.max() <= 4 * steps.min())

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
        return self.in_order and (a.name == "start" or a.place >= 2)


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
    elif not first.shared and (rivals := _rivals_of_two_kinds(others, first)):
        doubt = "have no name in common"
    else:
        rivals = [pair for pair in others if _is_as_likely(pair, first)]
        doubt = "look no more like two ends than others do"
    ends = [pair.places for pair in (*rivals, first)]
    return ends, f"columns {first.places} {doubt}" if rivals else ""


def _rivals_of_two_kinds(others: list[Pair], first: Pair) -> list[Pair]:
    """Return the pairs that stand beside `first`, which may be people and clubs."""
    rivals = [pair for pair in others if pair.is_like_a_network]
    if not rivals and not first.is_like_two_sides:
        rivals = [pair for pair in others if pair.is_like_two_sides]
    if not (rivals and first.is_like_two_kinds):
        return rivals

    def may_be_attributes(rival: Pair) -> bool:
        if rival.a.place > first.b.place:
            short = rival.numeric and not first.a.long
            return short or rival.in_order or rival.meets_by_chance
        if not rival.numeric or (rival.a is first.b and rival.shared >= 0.7):
            return False
        far = rival.b.place > rival.a.place + 2 and rival.shared < 0.7
        return far or rival.b.rises or rival.meets_by_chance or not first.a.long

    return [rival for rival in rivals if not may_be_attributes(rival)]


def _is_as_likely(rival: Pair, first: Pair) -> bool:
    """Tell whether a later column may be an end, and one of the first two not."""
    a, b, c = first.a, first.b, rival.b
    if rival.a.place > b.place and first.in_order:  # then a and b may be a span
        far_better = a.long and 0 < first.shared < 0.3 and rival.shared >= 0.7
        return far_better and rival.is_like_a_network and not rival.meets_by_chance
    if c.place != b.place + 1:
        return False
    if rival.a is a:  # then b is a kind of link
        if b.distinct.size == 1 and not (b.numeric or c.numeric):
            return 2 * c.distinct.size > a.distinct.size > 2 or rival.is_like_a_network
        few = b.distinct.size == 1 or (b.long and rival.shared > 2 * first.shared)
        is_no_end = c.rises or (b.numeric and rival.meets_by_chance)
        return rival.is_like_a_network and few and not is_no_end
    if a.counts_rows and rival.loops < 0.3:
        # In a chain or a ring, too, the first column counts.
        chained = first.shared >= 0.8 and not first.loops and not c.counts_rows
        if chained and (b.counts_rows or rival.shared < first.shared):
            return False
        is_a_tree = c.distinct.size == a.distinct.size and b.numeric == c.numeric
        is_a_tree &= not c.values.min(initial=np.inf) > 1e6 > b.values.max(initial=0)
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
) -> tuple[int | None, list[int]]:
    """Return the column whose zeros surely mean no link, and any where they may."""
    rest = [k for k in range(min(table.width, _MOST_COLUMNS)) if k not in ends]
    headed = [k for k in rest if k < len(names)]
    if weights := [k for k in headed if _WEIGHT.fullmatch(plain(names[k]))]:
        return weights[0], []
    ties = [k for k in headed if _KIND_OF_TIE.fullmatch(names[k])]
    if len(ties) == 1:
        return ties[0], []
    mixed = [k for k in ties or rest if 0 < zeros(table, k).sum() < len(table)]
    if ties or not mixed:
        return None, mixed

    pair = Pair(*(Column(table, k, names) for k in ends))
    nodes = np.union1d(pair.a.distinct, pair.b.distinct).size
    every_pair = 2 * len(table) >= nodes * (nodes - 1) and nodes > 3

    def may_be_a_tie(column: Column) -> bool:
        two_valued = column.distinct.size == 2
        if column.is_headed(_TIME_OR_ROW, _KIND) or (column.rises and not two_valued):
            return False
        if every_pair or column.place != max(ends) + 1:
            return every_pair
        # Where pairs come again, the column more likely says when they met.
        unnamed = not names and (pair.repeats < 0.1 or table.width > 3)
        return two_valued or unnamed or zeros(table, column.place).mean() > 0.4

    return None, [k for k in mixed if may_be_a_tie(Column(table, k, names))]
