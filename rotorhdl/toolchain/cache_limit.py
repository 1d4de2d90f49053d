"""The size that the cache stays under."""

from __future__ import annotations

import os
import re
from fractions import Fraction

from ..errors import BadInput, quote

VARIABLE = "ROTORHDL_CACHE_SIZE"
DEFAULT_BYTES = 2 * 10**9

_PREFIXES = "kmgt"
_SIZE = re.compile(rf"(?P<number>[0-9]{{1,20}}(\.[0-9]{{1,20}})?) *((?P<prefix>[{_PREFIXES}])(?P<binary>i)?b?|b)|0")


def limit() -> int | None:
    """In bytes, or ``None`` if there is none. Raises :class:`BadInput` if the environment gives what is no size.

    A unit is required, since whoever writes ``500`` hardly means bytes.
    """
    written = os.environ.get(VARIABLE, "")
    text = written.strip().lower()
    if not text:
        return DEFAULT_BYTES
    if text == "unlimited":
        return None
    size = _SIZE.fullmatch(text)
    if not size:
        raise BadInput(f"{VARIABLE} is a size such as 500MB or 10GB, or unlimited, not {quote(written)}")
    base = 1024 if size["binary"] else 1000
    power = _PREFIXES.index(size["prefix"]) + 1 if size["prefix"] else 0
    return int(Fraction(size["number"] or 0) * base**power)
