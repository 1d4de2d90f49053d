"""The errors that rotorhdl raises on purpose, and how users' text appears in them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice

_LONGEST_QUOTE = 80  #: characters; of a longer value, only the head and the tail are quoted
_QUOTED_HEAD = 60
_QUOTED_TAIL = 10
_LONGEST_NUMBER = 256  #: bits; a longer integer is not written out

_LEAST_LIKENESS = 0.6  #: of a misspelling to its name: the share of the longer one's characters that need no edit
_SHORTEST_FRAGMENT = 3  #: characters; a word of so many may be a part of the name that was meant
_LONGEST_MISSPELLING = 200  #: characters; a longer word is no name, and would be slow to compare
_MOST_SUGGESTIONS = 3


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


def nearest(word: object, choices: Iterable[object]) -> list[str]:
    """The few of ``choices`` that a mistyped ``word`` most likely stands for, whatever their case; perhaps none.

    They are those that the fewest edits give, where swapping two neighbours is one edit. If none is close, they are
    the shortest that hold the word. Every choice is looked at, which takes under a second for a million.
    """
    from rapidfuzz import process
    from rapidfuzz.distance import OSA

    typed = (word if isinstance(word, str) else quote(word)).lower()
    if len(typed) > _LONGEST_MISSPELLING:
        return []
    names = [choice for choice in choices if isinstance(choice, str)]
    close = process.extract(
        typed,
        names,
        scorer=OSA.normalized_similarity,
        processor=str.lower,
        score_cutoff=_LEAST_LIKENESS,
        limit=_MOST_SUGGESTIONS,
    )
    if close:
        _, best_likeness, _ = close[0]
        return [name for name, likeness, _ in close if likeness == best_likeness]
    if len(typed) < _SHORTEST_FRAGMENT:
        return []
    holding_it = [name for name in names if typed in name.lower()]
    return sorted(holding_it, key=len)[:_MOST_SUGGESTIONS]


def did_you_mean(names: Iterable[str]) -> str:
    """A hint to append to a message, which offers ``names``; empty if there are none."""
    offered = " or ".join(map(quote, dict.fromkeys(names)))
    return f"; did you mean {offered}?" if offered else ""


def suggestion(word: object, choices: Iterable[object]) -> str:
    """A hint to append to a message about a mistyped ``word``; empty if none of ``choices`` is close."""
    return did_you_mean(nearest(word, choices))


def not_one_of(what: str, choices: Collection[object], value: object) -> BadInput:
    """The error to raise when ``what`` is ``value``, which is none of its few ``choices``."""
    return BadInput(f"{what} is one of {', '.join(map(str, choices))}, not {quote(value)}{suggestion(value, choices)}")


@contextmanager
def place(where: object) -> Iterator[None]:
    """Prefix ``where`` to the message of any :class:`BadInput` from inside the block."""
    try:
        yield
    except BadInput as error:
        raise BadInput(f"{printable(where)}: {error}") from None
