"""What `run` records of how it was made is what really happened."""

import pytest

import rotorhdl
from rotorhdl.api import rounds


@pytest.mark.parametrize(
    ("flags", "ignored"),
    [
        (["--mode", "burst", "--capacity", 9, "--odometers"], "--mode, --capacity, --odometers"),
        (["--engine", "walker", "--mode", "serial", "--lanes", 4], "--engine, --mode, --lanes"),
        (["--in-flight", 1, "--simulator", "amaranth"], "--in-flight, --simulator"),
        (["--window", 5], "--window"),
    ],
)
def test_the_model_says_which_options_it_ignored_and_does_not_record_them(cli, flags, ignored):
    outcome = cli("run", "grid:3", *flags, "--json")
    assert outcome.status == 0
    assert f"note: ignored {ignored}," in outcome.err
    assert outcome.json == cli("run", "grid:3", "--json").json


def test_options_that_the_model_uses_get_no_note(cli):
    outcome = cli("run", "goldbug", "--chips", 9, "--window", 20, "--rule", "random", "--seed", 4, "--json")
    assert outcome.json["how"] == {"on": "model", "rule": "random", "window": 20, "seed": 4, "method": "random walk"}
    assert "note" not in outcome.err


def test_an_identity_says_so_once(cli):
    assert cli("identity", "square:2", "--simulator", "amaranth").err.count("ignored --simulator") == 1


@pytest.mark.parametrize(("on", "compared"), [("model", False), ("rtl", True)])
def test_the_model_makes_the_rounds_once_and_calls_that_a_check_only_of_hardware(on, compared, monkeypatch):
    machine = rounds.machine_for
    calls = []

    def counted(*arguments):
        calls.append(arguments)
        return machine(*arguments)

    monkeypatch.setattr(rounds, "machine_for", counted)
    found = rotorhdl.run("grid:2", 9, on=on, rounds=3, capacity=15, simulator="amaranth").measurements
    assert len(calls) == 1
    assert ("the rounds, made again on the model" in found["checked"]) == compared
    assert found["largest_gap"] > 0
