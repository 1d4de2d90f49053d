"""What can be told of the docs' examples without running them."""

import io
import re
import shlex
from contextlib import redirect_stdout, suppress
from functools import cache

import pytest

from rotorhdl import BadInput
from rotorhdl.cli.parser import COMMANDS, parse
from tests.docs import pages
from tests.docs.reader import GET_EXAMPLES
from tests.support import ROOT

each_page = pytest.mark.parametrize("page", pages.PAGES, ids=lambda page: page.name)

MOST_COMMAND_BLOCKS_NOT_RUN = 8
SHELL_OPERATOR = re.compile(r" [<>|&]+ ")
FLAG = re.compile(r"--[a-z][a-z-]*")


def unrun_commands(page):
    """The commands in a page's prose, tables and `sh` blocks, each after its line."""
    found = pages.quoted_code(page)
    for block in pages.blocks(page):
        if block.language == "sh":
            lines = block.text.replace("\\\n", "").splitlines()
            found += [(block.line, line) for line in lines]
    return found


def check_command(code):
    """Raise :class:`BadInput` if ``code`` is a command that would not be understood. Other code passes."""
    if code.startswith("rotorhdl "):
        command, *_ = SHELL_OPERATOR.split(code.replace("COMMAND", "run"))
        _check_rotorhdl(shlex.split(command, comments=True)[1:])
    elif code.partition(" ")[0] in COMMANDS:
        _check_flags(code)
    elif match := re.match(r"make (\w+)", code):
        if f"\n{match[1]}:" not in (ROOT / "Makefile").read_text():
            raise BadInput("the Makefile has no such target")
    elif match := re.match(r"python -m (sim[\w.]*)", code):
        module = ROOT.joinpath(*match[1].split("."))
        if not module.with_suffix(".py").exists() and not (module / "__main__.py").exists():
            raise BadInput("there is no such script")


def _check_rotorhdl(words):
    only_names_a_command = len(words) == 1 and words[0] in COMMANDS
    if not only_names_a_command:
        with suppress(SystemExit):  # as after --help
            parse(words)


def _check_flags(fragment):
    """A part of a command, such as ``run --on rtl``, cannot be parsed. But the command must have its flags."""
    command, _, _ = fragment.partition(" ")
    if unknown := set(FLAG.findall(fragment)) - _flags_of(command):
        raise BadInput(f"{command} has no {min(unknown)}")


@cache
def _flags_of(command):
    with redirect_stdout(io.StringIO()) as help_text, suppress(SystemExit):
        parse([command, "--help"])
    return set(FLAG.findall(help_text.getvalue()))


@each_page
def test_every_block_is_run_or_marked(page):
    steps = pages.steps(page)
    if any("examples/" in step.source for step in steps):
        assert GET_EXAMPLES in page.read_text(), "a reader who has only the wheel must be told how to get examples/"


@each_page
def test_commands_that_are_not_run_are_understood(page):
    for line, code in unrun_commands(page):
        try:
            check_command(code)
        except BadInput as error:
            pytest.fail(f"{page.name}:{line}: `{code}`: {error}", pytrace=False)


@pytest.mark.parametrize(
    "code",
    ["rotorhdl walk", "rotorhdl run grid:3 --on moon", "run --formal", "make tea", "python -m sim.no"],
)
def test_a_wrong_command_is_not_understood(code):
    with pytest.raises(BadInput):
        check_command(code)


def test_few_commands_are_excused():
    excused = [
        f"{page.name}:{block.line}"
        for page in pages.PAGES
        for block in pages.blocks(page)
        if "not run" in block.marks and block.language not in ("", "text")
    ]
    assert len(excused) <= MOST_COMMAND_BLOCKS_NOT_RUN, excused
