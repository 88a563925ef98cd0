"""From the bytes of a file, compressed or not, to plain text with Unix line ends."""

import bz2
import gzip
import io
import lzma
import re
import unicodedata
import zlib
from collections.abc import Callable
from typing import Any

MAX_BYTES = 200_000_000
GML_START = re.compile(r"^[ \t]*graph\s*\[", re.MULTILINE)

_OPENERS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
# How a file in each encoding starts: with a byte-order mark, or with the zero bytes
# of a Latin character. UTF-32 comes first, since its mark starts like UTF-16's.
_ENCODINGS = {
    rb"\xff\xfe\0\0|\0\0\xfe\xff": "utf-32",
    rb"\xff\xfe|\xfe\xff": "utf-16",
    rb"\xef\xbb\xbf": "utf-8",
    rb"[^\0]\0[^\0]\0": "utf-16-le",
    rb"\0[^\0]\0[^\0]": "utf-16-be",
}
_LOOKALIKES = re.compile("[\xa0\u202f\uff10-\uff19]")
_LINE_END = re.compile("\r\r?\n|[\r\u2028\u2029\x85]")


def read_text(path: str, encoding: str | None, remarks: list[str]) -> str:
    """Return the text of a file, using `encoding` only if the file marks none."""
    data = _read_bytes(path)
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")) or data[257:262] == b"ustar":
        raise ValueError(
            "this is an archive or a workbook; unpack it, or save the sheet as CSV"
        )
    marked = (name for start, name in _ENCODINGS.items() if re.match(start, data))
    encoding = next(marked, encoding or _declared_in_xml(data))
    if encoding is None:
        encoding = "cp1252" if _is_single_byte(data) else "utf-8"
        if encoding == "cp1252":
            remarks.append(
                "it is not UTF-8, so assumed cp1252, as Excel writes in western Europe "
                "(pass encoding= if names look wrong)"
            )
    try:
        text = data.decode(encoding)
    except LookupError:
        raise ValueError(
            f"encoding must be a name such as 'cp1252', got {encoding!r}"
        ) from None
    except UnicodeDecodeError as error:
        before = _LINE_END.sub("\n", data[: error.start].decode(encoding, "replace"))
        line = before.count("\n") + 1
        raise ValueError(
            f"line {line} is not {encoding} text; save the file as UTF-8, or name its "
            "encoding, as in encoding='cp1250' for Windows in central Europe"
        ) from None
    if "\0" in text:
        raise ValueError("this is not a text file; save it as CSV, GML or GraphML")
    text = _LINE_END.sub("\n", text).replace("\ufeff", "").removesuffix("\x1a")
    if text.isascii():
        return text
    # Two ways to store the same space, digit or accent must not make two nodes.
    text = _LOOKALIKES.sub(lambda found: unicodedata.normalize("NFKC", found[0]), text)
    return unicodedata.normalize("NFC", text)


def _is_single_byte(data: bytes) -> bool:
    """Tell a code page from UTF-8, whole or damaged, by its bytes beyond ASCII."""
    if data.isascii():
        return False
    valid = data.decode("utf-8", "ignore")
    broken = len(data) - len(valid.encode())
    beyond_ascii = len(valid) - len(valid.encode("ascii", "ignore"))
    return broken > 10 * beyond_ascii


def _declared_in_xml(data: bytes) -> str | None:
    declaration = re.match(rb"""<\?xml[^>]*encoding=["']([\w.-]+)""", data)
    return declaration[1].decode() if declaration else None


def _read_bytes(path: str) -> bytes:
    with open(path, "rb") as file:
        data = _read_limited(file)
    for signature, opener in _OPENERS.items():
        if re.match(signature, data):
            try:
                return _read_limited(opener(io.BytesIO(data)))
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise ValueError(
                    f"the compressed file is damaged or incomplete ({error})"
                ) from None
    return data


def _read_limited(file: io.BufferedIOBase) -> bytes:
    data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise ValueError(
            f"the file holds more than the limit of {MAX_BYTES / 1e6:g} MB, "
            "uncompressed; build a scipy sparse matrix from it and pass that as graph="
        )
    return data
