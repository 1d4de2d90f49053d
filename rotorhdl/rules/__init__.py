"""The rules by which a vertex passes its chips on. Each is one object, which the verbs ask.

A rule's name is parsed here, and nowhere else. Its module is imported when the rule is first wanted, since the
models take a while to import and the command line needs only the names.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

from ..errors import not_one_of

if TYPE_CHECKING:
    from .base import Rule

#: Each is a module of this package that defines ``RULE``.
NAMES = ("rotor", "sandpile", "random", "divisible")


def require_known(name: object) -> None:
    """Raise :class:`BadInput` unless ``name`` is that of a rule."""
    if not isinstance(name, str) or name not in NAMES:
        raise not_one_of("--rule", NAMES, name)


def rule_named(name: object) -> Rule:
    """The rule of this name. Raises :class:`BadInput` if there is none."""
    require_known(name)
    rule: Rule = importlib.import_module(f".{name}", __name__).RULE
    return rule
