"""Bytes to text, for every reader: compression, encodings, line ends and size."""

from __future__ import annotations

import codecs
import gzip
import io
import re
import zlib
from contextlib import suppress
from pathlib import Path

from .. import progress
from ..errors import BadInput, printable
from ..files import PathLike

MAX_BYTES = 256 << 20  #: after decompression

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PACKED = {
    b"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "a spreadsheet; save it as CSV",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
}


def suffix(path: PathLike) -> str:
    """The suffix that says what kind of file it is, in lower case and looking past ``.gz``."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


def read_bytes(path: PathLike) -> bytes:
    try:
        with open(path, "rb") as file:
            raw = file.read(MAX_BYTES + 1)
        if raw.startswith(b"\x1f\x8b") and len(raw) <= MAX_BYTES:
            raw = gzip.GzipFile(fileobj=io.BytesIO(raw)).read(MAX_BYTES + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise BadInput("the gzip data is damaged or cut short") from None
    except (OSError, ValueError) as error:
        raise BadInput(f"cannot read it: {getattr(error, 'strerror', None) or error}") from None
    if len(raw) > MAX_BYTES:
        raise BadInput(f"it holds more than {MAX_BYTES >> 20} MiB, which is the limit")
    return raw


def _encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # UTF-16 without a mark: every file of ours has spaces, digits and line ends, whose other byte is 0.
    head = raw[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if even + odd > len(head) // 16:
        return "utf-16-le" if odd > even else "utf-16-be"
    declared = re.match(rb"<\?xml[^>]*encoding=[\"']((?:iso-8859|windows)-[0-9]+)[\"']", head, re.IGNORECASE)
    return declared[1].decode() if declared else "utf-8"


def _legacy(line: bytes) -> str:
    """One line of a file that is not all UTF-8. Two editors may have left both encodings in it."""
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeDecodeError):
            return line.decode(encoding)
    return line.decode("latin-1")


def decode(raw: bytes, name: str = "the file") -> str:
    for mark, what in _PACKED.items():
        if raw.startswith(mark):
            raise BadInput(f"it is {what}")
    encoding = _encoding(raw)
    try:
        text = raw.decode(encoding)
    except LookupError:
        raise BadInput(f"it declares the unknown encoding {encoding}") from None
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        if encoding.startswith(("utf-16", "utf-32")):
            line = raw[: error.start].decode(encoding, "replace").count("\n") + 1
        if encoding != "utf-8":
            raise BadInput(f"line {line}: this is not valid {encoding.upper().removesuffix('-SIG')}") from None
        progress.note(f"{printable(name)}: line {line} is not UTF-8, so such lines are read as Latin-1 (Windows-1252)")
        text = "\n".join(map(_legacy, raw.split(b"\n")))
    text = text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    text = text.replace("\n\ufeff", "\n")  # Files that were joined keep a mark at each seam.
    if "\0" in text:
        raise BadInput(f"line {text.count(chr(10), 0, text.index(chr(0))) + 1}: this is binary data, not text")
    if not text.strip():
        raise BadInput("the file is empty")
    return text


def read_text(path: PathLike) -> str:
    """The file's text, with ``\\n`` for every line end. Errors do not name the file: callers do."""
    return decode(read_bytes(path), str(path))
