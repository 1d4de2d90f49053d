"""From a netlist's text to its cards, with its includes in place."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ... import understood
from ...errors import BadInput, place, printable, quote, suggestion
from ..text import MAX_BYTES, read_text

MAX_INCLUDES = 1000
MAX_INCLUDE_DEPTH = 16

_COMMENT = re.compile(r";.*|(?:^|\s)(?:\$(?:\s|$)|//).*")
#: A word runs to a space or an equals sign, except inside quotes or braces. A comparison is no equals sign.
_WORD = re.compile(r"""(?:==|[^\s={}'"]+(?:(?<=[<>!])=)?|\{(?:[^{}]|\{[^{}]*\})*\}|'[^']*'|"[^"]*")++|=|\S""")
_NUMBER = re.compile(r"[-+.0-9{']")  #: or an expression
_COMMAND = re.compile(r"\.\w+(?=[({'])|\S+")  #: ``.if(a)`` needs no space
_FUNCTION_HEAD = re.compile(r"(?<=\w)\s?\([\w\s,]*+\)(?=\s*+=(?!=))")  #: the brackets in ``.param f(a, b) = ...``
_SCRIPT_LINE = "*#"  #: ngspice runs such a comment as if it stood in a ``.control`` block
_CONTINUES_LAST = "+"  #: at the start of a line
_CONTINUES_ON_NEXT = "\\\\"  #: at the end of a line
_EMPTY_LINES = ("", _CONTINUES_LAST, _CONTINUES_ON_NEXT, _CONTINUES_LAST + _CONTINUES_ON_NEXT)
_SYNONYMS = {
    ".macro": ".subckt",
    ".eom": ".ends",
    ".params": ".param",
    ".parameter": ".param",
    ".function": ".func",
    ".inc": ".include",
    ".incl": ".include",
}


class Card(NamedTuple):
    """One statement: a part, or a command such as ``.param``. Each line of a script is a ``.control`` command."""

    where: str  #: for messages, such as ``line 7``
    words: list[str]  #: all that is not in a pair, from the part's name or the command on
    pairs: dict[str, str]  #: each ``key=value``, with its key in lower case

    @property
    def command(self) -> str:
        """Its first word, in lower case."""
        return self.words[0].lower()

    @property
    def letter(self) -> str:
        """The first of its name, in lower case, which says what kind of part it is."""
        return self.words[0][0].lower()

    @property
    def after_nodes(self) -> list[str]:
        """The words after the name and the nodes of a part that has two nodes."""
        return self.words[3:]


class _Statement(NamedTuple):
    where: str
    text: str


class _Section(NamedTuple):
    """A section of a library, or with no name, all of a file that is outside its sections."""

    real_path: str
    name: str


def read_cards(path: Path, text: str) -> Iterator[Card]:
    """The cards of the netlist at ``path``, whose ``text`` has been read, from after its title to its ``.end``.

    Raises :class:`BadInput`, naming the line at fault.
    """
    return _CardReader(path, text).cards(path, text)


class _CardReader:
    """Follows includes, within the limits on their depth, number and size."""

    def __init__(self, path: Path, text: str) -> None:
        self._open_sections = [_Section(os.path.realpath(path), "")]
        self._includes = 0
        self._characters = len(text)

    def cards(self, path: Path, text: str, wanted_section: str = "") -> Iterator[Card]:
        """A file's cards, with its includes in place: those of one section, or those outside every section."""
        is_netlist = len(self._open_sections) == 1
        if is_netlist:
            statements = _statements(text, prefix="", first_line=2)
        else:
            statements = _statements(text, prefix=f"{printable(path.name)}, ", first_line=1)
        section = ""
        section_began = ""
        sections_met = {section}
        for where, written in statements:
            command, line = _with_usual_command(written)
            if command == ".end":
                if is_netlist:
                    _note_unread(path, next(statements, None))
                    break
            elif command == ".endl":
                section = ""
            elif command in (".include", ".lib"):
                arguments = [word.strip("\"'") for word in _WORD.findall(line)[1:]]
                if command == ".lib" and _is_section_name(arguments):
                    section = arguments[0].lower()
                    section_began = where
                    sections_met.add(section)
                elif section == wanted_section:
                    yield from self._include(where, path.parent, arguments, is_library=command == ".lib")
            elif section == wanted_section and command != ".title":
                has_pairs = not command.startswith(".") or command in (".param", ".subckt")
                yield _card_with_pairs(where, line) if has_pairs else Card(where, line.split(), {})
        if section:
            raise BadInput(
                f"{section_began}: this .lib section has no .endl; to read a file of that name, use .include"
            )
        if wanted_section not in sections_met:
            hint = suggestion(wanted_section, filter(None, sections_met))
            raise BadInput(f"{printable(path.name)} has no .lib section {quote(wanted_section)}{hint}")

    def _include(self, where: str, folder: Path, arguments: list[str], *, is_library: bool) -> Iterator[Card]:
        if is_library and len(arguments) == 2:
            file_name, section_name = arguments
        else:
            file_name = " ".join(arguments)
            section_name = ""
        path = folder / file_name.replace("\\", "/")
        if is_library and not os.path.exists(path):
            understood.remark(f"{where}: the library {quote(file_name)} is not here, so nothing from it can be used")
            return
        with place(where), place(file_name):
            if not os.path.isfile(path):
                raise BadInput("no such file")
            section = _Section(os.path.realpath(path), section_name.lower())
            if section in self._open_sections:
                raise BadInput("it includes itself")
            text = self._read_within_limits(path)
        self._open_sections.append(section)
        yield from self.cards(path, text, section.name)
        self._open_sections.pop()

    def _read_within_limits(self, path: Path) -> str:
        self._includes += 1
        if len(self._open_sections) > MAX_INCLUDE_DEPTH or self._includes > MAX_INCLUDES:
            raise BadInput(f"the limit is {MAX_INCLUDES:,} includes, nested {MAX_INCLUDE_DEPTH} deep")
        text = read_text(path) if os.path.getsize(path) else ""
        self._characters += len(text)
        if self._characters > MAX_BYTES:
            raise BadInput(f"with its includes the netlist is over {MAX_BYTES >> 20} MiB, which is the limit")
        return text


def _note_unread(path: Path, after_end: _Statement | None) -> None:
    if after_end is not None:
        understood.remark(f"{after_end.where} and the rest come after .end, and are not read")


def _is_section_name(arguments: list[str]) -> bool:
    """Whether what follows ``.lib`` begins a section, rather than names a file."""
    return len(arguments) == 1 and not re.search(r"[./\\]", arguments[0])


def _with_usual_command(line: str) -> tuple[str, str]:
    """The line's first word in lower case, and the line. In both, a command's synonym gives way to its usual name."""
    first_word = next(_COMMAND.finditer(line))[0]
    command = first_word.lower()
    if command.startswith("."):
        command = _SYNONYMS.get(command, command)
        line = f"{command} {line[len(first_word) :]}"
    return command, line


def _statements(text: str, *, prefix: str, first_line: int) -> Iterator[_Statement]:
    """Lines without their comments, and with their continuations."""
    pieces: list[str] = []
    began_at = 0
    control_began_at = None
    continued = False
    for number, line in enumerate(text.split("\n")[first_line - 1 :], first_line):
        line = line.strip()
        opening = line[: len(".control")].lower()
        if control_began_at is not None:
            if opening.startswith(".endc"):
                control_began_at = None
            elif line:
                yield _Statement(f"{prefix}line {number}", f".control {line}")
            continue
        if line.startswith(_SCRIPT_LINE) and line != _SCRIPT_LINE:
            yield _Statement(f"{prefix}line {number}", f".control {line.removeprefix(_SCRIPT_LINE)}")
            continue
        if opening == ".control":
            control_began_at = number
            continue

        if ";" in line or "$" in line or "//" in line:  # This is quicker than the pattern, and few lines pass.
            line = _COMMENT.sub("", line).strip()
        if line in _EMPTY_LINES or line.startswith(("*", "#")):
            continue

        if line.startswith(_CONTINUES_LAST):
            if not pieces:
                raise BadInput(f"{prefix}line {number}: there is no line before this one for it to continue")
        elif not continued:
            if pieces:
                yield _Statement(f"{prefix}line {began_at}", " ".join(pieces))
            pieces = []
            began_at = number
        continued = line.endswith(_CONTINUES_ON_NEXT)
        pieces.append(line.removeprefix(_CONTINUES_LAST).removesuffix(_CONTINUES_ON_NEXT))
    if pieces:
        yield _Statement(f"{prefix}line {began_at}", " ".join(pieces))
    if control_began_at is not None:
        raise BadInput(f"{prefix}line {control_began_at}: this .control has no .endc")


def _card_with_pairs(where: str, line: str) -> Card:
    is_param = line.startswith(".param ")
    if is_param:
        line = _FUNCTION_HEAD.sub(lambda head: "".join(head[0].split()), line)
    first_word, *rest = _WORD.findall(line)
    tokens = [first_word, *(token for token in rest if token.lower() != "params:")]
    if is_param and len(tokens) == 3 and "=" not in tokens:  # LTspice needs no equals sign.
        tokens.insert(2, "=")
    if "=" not in tokens:
        return Card(where, tokens, {})

    key_positions = [position - 1 for position, token in enumerate(tokens) if token == "="]
    words = tokens[: key_positions[0]]
    pairs = {}
    for position, next_position in pairwise([*key_positions, len(tokens)]):
        after_equals = tokens[position + 2 : next_position]
        if position < 1 or not after_equals:
            raise BadInput(f"{where}: expected name=value on either side of '='")
        key = tokens[position].lower().removeprefix("params:").lstrip(",")
        # Only .param takes an expression with bare spaces in it. Elsewhere, more plain words may follow.
        has_second_coefficient = key == "tc" and len(after_equals) == 2
        has_phase = key == "ac" and len(after_equals) == 2 and _NUMBER.match(after_equals[1])
        if is_param or has_second_coefficient or has_phase:
            value = " ".join(after_equals)
        else:
            value, *plain_words = after_equals
            words += plain_words
        pairs[key] = value.rstrip(", ")
    return Card(where, words, pairs)
