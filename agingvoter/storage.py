"""The result file: named arrays and one JSON header in an ``.npz``, with no pickle.

docs/file-format.md describes it.
"""

import contextlib
import dataclasses
import json
import numbers
import os
import uuid
from collections.abc import Callable, Hashable, Iterator, Mapping
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from agingvoter import profiles
from agingvoter._ages import oldest_age
from agingvoter._checks import Floats
from agingvoter.profiles import Custom, Profile

FORMAT = "agingvoter-result"
VERSION = 2
MOST_STORED_AGES = 2**21


@contextlib.contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a file that takes the place of `path` only when it is complete."""
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot write {path}: its folder does not exist")
    if target.is_dir():
        raise IsADirectoryError(f"cannot write {path}: it is a folder")
    partial = target.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def write(path: str | os.PathLike[str], kind: str, contents: Mapping[str, Any]) -> None:
    """Store the fields of a result of the class named `kind`."""
    arrays: dict[str, Any] = {
        name: value for name, value in contents.items() if isinstance(value, np.ndarray)
    }
    settings = {name: contents[name] for name in contents if name not in arrays}
    settings["profile"] = _pack_profile(contents, arrays)
    if (graph := settings.get("graph")) is not None:
        arrays.update(graph_indptr=graph.indptr, graph_indices=graph.indices)
        numbered = isinstance(graph.nodes, range)
        settings["graph"] = {"nodes": None if numbered else _pack_label(graph.nodes)}
    header = {"format": FORMAT, "version": VERSION, "kind": kind, "settings": settings}
    arrays["header"] = np.array(json.dumps(header).encode())
    with atomic_write(path) as file:
        np.savez_compressed(file, **arrays)


def read(path: str | os.PathLike[str], kinds: Mapping[str, Callable[..., Any]]) -> Any:
    """Rebuild a result, with the class that `kinds` gives for its name."""
    with open(os.fspath(path), "rb") as file, _reported_as_damage(path):
        if file.read(2) != b"PK":
            raise ValueError("it is not an .npz archive")
        file.seek(0)
        with np.load(file, allow_pickle=False) as archive:
            header = json.loads(archive["header"].item())
            if header["format"] != FORMAT or header["version"] < 1:
                raise ValueError("its header names another format")
            if header["version"] <= VERSION:
                arrays = {name: archive[name] for name in archive if name != "header"}
                return kinds[header["kind"]](**_unpack(header["settings"], arrays))
    raise ValueError(
        f"{path} has format version {header['version']}, newer than the version "
        f"{VERSION} that this agingvoter reads; upgrade agingvoter to open it"
    )


@contextlib.contextmanager
def _reported_as_damage(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # zipfile, zlib, json and numpy each have their own
        raise ValueError(
            f"{path} is damaged or is not an agingvoter result ({error})"
        ) from error


def _unpack(settings: dict[str, Any], arrays: dict[str, Any]) -> dict[str, Any]:
    settings["profile"] = _unpack_profile(settings["profile"], arrays)
    if settings.get("graph") is not None:
        from agingvoter.graphs.network import Network

        labels = settings["graph"]["nodes"]
        settings["graph"] = Network(
            range(settings["n"]) if labels is None else _unpack_label(labels),
            arrays.pop("graph_indptr"),
            arrays.pop("graph_indices"),
        )
    return settings | arrays


class _StoredFunction:
    """Stands in for the code of a Custom profile, which a file cannot hold."""

    def __init__(self, name: str, values: Floats) -> None:
        self.__name__ = name
        self.values = values

    def __call__(self, ages: Any) -> Any:
        if np.max(ages) >= self.values.size:
            raise ValueError(
                f"the file held this profile only up to age {self.values.size - 1}; "
                "make the Custom profile again from its formula"
            )
        return self.values[np.asarray(ages, dtype=np.intp)]


def _families() -> dict[str, Any]:
    return {
        name: family
        for name, family in vars(profiles).items()
        if dataclasses.is_dataclass(family) and family is not Custom
    }


def _pack_profile(contents: Mapping[str, Any], arrays: dict[str, Any]) -> Any:
    profile = contents["profile"]
    family = type(profile).__name__
    if _families().get(family) is type(profile):
        return {"family": family, "arguments": dataclasses.asdict(profile)}
    function = getattr(profile, "function", profile)
    if isinstance(function, _StoredFunction):
        arrays["profile_values"] = function.values
    else:
        clocked = ("t", "t_max", "ages_at", "snapshots_at")
        end = max(np.max(contents.get(name, 0), initial=1) for name in clocked)
        arrays["profile_values"] = _values(profile, end + contents.get("begun_by", 0))
    name = getattr(function, "__name__", type(function).__name__)
    return {"family": "Custom", "name": name, "p_inf": profile.p_inf}


def _values(profile: Profile, end: float) -> Floats:
    """Tabulate p for the theory up to time `end`, or as far as the formula works."""
    try:
        return profile(np.arange(min(oldest_age(end) + 1, MOST_STORED_AGES)))
    except ValueError:
        values: list[float] = []
        with contextlib.suppress(ValueError):
            while len(values) < MOST_STORED_AGES:
                values.append(profile(len(values)))
        return np.array(values)


def _unpack_profile(packed: Mapping[str, Any], arrays: dict[str, Any]) -> Profile:
    if packed["family"] == "Custom":
        function = _StoredFunction(packed["name"], arrays.pop("profile_values"))
        return Custom(function, packed["p_inf"])
    return _families()[packed["family"]](**packed["arguments"])


def _pack_label(label: object) -> Any:
    """Keep numbers, text and tuples of them; any other label becomes its repr."""
    if isinstance(label, str | bool):
        return label
    if isinstance(label, numbers.Integral):
        return int(label)
    if isinstance(label, float | np.floating):
        return float(label)
    if isinstance(label, tuple):
        return [_pack_label(part) for part in label]
    return repr(label)


def _unpack_label(label: list[Any] | Hashable) -> Any:
    return tuple(map(_unpack_label, label)) if isinstance(label, list) else label
