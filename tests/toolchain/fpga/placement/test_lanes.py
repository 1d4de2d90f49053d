"""Where the block RAMs of a walker's lanes are put."""

import pytest

from rotorhdl.toolchain.fpga.placement.die import LARGEST, die_of
from rotorhdl.toolchain.fpga.placement.lanes import place_lanes


def places(lanes, rams_per_lane):
    """The place that each RAM is given, or ``None``, by its lane and its number there."""
    cells = {}
    by_lane = {}
    for lane in range(lanes):
        for number in range(rams_per_lane):
            ram = {"type": "DP16KD", "attributes": {}}
            cells[f"top.lane{lane}.ram{number}"] = ram
            by_lane[lane, number] = ram
    place_lanes(cells, LARGEST)
    return {key: ram["attributes"].get("BEL") for key, ram in by_lane.items()}


@pytest.mark.parametrize("rams_per_lane", [1, 5, 13])
def test_each_ram_gets_a_site_of_its_own_in_its_lanes_row(rams_per_lane):
    placed = places(16, rams_per_lane)
    assert len(set(placed.values())) == 16 * rams_per_lane
    for (lane, _), place in placed.items():
        _, row, _ = place.split("/")
        assert f"/{row}/" in placed[lane, 0]


@pytest.mark.parametrize(("lanes", "rams_per_lane"), [(4, 2), (16, 14)])
def test_other_designs_are_left_alone(lanes, rams_per_lane):
    assert set(places(lanes, rams_per_lane).values()) == {None}


def test_only_the_largest_die_is_known():
    assert die_of("LFE5U-85F") == die_of("LFE5UM5G-85F") == LARGEST
    assert die_of("LFE5U-25F") is None
    assert len(LARGEST.logic_tiles) * 8 == 83_640
    assert sum(len(LARGEST.rams_in(y)) for y in LARGEST.ram_rows) == 208
