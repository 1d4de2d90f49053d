"""Where the block RAMs of a walker's lanes are put."""

import pytest

from rotorhdl.toolchain.fpga.floorplan import place_lanes


def places(lanes, rams_per_lane, device):
    """The place that each RAM is given, or ``None``, by its lane and its number there."""
    cells = {}
    by_lane = {}
    for lane in range(lanes):
        for number in range(rams_per_lane):
            ram = {"type": "DP16KD", "attributes": {}}
            cells[f"top.lane{lane}.ram{number}"] = ram
            by_lane[lane, number] = ram
    place_lanes(cells, device)
    return {key: ram["attributes"].get("BEL") for key, ram in by_lane.items()}


@pytest.mark.parametrize("rams_per_lane", [1, 5, 13])
def test_each_ram_gets_a_site_of_its_own_in_its_lanes_row(rams_per_lane):
    placed = places(16, rams_per_lane, "LFE5U-85F")
    assert len(set(placed.values())) == 16 * rams_per_lane
    for (lane, _), place in placed.items():
        _, row, _ = place.split("/")
        assert f"/{row}/" in placed[lane, 0]


@pytest.mark.parametrize(
    ("lanes", "rams_per_lane", "device"),
    [(4, 2, "LFE5U-85F"), (16, 14, "LFE5U-85F"), (16, 2, "LFE5U-25F")],
)
def test_other_designs_and_devices_are_left_alone(lanes, rams_per_lane, device):
    assert set(places(lanes, rams_per_lane, device).values()) == {None}
