"""A netlist's cards, gathered into subcircuits."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ... import understood
from ...errors import BadInput, quote
from . import commands, conditions
from .cards import Card, read_cards
from .conditions import Branch, Conditions

#: A first line like this was probably not meant as a title.
_NO_TITLE = re.compile(r"(?i)[rvil]\S*\s+\S+\s+\S+\s+(?:dc[\s=]+)?[-+{'.0-9]|x[0-9]+\s+\S+\s+\S|\.(?!title)\w+ ")
_NAME = r"[^\W\d][\w.]*+"
_FUNCTION_HEAD = re.compile(rf"(?P<name>{_NAME})\s*\((?P<arguments>[\w\s,]*+)\)\s*=?")
_BRACKETED = re.compile(r"\{[^{}]*\}|'[^']*'|\(.*\)")
#: ``.step [lin|oct|dec] param NAME [list] FIRST ...``
_STEP = re.compile(
    rf"(?i)(?:(?:lin|oct|dec) )?param (?P<name>{_NAME})[\s=]*(?:list\b[\s(]*)?"
    r"(?P<first>\{[^{}]*\}|'[^']*'|[^\s,()]+)"
)


class Definition(NamedTuple):
    """Of a parameter or a function."""

    expression: str
    where: str
    branch: Branch | None = None  #: of an ``.if``, that it stands in
    arguments: tuple[str, ...] = ()


class Placed(NamedTuple):
    """A part's card, and the branch of an ``.if`` that it stands in."""

    card: Card
    branch: Branch | None


@dataclass(eq=False)
class Block:
    """A subcircuit, or the netlist itself. The names in its tables and sets are in lower case.

    Only the netlist has ``models`` and ``global_nodes``, wherever they were written.
    """

    ports: list[str] = field(default_factory=list)
    parameters: dict[str, list[Definition]] = field(default_factory=dict)  #: The last of each that counts holds.
    functions: dict[str, list[Definition]] = field(default_factory=dict)
    parts: list[Placed] = field(default_factory=list)
    condition_characters: int = 0
    subcircuits: dict[str, Block] = field(default_factory=dict)  #: those defined directly inside it
    outer: Block | None = None
    models: set[str] = field(default_factory=set)
    global_nodes: set[str] = field(default_factory=set)

    def find_subcircuit(self, name: str) -> Block | None:
        """The innermost definition that its cards can see."""
        block: Block | None = self
        while block is not None:
            if name.lower() in block.subcircuits:
                return block.subcircuits[name.lower()]
            block = block.outer
        return None

    def visible_subcircuits(self) -> list[str]:
        """The names that :meth:`find_subcircuit` would find."""
        return [*self.subcircuits, *(self.outer.visible_subcircuits() if self.outer else ())]


def read_deck(path: Path, text: str) -> Block:
    """The netlist at ``path``, whose ``text`` has been read. Raises :class:`BadInput`, naming the line at fault."""
    _check_title(path, text.partition("\n")[0].strip())
    deck = _DeckReader()
    for card in read_cards(path, text):
        deck.add(card)
    return deck.finish()


class _OpenBlock(NamedTuple):
    block: Block
    where: str
    conditions: Conditions
    steps: dict[str, Definition]


class _DeckReader:
    def __init__(self) -> None:
        self._netlist = Block()
        self._open = [_OpenBlock(self._netlist, "", Conditions(), {})]

    def add(self, card: Card) -> None:
        block, _, open_conditions, steps = self._open[-1]
        branch = open_conditions.branch
        command = card.command
        if not command.startswith("."):
            block.parts.append(Placed(card, branch))
        elif command in conditions.COMMANDS:
            open_conditions.follow(card)
            block.condition_characters += sum(map(len, card.words))
        elif command == ".param":
            if len(card.words) > 1:
                raise BadInput(f"{card.where}: expected name=value, not {quote(card.words[1])}")
            _define_parameters(block, card, branch)
        elif command == ".func":
            _define_function(block, " ".join(card.words[1:]), card.where, branch)
        elif command == ".step" and (step := _STEP.match(" ".join(card.words[1:]))):
            steps[step["name"].lower()] = Definition(step["first"], card.where, branch)
            understood.remark(
                f"{card.where}: the stepped parameter {quote(step['name'])} has its first value, {quote(step['first'])}"
            )
        elif command == ".subckt":
            self._open.append(_OpenBlock(_define_subcircuit(block, card), card.where, Conditions(), {}))
        elif command == ".ends":
            if block is self._netlist:
                raise BadInput(f"{card.where}: this .ends closes no .subckt")
            self._close()
        elif command == ".model":
            self._netlist.models.update(name.lower() for name in card.words[1:2])
        elif command == ".global":
            if branch is not None:
                raise BadInput(f"{card.where}: .global cannot stand inside an .if")
            self._netlist.global_nodes.update(node.lower() for node in card.words[1:])
        elif command == ".control":
            commands.pass_over_script(card)
        else:
            commands.pass_over(card)

    def finish(self) -> Block:
        if len(self._open) > 1:
            raise BadInput(f"{self._open[-1].where}: this .subckt has no .ends")
        self._close()
        return self._netlist

    def _close(self) -> None:
        block, _, open_conditions, steps = self._open.pop()
        open_conditions.require_closed()
        for name, step in steps.items():  # A step overrides a .param, wherever that stands.
            block.parameters.setdefault(name, []).append(step)


def node_list(words: list[str]) -> list[str]:
    """The nodes that ``words`` name, which may stand in brackets."""
    text = " ".join(words)
    if not text.startswith("("):
        return words
    return text.removeprefix("(").replace(")", " ", 1).replace(",", " ").split()


def _check_title(path: Path, title: str) -> None:
    if title.startswith("(export"):
        raise BadInput("this is KiCad's own netlist format; export a SPICE netlist instead")
    if title.startswith(("Version 4", "(kicad_sch")) or "«schematic" in title:
        raise BadInput("this is a drawing, not a netlist; export a SPICE netlist instead")
    if _NO_TITLE.match(title):
        understood.remark(f"line 1 is the title, as in every SPICE, so {quote(title)} is not read")


def _define_parameters(block: Block, card: Card, branch: Branch | None) -> None:
    for name, expression in card.pairs.items():
        if "(" in name:
            _define_function(block, f"{name}={expression}", card.where, branch)
        else:
            block.parameters.setdefault(name, []).append(Definition(expression, card.where, branch))
    if len(card.pairs) > 1 and any(" " in _BRACKETED.sub("", expression) for expression in card.pairs.values()):
        understood.remark("a .param of several values has one with bare spaces, which ngspice cuts short at the first")
    if branch is not None:
        understood.remark("a .param inside an .if counts only if its branch is taken, unlike in ngspice")


def _define_function(block: Block, text: str, where: str, branch: Branch | None) -> None:
    head = _FUNCTION_HEAD.match(text)
    body = text[head.end() :].strip() if head else ""
    if head is None or not body:
        raise BadInput(f"{where}: expected a function such as f(x, y) {{x + y}}, not {quote(text)}")
    arguments = tuple(head["arguments"].lower().replace(",", " ").split())
    if len(set(arguments)) < len(arguments):
        raise BadInput(f"{where}: the function {quote(head['name'])} names one argument twice")
    block.functions.setdefault(head["name"].lower(), []).append(Definition(body, where, branch, arguments))


def _define_subcircuit(outer: Block, card: Card) -> Block:
    if len(card.words) < 2 or card.words[1].lower() in outer.subcircuits:
        raise BadInput(f"{card.where}: a subcircuit needs a name of its own, even inside an .if")
    _, name, *nodes = card.words
    ports = node_list(nodes)
    if len({port.lower() for port in ports}) < len(ports):
        raise BadInput(f"{card.where}: the subcircuit {quote(name)} names one node twice")
    subcircuit = Block(ports, outer=outer)
    _define_parameters(subcircuit, card, branch=None)
    outer.subcircuits[name.lower()] = subcircuit
    return subcircuit
