"""A run with nothing to estimate prints no estimate, and its JSON loses nothing."""

from pathlib import Path

import pytest

import rotorhdl
from tests.support import ELECTRIC, EXAMPLES


@pytest.mark.parametrize(
    "words",
    [
        "grid:3 --chips 0",
        "grid:3 --chips 1",
        "square:5 --chips 20",
        "square:5 --rule sandpile --chips 20",
        "square:5 --rule sandpile --chips 20000",
        "disk:3 --rule sandpile --chips 20000",
        "grid:3 --rule sandpile --rounds 10 --chips 100",
        "blob --chips 50",
    ],
)
def test_nothing_is_estimated(cli, words):
    outcome = cli("run", *words.split())
    assert outcome.status == 0
    assert not [word for word in ("±", "chance", "estimate", "conductance", "per chip") if word in outcome.out]


@pytest.mark.parametrize(
    ("words", "labels"),
    [
        ("square:5 --chips 20000", {"moves"}),
        ("disk:1 --chips 20000", {"chance", "moves"}),
        ("grid:3 --rule sandpile", {"chance", "conductance", "resistance", "moves"}),
        ("grid:3 --chips 20", {"chance", "conductance", "resistance"}),
        ("grid:3 --rounds 30 --chips 100", {"conductance"}),
        ("goldbug", {"estimate"}),
    ],
)
def test_what_a_run_does_tell_is_printed(cli, words, labels):
    lines = [line for line in cli("run", *words.split()).out.splitlines() if "±" in line]
    assert {"chance" if "chance" in line else line.split()[0] for line in lines} == labels


def test_a_figure_that_is_left_out_for_its_bound_is_explained_and_stays_in_the_json(cli):
    assert "raise --chips" in cli("run", ELECTRIC, "--chips", 1).err
    assert "raise --chips" not in cli("run", "square:5", "--chips", 1).err
    document = cli("run", ELECTRIC, "--chips", 1, "--json").json
    assert document["estimate"] == 0 and document["bound"] >= 2 and document["moves_per_chip"] == 2


def test_a_resistance_ends_where_its_bound_does(cli):
    assert "resistance      1910.444 ± 0.017 ohm" in cli("run", EXAMPLES / "bridge.cir", "--between", "top", 0).out


def test_analyze_gives_no_limit_where_every_chip_is_worth_the_same(cli):
    printed = cli("analyze", "square:3").out
    assert "moves per chip  9/2" in printed
    assert not [word for word in ("limit", "chance", "value") if word in printed]


def test_a_sweep_prints_an_estimate_with_its_bound(cli, monkeypatch):
    rows = [
        {"seed": 1, "estimate": 0.812345, "bound": 0.0251, "error": None},
        {"seed": 2, "estimate": None, "bound": None, "error": "failed"},
    ]
    monkeypatch.setattr("rotorhdl.sweep", lambda *arguments, **options: rows)
    assert cli("sweep", "any.toml").out.splitlines() == [
        "seed  estimate       error",
        "1     0.812 ± 0.026",
        "2                    failed",
    ]


def test_a_voltage_that_is_printed_twice_reads_the_same(cli):
    lines = cli("run", EXAMPLES / "bridge.cir").out.splitlines()
    listed, estimated = (line.split() for line in lines if "V(left)" in line and "±" in line)
    assert listed == estimated


def test_one_chip_is_not_a_plural(cli):
    assert "): 1 chip, 2 moves" in cli("run", EXAMPLES / "gambler.toml", "--chips", 1).out


def test_a_periodic_run_is_not_called_unfinished(cli):
    words = ["run", "torus:4", "--rule", "sandpile", "--density", 3, "--seed", 1]
    assert "no, a run that never ends has no certificate" in cli(*words, "--until-periodic").out
    assert "no, an unfinished run has no certificate" in cli(*words, "--rounds", 3).out


@pytest.mark.parametrize("quantity", ["moves per chip", "moves", "certified"])
def test_a_quantity_with_the_name_of_another_row_keeps_its_estimate(cli, tmp_path, quantity):
    path = tmp_path / "named.toml"
    path.write_text(Path(ELECTRIC).read_text().replace('"conductance"', f'"{quantity}"'))
    assert "0.8 ± 0.0035 S" in cli("run", path).out
    assert "0.8 ± 0.0035 S" in rotorhdl.run(path)._repr_html_()


def test_a_resistance_that_is_left_out_for_its_bound_is_explained(cli):
    few = cli("run", "grid:3", "--chips", 8)
    assert "conductance" in few.out and "resistance" not in few.out
    assert "no resistance is printed; raise --chips" in few.err
    assert "raise --chips" not in cli("run", "grid:3", "--chips", 20).err


def test_a_chain_with_one_end_says_why_it_gives_no_length(cli, tmp_path):
    path = tmp_path / "wait.csv"
    path.write_text("from,to,p\na,a,0.99\na,b,0.01\nb,a,0.5\nb,end,0.5\n")
    assert "raise --chips" in cli("run", path, "--start", "a", "--chips", 1).err
    enough = cli("run", path, "--start", "a", "--chips", 1000)
    assert "moves per chip" in enough.out and "raise --chips" not in enough.err
