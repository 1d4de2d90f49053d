"""The errors that rotorhdl raises on purpose, and how users' text appears in them."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice

_LONGEST_QUOTE = 80  #: characters; of a longer value, only the head and the tail are quoted
_QUOTED_HEAD = 60
_QUOTED_TAIL = 10
_LONGEST_NUMBER = 256  #: bits; a longer integer is not written out

# Fuzzy matching is slow, so a hint looks at only so many choices, of only so many characters.
_MOST_CHOICES = 5000
_LONGEST_CHOICE = 100


class Error(Exception):
    """Something failed: a tool, the link, a comparison.

    Every error that rotorhdl raises on purpose is one of these, and its text is a message for the user.

    Attributes
    ----------
    status : int
        What the command line exits with: 1, unless a subclass says otherwise.
    """

    status = 1


class BadInput(Error, ValueError):
    """A file, a name, an option or an argument is wrong.

    It is also a :class:`ValueError`.

    >>> rotorhdl.run("grid:3", -1)
    Traceback (most recent call last):
    rotorhdl.errors.BadInput: --chips: ...

    Attributes
    ----------
    status : int
        What the command line exits with: 2.
    """

    status = 2


class DoesNotFit(Error):
    """The network or the design is too large, or too slow, for where it was to run.

    >>> rotorhdl.build("grid:40", "icebreaker", engine="fabric")
    Traceback (most recent call last):
    rotorhdl.errors.DoesNotFit: ...
    """


class Refused(Error):
    """A certificate failed: the state or the result is not one that the network can have given.

    >>> try:
    ...     rotorhdl.check("grid:4", rotorhdl.run("grid:3"))
    ... except rotorhdl.Refused as refused:
    ...     print(refused.test)
    network

    Parameters
    ----------
    test : str
        The part of the certificate that failed, such as ``balance``, ``cycle``, ``tally`` or ``rotors``.
    reason : str
        What that test found.

    Attributes
    ----------
    test, reason : str
        As they were given.
    """

    def __init__(self, test: str, reason: str) -> None:
        super().__init__(test, reason)
        self.test = test
        self.reason = reason

    def __str__(self) -> str:
        return f"the {self.test} test fails: {self.reason}"


class LinkError(Error):
    """The board cannot be found, does not answer, or does not hold the design or the run that was expected."""


def printable(text: object) -> str:
    """``text`` with control characters spelt out, so that it stays on one line and stays text."""
    return "".join(char if char.isprintable() else _escaped(char) for char in str(text))


def _escaped(char: str) -> str:
    return ascii(char).strip("'")


def quote(value: object) -> str:
    """A name or value as messages show it: printable, short, and in quotes if it is a string."""
    if isinstance(value, int) and value.bit_length() > _LONGEST_NUMBER:
        return f"a number of {value.bit_length()} bits"
    text = repr(value) if isinstance(value, str) else printable(value)
    if len(text) > _LONGEST_QUOTE:
        return f"{text[:_QUOTED_HEAD]}...{text[-_QUOTED_TAIL:]}"
    return text


def listing(names: Iterable[object], most: int = 8) -> str:
    """The first ``most`` of ``names``, quoted, and then dots if there are more."""
    first = list(islice(names, most + 1))
    text = ", ".join(map(quote, first[:most]))
    return f"{text}, ..." if len(first) > most else text


def suggestion(word: object, choices: Iterable[str]) -> str:
    """A hint to append to a message about a misspelt ``word``; empty if none of ``choices`` is close."""
    spellings = {choice.lower(): choice for choice in islice(choices, _MOST_CHOICES) if len(choice) < _LONGEST_CHOICE}
    misspelt = str(word)[:_LONGEST_CHOICE].lower()
    close = difflib.get_close_matches(misspelt, spellings, n=1)
    return f"; did you mean {quote(spellings[close[0]])}?" if close else ""


@contextmanager
def place(where: object) -> Iterator[None]:
    """Prefix ``where`` to the message of any :class:`BadInput` from inside the block."""
    try:
        yield
    except BadInput as error:
        raise BadInput(f"{printable(where)}: {error}") from None
