"""A raster engine's stage is proved to make one round, and a sabotaged one is not."""

import pytest

import rotorhdl
from rotorhdl.gateware.raster import stage
from rotorhdl.gateware.raster.ram import add_ram
from rotorhdl.network.sites import COMPASS
from rotorhdl.plan.raster.design import RasterDesign
from rotorhdl.toolchain.formal import prove_stage

pytestmark = pytest.mark.slow
CROSSED = ((0, -1), (0, 1), (1, 0), (-1, 0))


def design(width, *, steps=None, wrap=False, masked=False, sources=(), parts=1):
    sizes = {"width": width, "height": 4, "parts": parts, "stages": 1, "tape_bytes": 512}
    return RasterDesign(**sizes, wrap=wrap, masked=masked, steps=steps, sources=sources)


ROTOR_TORUS = design(7, steps=CROSSED, wrap=True, parts=3)
FED_SANDPILE = design(5, masked=True, sources=((1, 1), (4, 2), (2, 0)), parts=2)


@pytest.mark.parametrize(
    "sizes",
    [
        design(1, wrap=True),
        design(7, wrap=True, parts=4),
        design(3, steps=COMPASS, masked=True, sources=((1, 1),)),
        design(11, steps=CROSSED, wrap=True, parts=6),
        design(16, masked=True, sources=((3, 1),), parts=8),
        design(18, parts=9),
        ROTOR_TORUS,
        FED_SANDPILE,
    ],
)
def test_a_stage_makes_one_round(sizes):
    proof = prove_stage(sizes)
    assert (proof.proved, proof.claims) == (True, sizes.lanes + len(sizes.sources) + 1)


class WithoutLastCarry(stage.Stage):
    def _outs(self, m, before, carries, singles):
        return super()._outs(m, before, (carries[0], carries[0]), singles)


class Mirrored(stage.Stage):
    def _plane_towards(self, step):
        return super()._plane_towards((-step[0], step[1]))


class Unwrapped(stage.Stage):
    def _from_the_sides(self, m, centre):
        west, east = super()._from_the_sides(m, centre)
        return stage._with_lane(west, 0, west[0] & ~self.first_part), east


class Starved(stage.Stage):
    def _with_sources(self, m, arrivals):
        return super()._with_sources(m, arrivals)._replace(north=arrivals.north)


@pytest.mark.parametrize(
    ("sizes", "sabotaged", "lane"),
    [
        (FED_SANDPILE, WithoutLastCarry, 0),
        (FED_SANDPILE, Starved, 1),
        (ROTOR_TORUS, Mirrored, 0),
        (ROTOR_TORUS, Unwrapped, 0),
    ],
)
def test_a_sabotaged_stage_is_refuted(sizes, sabotaged, lane):
    proof = prove_stage(sizes, sabotaged)
    assert (proof.proved, proof.refuted) == (False, f"lane {lane} makes one round of the definition")


def test_the_command_says_what_was_proved(cli):
    outcome = cli("verify", "disk:2", "--formal", "--engine", "raster")
    assert outcome.status == 0
    assert "in 7 claims" in outcome.out
    assert "one round of the definition" in outcome.out


def test_a_board_decides_the_parts():
    assert rotorhdl.prove("square:96", board="icebreaker", rule="sandpile", stages=2).claims == 48 + 2


def a_word_short(m, name, *, width, depth):
    return add_ram(m, name, width=width, depth=depth - 1)


@pytest.mark.parametrize("parts", [6, 8])
def test_a_row_that_waits_in_too_small_a_ram_is_refuted(parts, monkeypatch):
    monkeypatch.setattr(stage, "add_ram", a_word_short)
    assert prove_stage(design(2 * parts, parts=parts)).refuted == "lane 0 makes one round of the definition"


def test_too_many_parts_are_refused():
    with pytest.raises(rotorhdl.BadInput, match="at most 80 parts"):
        prove_stage(design(162, parts=81))
