"""Runs in rounds: on grids as on arcs, until they repeat, interrupted, and checked."""

import signal
from contextlib import nullcontext
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

import rotorhdl
from rotorhdl import BadInput, DoesNotFit, Lattice, Refused, progress
from rotorhdl.api import rounds
from rotorhdl.model.arc_rounds import ArcRounds
from rotorhdl.model.lattice.rounds import GridRounds
from rotorhdl.network.sites import COMPASS, Box
from rotorhdl.rules import rotor
from rotorhdl.targets import rounds as driving

NETWORK = rotorhdl.load("grid:3")
PLACED = NETWORK.placed({0: 50})
RULES = ["rotor", "sandpile"]


def after(network, feed, count):
    return rounds.made(network, feed, rotor.RULE, {"rounds": count})[0]


@pytest.mark.parametrize(("change", "test"), [([1, 0], "balance"), ([-1, 1], "value")])
def test_a_chip_that_is_made_or_moved_is_noticed(change, test):
    state = after(NETWORK, {0: 50}, 4)
    rounds.require_conserved(NETWORK, PLACED, state)
    with pytest.raises(Refused, match=f"the {test} test"):
        rounds.require_conserved(NETWORK, PLACED, replace(state, tallies=state.tallies + change))


def test_only_making_the_rounds_again_notices_a_round_too_few():
    state = after(NETWORK, {0: 50}, 4)
    with pytest.raises(Refused, match="the rounds test"):
        rounds.replayed(NETWORK, {0: 50}, rotor.RULE, {"rounds": 5}, state)


@pytest.mark.parametrize("on_arcs", [False, True])
@pytest.mark.parametrize(("part", "test"), [("standing", "balance"), ("odometer", "balance"), ("rotors", "rotors")])
def test_books_that_do_not_balance_are_noticed(part, test, on_arcs):
    torus = rotorhdl.load("torus:3", standing={"0,0": 9})
    network = replace(torus) if on_arcs else torus
    state = after(network, {}, 1)
    rounds.require_balanced(network, {}, state)
    with pytest.raises(Refused, match=f"the {test} test"):
        rounds.require_balanced(network, {}, replace(state, **{part: np.roll(getattr(state, part), 1)}))


def test_an_odometer_that_balances_below_zero_is_noticed():
    torus = rotorhdl.load("torus:3", standing={"0,0": 9})
    state = after(torus, {}, 1)
    with pytest.raises(Refused, match="the balance test"):
        rounds.require_balanced(torus, {}, replace(state, odometer=state.odometer - 4))


def test_chips_on_the_wrong_line_are_noticed():
    disk = rotorhdl.load("disk:1")
    state, _, _ = rounds.made(disk, disk.feed(9), rotor.RULE, {"rounds": 2, "bounds": False})
    with pytest.raises(Refused, match="the tally test"):
        rounds.require_balanced(disk, disk.feed(9), replace(state, tallies=np.roll(state.tallies, 1)))


def random_lattice(seed):
    rng = np.random.default_rng(seed)
    wrap = seed % 2 == 0
    lattice = Lattice(
        {(0, 0): int(rng.choice([0, 40, 10**6 if wrap else 2**55]))},
        steps=tuple(COMPASS[arc] for arc in rng.permutation(4)),
        box=Box(0, int(rng.integers(12)), -int(rng.integers(70)), 0),
        radius=None if wrap else int(rng.choice([9, 99])),
        sinks={} if wrap else {(2, -1): 1},
        state="random",
        wrap=wrap,
    )
    network = lattice.network()
    return network.with_heights(rng.integers(0, rng.choice([3, 5, 6, 9]), len(network)))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("seed", range(12))
def test_rounds_on_grids_are_those_on_arcs(seed, rule):
    network = random_lattice(seed)
    assert isinstance(rounds.machine_for(network, network.feed(), rotor.RULE, with_gap=False), GridRounds)
    on_grids, on_arcs = (
        rotorhdl.run(each, rule=rule, rounds=150, bounds=False) for each in (network, replace(network))
    )
    assert on_grids.refusal is None
    assert on_grids.as_dict() == on_arcs.as_dict()
    rotorhdl.check(network, on_arcs)


def small_torus(seed, most):
    return rotorhdl.load("torus:5", state="random").with_heights(np.random.default_rng(seed).integers(0, most + 1, 25))


def orbit_by_listing(network, rule):
    """The first round at which a state comes again, the period, and the moves in it."""
    machine = ArcRounds(network, network.placed({}), topples=rule == "sandpile", with_gap=False)
    seen = {}
    while True:
        state = machine.state()
        key = (*state.rotors, *state.standing)
        if key in seen:
            first, moves = seen[key]
            return len(seen), len(seen) - first, state.odometer.sum() - moves
        seen[key] = len(seen), state.odometer.sum()
        machine.advance(1)


@pytest.mark.parametrize("on_arcs", [False, True])
@pytest.mark.parametrize(
    ("rule", "most"), [("sandpile", 3), ("sandpile", 5), ("sandpile", 20), ("rotor", 2), ("rotor", 9)]
)
def test_the_period_and_activity_are_those_of_a_list_of_all_states(rule, most, on_arcs, tmp_path):
    for seed in range(3):
        network = replace(small_torus(seed, most)) if on_arcs else small_torus(seed, most)
        closes, period, moves = orbit_by_listing(network, rule)
        result = rotorhdl.run(network, rule=rule, until_periodic=True)
        found = result.measurements
        assert found["period"] == period
        assert found["periodic_by"] >= closes
        assert found["activity"] == Fraction(moves, 25 * period * (4 if rule == "sandpile" else 1))
        assert result.odometer == rotorhdl.run(network, rule=rule, rounds=found["periodic_by"]).odometer
    rotorhdl.save(result, tmp_path / "orbit.json")
    rotorhdl.check(network, tmp_path / "orbit.json")


@pytest.mark.parametrize("times", [0, 2, 10**6])
def test_a_period_that_is_not_the_least_is_refused(times):
    network = small_torus(0, 5)
    result = rotorhdl.run(network, rule="sandpile", until_periodic=True)
    period = times * result.how["period"]
    end = result.how["rounds"] + 2 * result.how["period"]  # So that there is room to go round twice.
    forged = replace(
        rotorhdl.run(network, rule="sandpile", rounds=end),
        how={**result.how, "period": period, "rounds": end},
        measurements={**result.measurements, "period": period, "periodic_by": end},
    )
    with pytest.raises(Refused, match="the period test"):
        rotorhdl.check(network, forged)


def test_a_period_that_would_take_years_to_go_round_is_not_tried():
    network = rotorhdl.load("torus:5", standing={"0,0": 9})  # Its first state never comes back.
    result = rotorhdl.run(network, until_periodic=True)
    forged = replace(result, how={**result.how, "period": 10**14, "rounds": 10**14})
    with pytest.raises(DoesNotFit, match="a period of 100,000,000,000,000 rounds may take about"):
        rotorhdl.check(network, forged)


def test_each_stage_of_a_search_tells_how_far_it_is(monkeypatch):
    shown = {}
    monkeypatch.setattr(progress, "display", lambda title: nullcontext(shown.setdefault(title, []).append))
    found = rotorhdl.run(small_torus(0, 5), rule="sandpile", until_periodic=True, rounds=1000).measurements
    assert shown["Moving in rounds until the state repeats, or to round 1,000"][-1] == found["periodic_by"] / 1000
    assert shown["Going once round the orbit"][-1] == 1


def test_rounds_may_come_before_the_period(cli):
    words = ["run", "torus:5", "--standing", "0,0=9", "--until-periodic", "--rounds", 6]
    found = cli(*words, "--json").json
    assert [found["period"], found["periodic_by"], found["activity"], found["moves"]] == [None, None, None, 54]
    assert "none was found in 6 rounds" in cli(*words).out


@pytest.mark.parametrize(
    ("spec", "rule"), [("plane", "rotor"), ("plane", "sandpile"), ("blob", "rotor"), ("goldbug", "rotor")]
)
def test_on_an_infinite_lattice_the_window_does_not_matter(spec, rule):
    roomy, grown = (rotorhdl.run(spec, 200, rule=rule, rounds=20, window=window) for window in (None, 0))
    assert (roomy.standing, roomy.rotors, roomy.odometer) == (grown.standing, grown.rotors, grown.odometer)
    assert ("largest_gap" in roomy.measurements) == (rule == "rotor" and spec != "blob")
    rotorhdl.check(spec, roomy)
    rotorhdl.check(spec, grown)


@pytest.mark.parametrize(("spec", "rule"), [("plane", "sandpile"), ("blob", "rotor")])
def test_rounds_end_where_the_whole_run_does(spec, rule):
    result = rotorhdl.run(spec, 300, rule=rule, until_periodic=True)
    assert (result.measurements["period"], result.measurements["activity"]) == (1, 0)
    assert result.odometer == rotorhdl.run(spec, 300, rule=rule).odometer


@pytest.mark.parametrize(
    ("spec", "arguments", "message"),
    [
        ("torus:3", {}, "give --rounds or --until-periodic"),
        ("torus:3", {"until_periodic": True, "on": "rtl", "engine": "fabric"}, "needs --on model"),
        ("torus:3", {"until_periodic": True, "rule": "random"}, "does not go with --rule random"),
        ("plane", {"until_periodic": True}, "needs --rounds too"),
        ("plane", {"rounds": 3, "on": "rtl"}, "plane is infinite"),
        ("grid:2", {"rounds": 3, "abacus": True}, "--abacus does not go with --rounds"),
    ],
)
def test_what_cannot_be_done_in_rounds_is_refused(spec, arguments, message):
    with pytest.raises(BadInput, match=message):
        rotorhdl.run(spec, **arguments)


@pytest.fixture(autouse=True)
def _ctrl_c_interrupts():
    """A shell's background job ignores it."""
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, handler)


@pytest.fixture
def interrupt(monkeypatch, tmp_path):
    """Makes a run of 100 rounds, with Ctrl-C in the midst of its second batch. Gives the file that it leaves."""
    monkeypatch.setenv("ROTORHDL_CACHE", str(tmp_path))

    def run(network, machine):
        def advance(self, count, true=machine.advance):
            if count > driving._FIRST_BATCH:
                signal.raise_signal(signal.SIGINT)
            return true(self, count)

        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(machine, "advance", advance)
            rotorhdl.run(network, rounds=100)
        (kept,) = (tmp_path / "rounds").iterdir()
        return kept

    return run


@pytest.mark.parametrize(("network", "machine"), [(small_torus(1, 3), GridRounds), (NETWORK, ArcRounds)])
def test_an_interrupted_run_goes_on_where_it_was(network, machine, interrupt, caplog):
    caplog.set_level("INFO", "rotorhdl")
    whole, short = (rotorhdl.run(network, rounds=count).as_dict() for count in (100, 47))
    kept = interrupt(network, machine)
    assert "48 rounds are kept" in caplog.text
    assert rotorhdl.run(network, rounds=47).as_dict() == short
    assert "going on" not in caplog.text
    assert rotorhdl.run(network, rounds=100).as_dict() == whole
    assert "going on from round 48" in caplog.text
    assert not kept.exists()


@pytest.mark.parametrize(("owner", "step"), [(GridRounds, "state"), (driving.Driver, "orbit")])
def test_an_interruption_after_the_period_is_found_loses_no_rounds(owner, step, monkeypatch, tmp_path, caplog):
    monkeypatch.setenv("ROTORHDL_CACHE", str(tmp_path))
    caplog.set_level("INFO", "rotorhdl")
    network = small_torus(1, 3)
    whole = rotorhdl.run(network, until_periodic=True).measurements
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(owner, step, lambda *arguments: signal.raise_signal(signal.SIGINT))
        rotorhdl.run(network, until_periodic=True)
    resumed = rotorhdl.run(network, until_periodic=True).measurements
    assert f"going on from round {whole['periodic_by']:,}" in caplog.text
    assert (resumed["period"], resumed["activity"]) == (whole["period"], whole["activity"])


@pytest.mark.parametrize("other", [NETWORK.with_chips(7), NETWORK.with_state({NETWORK.vertices[0]: 1})])
def test_a_checkpoint_is_not_taken_for_other_chips_or_another_start(other, interrupt):
    whole = rotorhdl.run(other, rounds=100).as_dict()
    kept = interrupt(NETWORK, ArcRounds)
    assert rotorhdl.run(other, rounds=100).as_dict() == whole
    assert kept.exists()


def test_a_search_for_the_period_leaves_another_runs_checkpoint_alone(interrupt):
    network = small_torus(1, 3)
    found = rotorhdl.run(network, until_periodic=True).as_dict()
    kept = interrupt(network, GridRounds)
    assert rotorhdl.run(network, until_periodic=True).as_dict() == found
    assert kept.exists()


@pytest.mark.parametrize(
    "damage",
    [
        lambda raw: raw[:300],
        lambda raw: raw.replace(b"(40, 40)", b"(20, 40)"),
        lambda raw: raw.replace(b"(40, 40)", b"(40, 40("),
        lambda raw: raw.replace(b"chips.npy", b"chaps.npy"),
    ],
    ids=["cut short", "another shape", "no header", "another name"],
)
def test_a_damaged_checkpoint_is_not_used(damage, interrupt, caplog):
    network = rotorhdl.load("torus:40", standing={"0,0": 10**4})
    whole = rotorhdl.run(network, rounds=100).as_dict()
    kept = interrupt(network, GridRounds)
    kept.write_bytes(damage(kept.read_bytes()))
    assert rotorhdl.run(network, rounds=100).as_dict() == whole
    assert "is damaged" in caplog.text
