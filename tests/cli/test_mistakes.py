"""What a mistyped command line is told."""

import pytest

from rotorhdl.cli.parser import parse


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rnu grid:3", "there is no command 'rnu'; did you mean 'run'?"),
        ("analyse grid:3", "there is no command 'analyse'; did you mean 'analyze'?"),
        ("help", "there is no command 'help'; did you mean '--help'?"),
        ("grid:3", "there is no command 'grid:3'; see `rotorhdl --help`"),
        ("--verison", "there is no flag '--verison'; did you mean '--version'?"),
        ("--json run grid:3", "the command must come first, before '--json'; see `rotorhdl --help`"),
        ("run grid:3 --chps 5", "run has no flag '--chps'; did you mean '--chips'?"),
        ("run --chps=5 grid:3", "run has no flag '--chps'; did you mean '--chips'?"),
        ("run grid:3 -chips 5", "run has no flag '-chips'; did you mean '--chips'?"),
        ("run grid:3 --tol 0.1", "run has no flag '--tol'; did you mean '--tolerance'?"),
        ("build grid:3 --bord hx8k", "build has no flag '--bord'; did you mean '--board'?"),
        ("run grid:3 --vcd x", "run has no flag '--vcd', which is for verify; see `rotorhdl run --help`"),
        ("run grid:3 --\x1b[2J", r"run has no flag '--\x1b[2J'; see `rotorhdl run --help`"),
        ("run grid:3 -ox.json -1,0", "unrecognized arguments: -1,0; see `rotorhdl run --help`"),
        ("run grid:3 --chips 1,000", "--chips: '1,000' is not a number; write it without commas"),
        ("run grid:3 --chips 0,5", "--chips: '0,5' is not a number"),
        ("run grid:3 --on rlt", "--on is one of model, rtl, board, not 'rlt'; did you mean 'rtl'?"),
        ("run grid:3 --on -1", "--on is one of model, rtl, board, not '-1'; see `rotorhdl run --help`"),
    ],
)
def test_the_message(cli, line, message):
    assert cli(*line.split()) == (2, "", f"rotorhdl: {message}\n")


@pytest.mark.parametrize(("word", "printed"), [("--v", "rotorhdl 0."), ("--vers", "rotorhdl 0."), ("--he", "usage:")])
def test_the_flags_before_a_command_may_be_cut_short(word, printed, capsys):
    with pytest.raises(SystemExit, match="0"):
        parse([word])
    assert capsys.readouterr().out.startswith(printed)


def test_a_missing_example_is_traced_to_the_command_that_copies_it(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    message = "examples/bridge.cir: no such file; `rotorhdl examples` copies the manual's examples to this folder"
    assert cli("run", "examples/bridge.cir") == (2, "", f"rotorhdl: {message}\n")


@pytest.mark.parametrize("typed", ["examples/gambler", "examples/gamlber.toml"])
def test_a_file_is_offered_as_it_must_be_typed(cli, tmp_path, monkeypatch, typed):
    monkeypatch.chdir(tmp_path)
    cli("examples")
    status, _, error = cli("run", typed)
    assert status == 2
    assert error.endswith("; did you mean 'examples/gambler.toml'?\n")


def test_a_long_folder_does_not_hide_the_file_that_is_offered(cli, tmp_path):
    folder = tmp_path / ("long" * 20)
    cli("examples", "-o", str(folder))
    _, _, error = cli("run", str(folder / "gamlber.toml"))
    assert error.endswith("; did you mean 'gambler.toml'?\n")
