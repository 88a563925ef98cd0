# Run this cell once. It defines the checks that mark your answers.
import hashlib
import math
from collections.abc import Iterable, Sequence
from typing import Any

Key = tuple[float, float, str]


def check_answer(name: str, key: Key, wrong: Sequence[tuple[Key, str]] = ()) -> None:
    def fits(number: float, key: Key) -> bool:
        # A key cuts the number line into intervals and holds a hash of one of them.
        offset, width, digest = key
        interval = math.floor((number - offset) / width)
        hashed = hashlib.sha256(f"{name} {offset} {interval}".encode())
        return hashed.hexdigest().startswith(digest)

    value = globals().get(name)
    if value is None or value is ...:
        print(f"Not answered yet: give {name} a value.")
        return
    try:
        number = float(value)
        verdict = "Right" if fits(number, key) else "Not right yet"
        hints = [f"Hint: {hint}" for mistake, hint in wrong if fits(number, mistake)]
    except (TypeError, ValueError, OverflowError):
        print(f"Not right yet: {name} should be one finite number.")
        return
    print(" ".join([f"{verdict}: {name} = {number:.6g}.", *hints]))


def check_function(cases: Sequence[tuple[str, object, str]]) -> None:
    def plain(value: Any) -> Any:
        value = value.tolist() if hasattr(value, "tolist") else value
        if isinstance(value, Iterable) and not isinstance(value, str):
            return [plain(part) for part in value]
        return float(f"{value:.6g}") if isinstance(value, float) else value

    def agree(got: Any, wanted: Any) -> bool:
        if isinstance(wanted, list):
            alike = isinstance(got, list) and len(got) == len(wanted)
            return alike and all(map(agree, got, wanted))
        if isinstance(got, int | float) and isinstance(wanted, int | float):
            return math.isclose(got, wanted, rel_tol=1e-4, abs_tol=1e-12)
        return got == wanted

    for call, expected, hint in cases:
        try:
            got = plain(eval(call, globals()))
        except Exception as error:
            print(f"Not right yet: {call} raised {error!r}.", hint and f"Hint: {hint}")
            return
        if got is None:
            print(f"Not answered yet: {call} returns nothing.")
            return
        if not agree(got, plain(expected)):
            difference = f"{call} gives {got}, and should give {plain(expected)}."
            print("Not right yet:", difference, hint and f"Hint: {hint}")
            return
    print(f"Right: all {len(cases)} cases agree.")
