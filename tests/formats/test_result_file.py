import json
from dataclasses import replace
from unittest.mock import Mock

import pytest

import rotorhdl
from rotorhdl import BadInput, Refused
from rotorhdl.formats import result_file
from rotorhdl.network.result import Table
from tests.support import ELECTRIC, EXAMPLES


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "result.json"
    rotorhdl.save(rotorhdl.run(ELECTRIC, 7), path)
    return path


def edited(path, change):
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document))
    return path


def test_a_result_of_format_1_opens():
    """This file was written by the first release, and must never be written again."""
    assert rotorhdl.check(ELECTRIC, EXAMPLES.parent / "tests" / "formats" / "result-format-1.json") is None


@pytest.mark.parametrize(
    ("spec", "chips", "options"),
    [
        ("grid:4", 10**40, {}),
        ("grid:4", 999, {"rule": "sandpile"}),
        ("line:5", 99, {"rounds": 4}),
        ("z2", 60, {}),
        ("blob", 300, {}),
        ("blob", 25_000, {}),
        ("disk:90", 40, {}),
        (EXAMPLES / "bridge.cir", None, {}),
    ],
)
def test_what_is_saved_checks_until_one_rotor_is_changed(tmp_path, spec, chips, options):
    path = tmp_path / "result.json"
    result = rotorhdl.run(spec, chips, **options)
    rotorhdl.save(result, path)
    rotorhdl.check(spec, path, chips)
    if len(result.rotors) > 20_000:
        assert path.stat().st_size < 4 * len(result.rotors)
    rotors = result.rotors.array.copy()
    rotors[next(iter(result.network.inputs))] ^= 1
    rotorhdl.save(replace(result, rotors=Table(result.rotors.names, rotors, result.rotors.listed)), path)
    with pytest.raises(Refused):
        rotorhdl.check(spec, path)


def test_a_check_unpacks_each_table_once(tmp_path, monkeypatch):
    path = tmp_path / "result.json"
    monkeypatch.setattr(result_file, "_PACK_FROM", 1)
    rotorhdl.save(rotorhdl.run("square:4", 50, rule="sandpile"), path)
    unpack = Mock(wraps=result_file.unpack)
    monkeypatch.setattr(result_file, "unpack", unpack)
    rotorhdl.check("square:4", path)
    assert unpack.call_count == path.read_text().count('"packed"') == 4


@pytest.mark.parametrize(
    ("change", "test"),
    [
        (lambda d: d["outputs"].update(out1=4, out2=3), "tally"),
        (lambda d: d.update(moves=45), "tally"),
        (lambda d: d.update(estimate=0.8), "tally"),
        (lambda d: d["odometer"].update(c=12), "balance"),
        (lambda d: d["odometer"].update(c=-4), "balance"),
        (lambda d: d["chips"].update(a=8), "balance"),
        (lambda d: d.update(standing={"a": 1}), "balance"),
        (lambda d: d["rotors"].update(c=1), "rotors"),
        (lambda d: d["rotors"].update(c=10**30), "rotors"),
        (lambda d: d["network"].update(digest="0"), "network"),
        (lambda d: d["how"].update(rule="random"), "rule"),
    ],
)
def test_forgeries_are_refused_by_name(saved, change, test):
    with pytest.raises(Refused) as refusal:
        rotorhdl.check(ELECTRIC, edited(saved, change))
    assert refusal.value.test == test


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda d: d.update(format=2), "newer"),
        (lambda d: d.pop("rotors"), "'rotors' is missing"),
        (lambda d: d["rotors"].pop("c"), "'c' is missing"),
        (lambda d: d["outputs"].update(out1="5"), "whole number"),
        (lambda d: d["odometer"].update(zz=1), "no 'zz'"),
        (lambda d: d.update(odometer=[]), "odometer"),
        (
            lambda d: d.update(rotors={"packed": "zlib of the byte planes of int64 differences", "base64": "!"}),
            "damaged",
        ),
    ],
)
def test_damage_gets_a_clear_message(saved, change, cause):
    with pytest.raises(BadInput, match=f"result.json.*{cause}"):
        rotorhdl.check(ELECTRIC, edited(saved, change))


def test_a_file_cut_anywhere_gets_a_clear_message(saved):
    whole = saved.read_text().rstrip()
    for length in range(0, len(whole), 37):
        saved.write_text(whole[:length])
        with pytest.raises(BadInput, match=r"result\.json"):
            rotorhdl.check(ELECTRIC, saved)


def test_another_start_state_or_input_is_refused(saved):
    with pytest.raises(Refused, match=r"another network.*give the options that the run had"):
        rotorhdl.check(rotorhdl.load(ELECTRIC).with_state({"c": 1}), saved)
    with pytest.raises(Refused, match="other chips"):
        rotorhdl.check(ELECTRIC, saved, 8)


@pytest.mark.parametrize(
    ("spec", "options", "change"),
    [
        (EXAMPLES / "bridge.cir", {}, lambda d: d.update(estimate=123)),
        (EXAMPLES / "bridge.cir", {}, lambda d: d["voltages"].update(right=d["voltages"]["right"] + 1e-9)),
        (EXAMPLES / "bridge.cir", {}, lambda d: d["currents"].pop("R5")),
        ("grid:3", {"rounds": 3}, lambda d: d.update(estimate=55)),
        ("grid:3", {}, lambda d: d.update(estimate=10**400)),
        ("grid:3", {}, lambda d: d.update(resistance=7)),
        ("grid:3", {}, lambda d: d["chances"].update(out1=0)),
        ("grid:3", {"abacus": True}, lambda d: d["exact_chances"].update(out1="1/7")),
        ("grid:3", {"rule": "sandpile"}, lambda d: d["topplings"].update({"1,1": 0})),
        ("blob", {}, lambda d: d.update(inradius=99)),
        ("blob", {}, lambda d: d.update(centre_of_mass=[0.5, 0.5])),
    ],
)
def test_every_figure_must_follow_from_the_state(tmp_path, spec, options, change):
    rotorhdl.save(rotorhdl.run(spec, **options), tmp_path / "result.json")
    rotorhdl.check(spec, tmp_path / "result.json")
    with pytest.raises(Refused, match="tally"):
        rotorhdl.check(spec, edited(tmp_path / "result.json", change))


def test_a_finite_lattices_result_checks_against_its_export(tmp_path):
    rotorhdl.export("square:2", tmp_path / "square.toml")
    assert rotorhdl.check(tmp_path / "square.toml", rotorhdl.run("square:2")) is None


@pytest.fixture
def saved_as_if_large(tmp_path, monkeypatch):
    monkeypatch.setattr(result_file, "_MACHINE_INTEGERS_FROM", 1)
    rotorhdl.save(rotorhdl.run("square:5", 300, rule="sandpile"), tmp_path / "result.json")
    return tmp_path / "result.json"


def test_a_large_lattices_state_is_read_into_machine_integers(saved_as_if_large):
    state = result_file.stored(saved_as_if_large).state(rotorhdl.load("square:5"))
    assert (state.rotors.dtype, state.standing.dtype, state.odometer.dtype) == ("uint8", "uint8", "int64")
    rotorhdl.check("square:5", saved_as_if_large)


@pytest.mark.parametrize("key", ["rotors", "standing", "odometer", "topplings"])
@pytest.mark.parametrize("more", [2**8, -(2**8), 2**32, 2**62, 2**64, -(2**64)])
def test_a_forgery_that_would_wrap_to_the_truth_is_refused(saved_as_if_large, key, more):
    def forge(document):
        document[key]["2,2"] += more

    with pytest.raises(Refused):
        rotorhdl.check("square:5", edited(saved_as_if_large, forge))


@pytest.mark.parametrize(
    ("spec", "options"),
    [("blob", {}), ("disk:4", {}), ("square:4", {"rounds": 3}), ("square:4", {"abacus": True}), ("plane:2", {})],
)
def test_every_kind_of_run_checks_in_machine_integers(monkeypatch, spec, options):
    monkeypatch.setattr(result_file, "_MACHINE_INTEGERS_FROM", 1)
    assert rotorhdl.check(spec, rotorhdl.run(spec, **options)) is None


def test_a_site_that_chips_reached_cannot_be_left_out(tmp_path):
    rotorhdl.save(rotorhdl.run("blob", 5), tmp_path / "result.json")
    with pytest.raises(Refused, match=r"odometer\['1,0'\] is None"):
        rotorhdl.check("blob", edited(tmp_path / "result.json", lambda d: d["odometer"].pop("1,0")))
