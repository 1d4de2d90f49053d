"""Rotors and heights are read and written through the state port, and no chip is the worse for it."""

from dataclasses import replace

import numpy as np
import pytest

import rotorhdl
from rotorhdl.gateware import Core
from tests.gateware.core.surroundings import QUEUED, simulate
from tests.gateware.core.test_fabric_core import WEIGHTED, chips_by_name, network_of, start

WIDE = """
[inputs]
a = 40
[outputs]
w = 0
x = 1
y = 2
z = 3
[rotors]
a = { w = 300000000007, b = 500000000000, y = 100000000003, z = 200000000001, x = 70000000001 }
b = ["w", "x", "a"]
"""


async def write(around, vertex, number):
    for word in range(vertex.words):
        await around.access(vertex.address + word, (number >> 32 * word) % (1 << 32))


async def read_all(around):
    numbers = {}
    for vertex in around.core.state_map.vertices:
        words = [await around.access(vertex.address + word) for word in range(vertex.words)]
        numbers[vertex.vertex] = sum(word << 32 * place for place, word in enumerate(words))
    return numbers


def run_from_written_rotors(network, chips, options):
    core = Core(network, state_port=True, **options)
    written = np.random.default_rng(3).integers(network.states)
    expected = rotorhdl.run(replace(network, state=written), chips, bounds=False, rounds=options.get("rounds"))

    async def script(around):
        for vertex in core.state_map.vertices:
            await write(around, vertex, int(written[network.vertices.index(vertex.vertex)]))
            await write(around, vertex, vertex.states)  # It has no such state.
        await start(around, chips_by_name(network, chips))
        for _ in range(20 if "rounds" not in options else 0):
            await around.clock()
        # With chips in the queues, each rotor is given the state that it has.
        for vertex, number in zip(core.state_map.vertices, (await read_all(around)).values()):
            await write(around, vertex, number)
        await around.until(around.finished)
        return around.tallies, await read_all(around)

    tallies, rotors = simulate(core, script)
    # A line or a vertex that no chip can reach is not in the core.
    assert dict.fromkeys(network.lines, 0) | tallies == expected.outputs
    assert dict(zip(network.vertices, written)) | rotors == dict(expected.rotors)


def test_plain_rotors():
    run_from_written_rotors(rotorhdl.load(QUEUED), 30, {})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "options"),
    [("grid:3", {}), (WEIGHTED, {}), (WEIGHTED, {"mode": "burst"}), (QUEUED, {"rounds": 4})],
    ids=["no queues", "weighted", "burst", "rounds"],
)
def test_rotors_of_every_kind(source, options, tmp_path):
    run_from_written_rotors(network_of(source, tmp_path), 60, options)


@pytest.mark.slow
def test_a_rotor_of_more_than_32_bits_takes_two_words(tmp_path):
    (tmp_path / "wide.toml").write_text(WIDE)
    network = rotorhdl.load(tmp_path / "wide.toml")
    assert [vertex.address for vertex in Core(network, state_port=True).state_map.vertices] == [0, 2]
    run_from_written_rotors(network, None, {})


@pytest.mark.slow
def test_heights_are_counted_against_the_limit():
    core = Core(QUEUED, rule="sandpile", state_port=True)
    a, b, _ = core.state_map.vertices
    most = core.plan.most_in_flight
    assert a.states > most
    expected = rotorhdl.run(rotorhdl.load(QUEUED, standing={"a": most - 2, "b": 2}), 50, rule="sandpile")

    async def script(around):
        await write(around, b, 5)
        await write(around, b, 2)
        await write(around, a, most - 2)
        assert not around.ctx.get(core.done)
        await write(around, b, 3)  # One too many.
        assert await read_all(around) == {"a": most - 2, "b": 2, "c": 0}
        assert await around.access(3) == 0
        around.to_feed["a"] = 50
        await around.until(around.finished)
        heights = await read_all(around)
        assert around.ctx.get(core.body.meter.count) == sum(heights.values())
        return around.tallies, {vertex: height for vertex, height in heights.items() if height}

    tallies, heights = simulate(core, script)
    assert tallies == expected.outputs
    assert heights == {vertex: height for vertex, height in expected.standing.items() if height}


def test_dice_have_no_state_but_every_request_is_answered():
    core = Core("grid:2", rule="random", state_port=True)
    assert core.state_map.vertices == ()

    async def script(around):
        return [await around.access(0, 1), await around.access(0)]

    assert simulate(core, script) == [0, 0]
