"""What a component's docstring says of it and of its members, as plain text for comments."""

from __future__ import annotations

import inspect
import re
import unicodedata
from functools import cache


def summary(component: type) -> str:
    """The first paragraph."""
    first, _, _ = inspect.cleandoc(component.__doc__ or "").partition("\n\n")
    return _plain(first)


def meaning(component: type, member: str) -> str:
    """What the section Members says of ``member``, in this class or the nearest base that has it; or nothing."""
    for base in component.__mro__:
        for pattern, text in _members(base):
            if re.fullmatch(pattern, member):
                return text
    return ""


@cache
def _members(component: type) -> list[tuple[str, str]]:
    """A pattern for each name in the section, where ``<i>`` is any number, and what is said of it."""
    docstring = inspect.cleandoc(component.__doc__ or "")
    section = re.search(r"^Members\n-+\n(.*?)(?=^\w[\w ]*\n-+$|\Z)", docstring, re.MULTILINE | re.DOTALL)
    entries = re.findall(r"^(\S[^:\n]*?) :.*\n((?:(?: .*)?(?:\n|\Z))*)", section[1] if section else "", re.MULTILINE)
    return [
        (re.escape(name).replace("<i>", r"\d+"), _plain(text)) for names, text in entries for name in names.split(", ")
    ]


def _plain(text: str) -> str:
    """One line of ASCII, without markup, and without the sentences that speak of Python's methods."""
    text = " ".join(sentence for sentence in re.split(r"(?<=\.)\s+", text) if ":meth:" not in sentence)
    text = re.sub(r":\w+:`~?([^`]*)`", r"\1", text).replace("`", "")
    return " ".join(unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().split())
