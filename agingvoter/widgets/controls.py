"""The values of a control, where it starts, and how it reads."""

import inspect
import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

MAX_FRAMES = 500
_FEWEST_DIGITS, _ALL_DIGITS = 4, 17


def check_names(controls: Mapping[str, Any], labels: Mapping[str, Any]) -> None:
    if not controls:
        raise ValueError("give at least one control, such as c=[1, 2, 3]")
    if unknown := sorted(set(labels) - set(controls)):
        raise ValueError(f"labels names {unknown}; the controls are {list(controls)}")


def choices_of(name: str, values: Iterable[Any]) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise TypeError(f"{name} must be a sequence of values, got {values!r}")
    choices = list(itertools.islice(values, MAX_FRAMES + 1))
    if not 2 <= len(choices) <= MAX_FRAMES:
        raise ValueError(f"{name} must have 2 to {MAX_FRAMES} values, got {values!r}")
    return choices


def default_of(draw: Callable[..., object], name: str) -> Any:
    parameter = inspect.signature(draw).parameters.get(name)
    return inspect.Parameter.empty if parameter is None else parameter.default


def start_of(draw: Callable[..., object], name: str, values: list[Any]) -> int:
    """Find the value that agrees with the argument's default to the most digits."""
    default = default_of(draw, name)
    for digits in range(_ALL_DIGITS, _FEWEST_DIGITS - 1, -1):
        texts = [text_of(value, digits) for value in values]
        if text_of(default, digits) in texts:
            return texts.index(text_of(default, digits))
    return 0


def digits_for(values: Sequence[Any], fewest: int = _FEWEST_DIGITS) -> int:
    """Return the fewest digits that tell the values apart."""
    distinct = len({text_of(value, _ALL_DIGITS) for value in values})
    return next(
        digits
        for digits in range(fewest, _ALL_DIGITS + 1)
        if len({text_of(value, digits) for value in values}) == distinct
    )


def text_of(value: Any, digits: int) -> str:
    if isinstance(value, Integral) or not isinstance(value, Real):
        return str(value)
    number = float(value)
    return f"{number:.0f}" if number.is_integer() else f"{number:.{digits}g}"


def readout(label: str, value: Any, digits: int) -> str:
    return f"{label}{':' if isinstance(value, str) else ' ='} {text_of(value, digits)}"
