"""The raster engine through ``verify`` and ``export``."""

import pytest

import rotorhdl
from rotorhdl.api.common import finite
from rotorhdl.network.density import with_density
from rotorhdl.network.sites import Box
from rotorhdl.toolchain import cache
from tests.support import system_tool

pytestmark = pytest.mark.slow


def test_verify_gives_the_chips_that_left_and_makes_no_arcs():
    network = finite("disk:2")
    outcome = rotorhdl.verify(network, 40, rule="sandpile", stages=1)
    assert outcome.match
    assert outcome.outputs == {"(all lines)": sum(rotorhdl.run("disk:2", 40, rule="sandpile").outputs.values())}
    assert not {"first", "target"} & vars(network).keys()


def test_an_ecp5s_netlist_with_the_rams_own_output_registers(monkeypatch):
    entries = {}
    entry = cache.entry

    def noted_entry(kind, *arguments):
        entries[kind] = entry(kind, *arguments)
        return entries[kind]

    monkeypatch.setattr(cache, "entry", noted_entry)
    tall = with_density(rotorhdl.Lattice({}, box=Box(0, 11, 0, 129), wrap=True).network(), 2.5, 1)
    outcome = rotorhdl.verify(tall, level="netlist", board="ulx3s-12f", rule="sandpile", stages=1, rounds=3)
    assert outcome.match, outcome.problem
    netlist = (entries["netlists"].folder / "netlist.v").read_text()
    assert netlist.count('.REGMODE_B("OUTREG")') == outcome.block_rams > 1


def test_a_real_bitstream_and_the_pace_that_its_build_reports(tmp_path):
    system_tool("icebox_vlog")
    design = {"board": "icebreaker", "rule": "sandpile", "stages": 1}
    built = rotorhdl.build("square:4", output=tmp_path, **design)
    outcome = rotorhdl.verify("square:4", 40, level="bitstream", image=built.bitstream, **design)
    assert outcome.match, outcome.problem
    assert outcome.outputs == rotorhdl.run("square:4", 40, rule="sandpile").outputs

    short, long = (rotorhdl.verify("square:4", 4, rounds=rounds, **design).cycles for rounds in (10, 110))
    sites = len(finite("square:4"))
    assert built.manifest["updates_per_clock"] == round(100 * sites / (long - short), 2)


@pytest.mark.parametrize(("chips", "rounds"), [(1, 2**32), (10**14, None)])
def test_verify_refuses_more_than_one_job(chips, rounds):
    with pytest.raises(rotorhdl.DoesNotFit, match="at most 4,294,967,295 rounds"):
        rotorhdl.verify("square:8", chips, engine="raster", rounds=rounds)


@pytest.mark.parametrize("part", ["engine", "top"])
def test_export_needs_no_job(part, tmp_path):
    """A thousand chips on one site are too many for a stage in each of five rounds."""
    rotorhdl.export("square:4", tmp_path / "raster.il", part=part, engine="raster", rounds=5)
    assert "#   engine:  raster (2 stages)" in (tmp_path / "raster.il").read_text().splitlines()
