"""A page of the docs, as the steps that its reader takes.

A ``console`` block holds commands, each after ``$``, and what they print. A ``python`` block is run. Any other block
needs a *mark*: a comment such as ``<!-- file: ruin.csv -->`` just above it. CONTRIBUTING.md lists the marks.
"""

import re
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from markdown_it import MarkdownIt

from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]

MARK = re.compile(r"<!-- (not run|tested by|file|output of|output|before|after|exit status)(?:: (.+))? -->")
DIRECTIVES = ("{include}", "{toctree}")  #: to the site's builder. Others, such as {code-block}, can show an example
#: A command goes on to the next line after a backslash. What it prints goes on to the next command.
EXCHANGE = re.compile(r"^\$ (?P<command>(?:.*\\\n)*.*)\n(?P<shown>(?:(?!\$ ).*\n)*)", re.MULTILINE)


class PageError(Exception):
    """Something is wrong at a line of a page."""

    def __init__(self, page, line, problem):
        super().__init__(f"{page.name}:{line}: {problem}")


class Block(NamedTuple):
    line: int  #: of its text's first line, from 1
    language: str
    text: str
    marks: dict[str, str]


class Shown(NamedTuple):
    """Output, as a page shows it."""

    line: int
    text: str


@dataclass
class Step:
    line: int
    source: str
    shown: Shown | None = None  #: None if the page has no place for its output
    status: int = 0


class Command(Step):
    """Its source is a line for the shell."""


class Python(Step):
    """It must print nothing, unless the page shows its output."""


@dataclass
class File(Step):
    """Its source is saved under a name."""

    name: str = field(kw_only=True)


def _tokens(page):
    return _parsed(page.read_text())


@cache
def _parsed(markdown):
    return MarkdownIt("commonmark").enable("table").parse(markdown)


def blocks(page):
    """Every block of code, fenced or indented. A directive to the site's builder is none."""
    found = []
    marks = {}
    for token in _tokens(page):
        if token.type == "html_block" and (mark := MARK.fullmatch(token.content.strip())):
            name, value = mark.groups(default="")
            if name in marks:
                raise PageError(page, token.map[1], f"a second `{name}` mark for one block")
            marks[name] = value
        elif token.type in ("fence", "code_block") and not token.info.startswith(DIRECTIVES):
            found.append(Block(token.map[0] + 2, token.info, token.content, marks))
            marks = {}
        elif marks:
            raise PageError(page, token.map[0] + 1, "a mark must stand just above its block")
    return found


def quoted_code(page):
    """Each span of code in the prose and the tables, after the line where its paragraph or row starts."""
    return [
        (token.map[0] + 1, child.content)
        for token in _tokens(page)
        if token.type == "inline"
        for child in token.children
        if child.type == "code_inline"
    ]


def steps(page):
    """All that is to be done for a page, in order. Raises :class:`PageError` for a block that nothing would check."""
    found = []
    for block in blocks(page):
        if "not run" in block.marks or "tested by" in block.marks:
            _require_excuse(page, block)
        elif "output" in block.marks:
            if not found or not isinstance(found[-1], Python):
                raise PageError(page, block.line, "this output follows no Python block")
            if found[-1].shown is not None:
                raise PageError(page, block.line, "the Python block before this one has its output already")
            found[-1].shown = Shown(block.line, block.text)
        else:
            found += _hidden_commands(block, "before")
            found += _own_steps(page, block)
            found += _hidden_commands(block, "after")

    for number, step in enumerate(found):
        if isinstance(step, File) and not any(step.name in later.source for later in found[number + 1 :]):
            raise PageError(page, step.line, f"no later step uses {step.name}")
    return found


def _require_excuse(page, block):
    if block.language == "console":
        raise PageError(page, block.line, "commands that are not run can show no output: make this an `sh` block")
    if "tested by" in block.marks:
        path, _, test = block.marks["tested by"].partition("::")
        if not (ROOT / path).is_file() or f"def {test}(" not in (ROOT / path).read_text():
            raise PageError(page, block.line, f"there is no test {block.marks['tested by']}")
    elif not block.marks["not run"]:
        raise PageError(page, block.line, "say why this block is not run")


def _hidden_commands(block, mark):
    return [Command(block.line, block.marks[mark])] if mark in block.marks else []


def _own_steps(page, block):
    if "file" in block.marks:
        return [File(block.line, block.text, name=block.marks["file"])]
    if "output of" in block.marks:
        return [Command(block.line, block.marks["output of"], Shown(block.line, block.text))]
    if block.language == "python":
        return [Python(block.line, block.text)]
    if block.language == "console" and block.text.startswith("$ "):
        return _transcript(block)
    raise PageError(
        page, block.line, "nothing checks this block: make it `console`, with `$ ` before each command, or mark it"
    )


def _transcript(block):
    def line_at(position):
        return block.line + block.text.count("\n", 0, position)

    commands = []
    for exchange in EXCHANGE.finditer(block.text):
        shown = Shown(line_at(exchange.start("shown")), exchange["shown"])
        commands.append(Command(line_at(exchange.start()), exchange["command"], shown))
    commands[-1].status = int(block.marks.get("exit status", 0))
    return commands


def rewrite(page, changes):
    """Put new text in the place of each :class:`Shown` that is a key of ``changes``."""
    lines = page.read_text().splitlines(keepends=True)
    for shown, text in sorted(changes.items(), reverse=True):
        first = shown.line - 1
        last = first + shown.text.count("\n")
        closing_fence = next(line for line in lines[last:] if line.lstrip().startswith("```"))
        indent, _, _ = closing_fence.partition("`")
        lines[first:last] = [f"{indent}{line}".rstrip() + "\n" for line in text.splitlines()]
    page.write_text("".join(lines))
