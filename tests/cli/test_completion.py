"""A real bash completes our command lines."""

import subprocess

import pytest

from rotorhdl.cli import COMMANDS
from tests.support import system_tool

# It calls the function that the script registered, as bash does at a press of Tab.
PRESS_TAB = r"""
source script.bash
read -r -a registered <<< "$(complete -p rotorhdl)"
COMP_LINE=$1 COMP_POINT=${#1} COMP_TYPE=9 COMP_WORDBREAKS=$' \t\n"\'><=;|&(:'
"${registered[-2]}" rotorhdl
for reply in "${COMPREPLY[@]}"; do echo "$reply"; done
"""


@pytest.fixture
def offered(cli, shell_environment, tmp_path):
    (tmp_path / "script.bash").write_text(cli("completion", "bash").out)
    for name in ("gambler.toml", "my board.toml", ".hidden"):
        (tmp_path / name).touch()
    (tmp_path / "nets").mkdir()

    def after(line):
        command = [system_tool("bash"), "-c", PRESS_TAB, "bash", f"rotorhdl {line}"]
        printed = subprocess.check_output(command, env=shell_environment, text=True)
        return {reply.strip() for reply in printed.splitlines()}

    return after


def test_commands(offered):
    assert offered("") == set(COMMANDS)


def test_flags(offered):
    assert offered("run grid:3 --fau") == {"--fault", "--fault-rate"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("an", {"analyze", "animate"}),
        ("--v", {"--version"}),
        ("run g", {"grid:", "goldbug", "gambler.toml"}),
        ("run --chips 5 --odometers to", {"torus:"}),
        ("run grid:3 --on ", {"model", "rtl", "board"}),
        ("run grid:3 --on=r", {"rtl"}),
        ("run grid:3 --chips ", set()),
        ("run grid:3 -o ", {"script.bash", "gambler.toml", r"my\ board.toml", "nets/"}),
        ("run blob --state pin", {"pinwheel"}),
        ("run a.cir --between -1,0 b --tol", {"--tolerance"}),
        ("run grid:3 --mistyped --tol", {"--tolerance"}),
        ("animate grid:3 --a", {"--abacus", "--absorb", "--attribute"}),
        ("build grid:3 --board iceb", {"icebreaker"}),
        ("build grid:3 --board my", {r"my\ board.toml"}),
        ("build grid:3 -o ", {"nets/"}),
        ("check grid:3 ga", {"gambler.toml"}),
        ("cache c", {"clear"}),
        ("completion ", {"bash", "zsh", "fish"}),
        ("nonsense ", set()),
    ],
)
def test_what_is_offered(offered, line, expected):
    assert offered(line) == expected


@pytest.mark.parametrize(("shell", "registration"), [("zsh", "compdef "), ("fish", "complete --command rotorhdl")])
def test_the_other_shells_get_their_own_scripts(cli, shell, registration):
    assert registration in cli("completion", shell, "--json").json["script"]
