"""The register map: its layout, its JSON, and the manual's table."""

import json

import rotorhdl
from rotorhdl import Network
from rotorhdl.plan.buses.registers import KINDS, RegisterMap
from rotorhdl.plan.fabric import FabricPlan
from rotorhdl.plan.options import Options
from rotorhdl.plan.state_map import SiteMap, VertexMap, VertexState
from tests.support import ROOT

AWKWARD = 'a "b".\\\né'
NETWORK = Network.from_rotors({AWKWARD: ["v", "out"], "v": ["out"]}, inputs={AWKWARD: 1}, outputs={"out": 1})
STATES = VertexMap((VertexState(AWKWARD, 0, states=1 << 40), VertexState("v", 2, states=1)))


def map_of(network=NETWORK, states=STATES, **options):
    return RegisterMap(FabricPlan(network, Options(**options)), [AWKWARD], ["out"], states)


def test_the_json_keeps_names_as_they_are():
    written = json.loads(map_of().as_json())
    assert (written["format"], written["size"]) == (1, 4096)
    assert written["registers"] == {
        "identity": {"address": 0x00, "bits": 64},
        "control": {"address": 0x08, "bits": 1},
        "status": {"address": 0x0C, "bits": 3},
        "cycles": {"address": 0x10, "bits": 48},
        "refused": {"address": 0x18, "bits": 1},
        f"chips.{AWKWARD}": {"address": 0x20, "bits": 48},
        "tally.out": {"address": 0x28, "bits": 48},
        f"rotor.{AWKWARD}": {"address": 0x40, "bits": 40},
        "rotor.v": {"address": 0x48, "bits": 1},
    }


def test_sites_are_a_memory_that_starts_at_a_power_of_two():
    registers = map_of(states=SiteMap(width=41, height=39, stride=64, origin=(-20, -19), states=4))
    written = json.loads(registers.as_json())
    assert written["sites"] == {
        "address": 16384,
        "bits": 2,
        "width": 41,
        "height": 39,
        "stride": 256,
        "x": -20,
        "y": -19,
    }
    assert (written["size"], registers.address_bits) == (32768, 13)


def test_the_identity_tells_apart_all_that_is_built_in():
    others = [map_of(NETWORK.with_state({AWKWARD: 1})), map_of(rotorhdl.load("grid:2"))]
    others += [map_of(rounds=3), map_of(rounds=4), map_of(rule="random"), map_of(rule="random", seed=1)]
    assert len({registers.identity for registers in (map_of(), *others)}) == 7
    assert map_of(NETWORK.with_chips(99)).identity == map_of().identity


def test_the_manual_has_the_table_of_registers():
    fixed = {register.kind: f"`{register.address:#04x}`" for register in map_of().registers if register.owner is None}
    rows = ["| register | address | bits | access | after reset | use |", "| --- " * 6 + "|"]
    for kind in KINDS:
        address = fixed.get(kind, "see map")
        bits = kind.bits or "see map"
        rows.append(f"| `{kind.title}` | {address} | {bits} | {kind.access} | {kind.after_reset} | {kind.meaning} |")
    table = "\n".join(rows)
    assert f"\n\n{table}\n\n" in (ROOT / "docs" / "buses.md").read_text(), table
