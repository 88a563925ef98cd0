"""What each distinct cell of a table is: a name, a number, a date or a gap."""

import re
from collections.abc import Callable, Hashable
from decimal import Decimal
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|\.\d+)([eE][+-]?\d+)?")
DATE = re.compile(r"(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d\d?:\d\d(:[\d.]+)?)([ T].*)?")
ERROR_CODE = r"#(N/A|NV|REF!|VALUE!|NAME\?|DIV/0!|NULL!|NUM!)"  # of a spreadsheet

_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,99})(\.00?)?")
_SCIENTIFIC = re.compile(r"[0-9](\.[0-9]+)?[eE]\+[0-9]{2}")
_NOBODY = re.compile(rf"|{ERROR_CODE}|N/A|n/a|NaN|<NA>|\\N")
_NO_NUMBER = {"na", "n/a", "#n/a", "nan", "null", "none", "-", "?", "."}


def whole_number(text: str) -> int | None:
    """Accept 7, 7.0, 7.00e+00 and R's 1e+05, but not 007."""
    if _WHOLE.fullmatch(text):
        return int(text.partition(".")[0])
    if _SCIENTIFIC.fullmatch(text) and not has_lost_digits(text):
        number = Decimal(text)
        return int(number) if number == int(number) else None
    return None


def has_lost_digits(text: str) -> bool:
    """Tell a long number that a spreadsheet has rounded, such as 1.23457E+11."""
    if "E" not in text or not _SCIENTIFIC.fullmatch(text):
        return False
    number = Decimal(text)
    return number >= 10**11 and int(number.as_tuple().exponent) > 0


class Words:
    """The distinct cells. Each property has an entry for each of them."""

    def __init__(self, texts: list[str]) -> None:
        self.texts = texts

    def that(self, test: Callable[[str], object]) -> NDArray[np.bool_]:
        return np.array([bool(test(text)) for text in self.texts])

    @cached_property
    def integers(self) -> list[int | None]:
        return list(map(whole_number, self.texts))

    @cached_property
    def whole(self) -> NDArray[np.bool_]:
        return np.array([number is not None for number in self.integers])

    @cached_property
    def values(self) -> NDArray[np.float64]:
        """The number that it spells, or NaN."""
        spelt = (t if NUMBER.fullmatch(t) else "nan" for t in self.texts)
        return np.array([float(text.replace(",", ".")) for text in spelt])

    @cached_property
    def measures(self) -> NDArray[np.bool_]:
        """Whether it is a fraction, a date or a time of day."""
        with np.errstate(invalid="ignore"):
            return (self.values % 1 > 0) | self.that(DATE.fullmatch)

    @cached_property
    def nobody(self) -> NDArray[np.bool_]:
        """Whether it marks a gap, and is no one's name."""
        return self.that(_NOBODY.fullmatch)

    @cached_property
    def gaps(self) -> NDArray[np.bool_]:
        """Whether it marks a gap if it stands among numbers. NA can be a name."""
        return self.nobody | self.that(lambda text: text.lower() in _NO_NUMBER)

    @cached_property
    def same(self) -> NDArray[np.int64]:
        """The first word that means the same: 7 for 7.0."""
        first: dict[Hashable, int] = {}
        meanings = zip(self.texts, self.integers, strict=True)
        return np.array(
            [
                first.setdefault(text if number is None else number, k)
                for k, (text, number) in enumerate(meanings)
            ]
        )
