"""The errors that rotorhdl raises on purpose, and how users' text appears in them."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice


class Error(Exception):
    """Something failed: a tool, the link, a comparison. The command line exits with ``status``."""

    status = 1


class BadInput(Error, ValueError):
    """A file, a name or an option is wrong."""

    status = 2


class DoesNotFit(Error):
    """The design is too large or too slow for where it was to run."""


class Refused(Error):
    """A certificate failed. ``test`` names the part: balance, cycle, tally, rotors, ..."""

    def __init__(self, test: str, reason: str) -> None:
        super().__init__(test, reason)
        self.test = test
        self.reason = reason

    def __str__(self) -> str:
        return f"the {self.test} test fails: {self.reason}"


class LinkError(Error):
    """The board did not answer, or is not the one expected."""


def printable(text: object) -> str:
    """``text`` with control characters spelt out, so that it stays on one line and stays text."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


def quote(value: object) -> str:
    """A name or value as messages show it: quoted, printable and short."""
    if isinstance(value, int) and value.bit_length() > 256:
        return f"a number of {value.bit_length()} bits"
    text = repr(value) if isinstance(value, str) else printable(value)
    return text if len(text) <= 80 else f"{text[:60]}...{text[-10:]}"


def listing(names: Iterable[object], most: int = 8) -> str:
    """The first few of ``names``, quoted."""
    first = list(islice(names, most + 1))
    return ", ".join(map(quote, first[:most])) + (", ..." if len(first) > most else "")


def suggestion(word: object, choices: Iterable[str]) -> str:
    """A hint to append to a message about a misspelt ``word``; empty if nothing is close."""
    known = {choice.lower(): choice for choice in islice(choices, 5000) if len(choice) < 100}
    close = difflib.get_close_matches(str(word)[:100].lower(), known, n=1)
    return f"; did you mean {quote(known[close[0]])}?" if close else ""


@contextmanager
def place(where: object) -> Iterator[None]:
    """Prefix ``where`` to any complaint about bad input from inside the block."""
    try:
        yield
    except BadInput as error:
        raise BadInput(f"{printable(where)}: {error}") from None
