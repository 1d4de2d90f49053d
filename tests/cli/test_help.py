"""The help lists every flag under a heading, and its examples work."""

import os
import re
import shlex
import shutil
import subprocess

import pytest

from rotorhdl.cli import COMMANDS, options
from rotorhdl.cli.parser import make_parser, parse
from rotorhdl.network import families
from tests.support import EXAMPLES

PAGES = ["", *COMMANDS]


@pytest.fixture
def help_of(capsys, monkeypatch):
    """Gives what a terminal of 80 columns shows for a command, or for ``""``."""
    monkeypatch.setenv("COLUMNS", "80")

    def printed(command):
        with pytest.raises(SystemExit, match="0"):
            parse([*command.split(), "--help"])
        return capsys.readouterr().out

    return printed


def example_lines(page):
    _, _, examples = page.rpartition("\nexamples")
    lines = re.findall(r"^  (.*)", examples.replace("\\\n", ""), re.MULTILINE)
    return [line for line in lines if not line.startswith("#")]


def arguments_in(line):
    """Those of a line that runs rotorhdl; ``None`` for any other line."""
    words = shlex.split(line.partition(" > ")[0])
    return parse(words[words.index("rotorhdl") + 1 :]) if "rotorhdl" in words else None


def needs_a_board(args):
    if args.command == "program":
        return not args.dry_run
    if args.command == "selftest":
        return not args.emulate
    return args.command == "snapshot" or getattr(args, "on", None) == "board"


@pytest.mark.parametrize("command", PAGES)
def test_the_help_fits_a_terminal_and_its_examples_parse(command, help_of):
    page = help_of(command)
    assert max(map(len, page.splitlines())) <= 80
    shown = {args.command for args in map(arguments_in, example_lines(page)) if args}
    assert (command or "run") in shown


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_and_choice_is_listed(command, help_of):
    page = help_of(command)
    (chooser,) = make_parser(command)._get_positional_actions()
    for action in chooser.choices[command]._actions:
        if action.help != "==SUPPRESS==":
            name = ", ".join(action.option_strings) or action.metavar
            (entry,) = re.findall(rf"^  {name}(?: .*)?\n(?:   .*\n)*", page, re.MULTILINE)
            assert set(action.choices or ()) <= set(re.findall(r"[\w-]+", entry)), name


def test_the_commands_are_grouped(help_of):
    page = help_of("")
    assert re.search(r"^make hardware:\n  export .*\n  verify .*\n  build ", page, re.MULTILINE)
    assert all(f"\n  {command} " in page for command in COMMANDS)


def test_the_usage_is_one_line_of_what_is_required(help_of):
    assert help_of("plot").startswith("usage: rotorhdl plot NETWORK [RESULT] -o FILE [options]\n\n")


def test_the_families_are_those_that_exist():
    assert list(options.FAMILIES) == families.NAMES


@pytest.mark.slow
@pytest.mark.parametrize("command", [page for page in PAGES if page not in ("emulate", "snapshot")])
def test_the_examples_run(command, help_of, shell_environment, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    if command in ("cache", "completion"):  # These change the user's own files.
        shell_environment |= {"HOME": str(tmp_path), "ROTORHDL_CACHE": str(tmp_path / "cache")}
    lines = [
        line for line in example_lines(help_of(command)) if not (args := arguments_in(line)) or not needs_a_board(args)
    ]
    assert lines
    for line in lines:
        run = subprocess.run(["bash", "-c", line], cwd=tmp_path, env=shell_environment, capture_output=True, text=True)
        assert run.returncode == 0, (line, run.stderr)


@pytest.mark.slow
def test_the_emulators_example_runs(help_of, shell_environment, cli):
    serve, use = map(shlex.split, example_lines(help_of("emulate")))
    with subprocess.Popen(serve, env=shell_environment, stdout=subprocess.PIPE, text=True) as emulator:
        try:
            port = emulator.stdout.readline().strip()
            assert os.path.exists(port)
            assert cli(*use[1:-1], port, "--json").json["certified"]
        finally:
            emulator.terminate()
