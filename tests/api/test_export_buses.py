"""``--part wishbone``, ``--part axi`` and ``--map``."""

import json
import re

import pytest

import rotorhdl
from rotorhdl.gateware import AxiCore


def test_the_wishbone_part_has_its_ports_and_both_maps(cli, tmp_path):
    outcome = cli("export", "counter:1", "--part", "wishbone", "-o", "core.il", "--map", "a.json", "--map", "a.h")
    assert outcome.out == "wrote core.il\nwrote a.json\nwrote a.h\n"

    design = (tmp_path / "core.il").read_text()
    ports = re.findall(r"^# (?:input |output) (\w+)", design, re.MULTILINE)
    assert ports == "clk rst wb_adr wb_dat_w wb_dat_r wb_sel wb_we wb_cyc wb_stb wb_ack irq".split()
    identity = json.loads((tmp_path / "a.json").read_text())["identity"]
    assert identity in design
    assert f"ROTORHDL_WISHBONE_IDENTITY UINT64_C(0x{identity})" in (tmp_path / "a.h").read_text()


def test_a_component_writes_the_map_that_export_does(tmp_path):
    rotorhdl.export("counter:1", tmp_path / "core.il", part="axi", map=tmp_path / "exported.h", mode="burst")
    AxiCore("counter:1", mode="burst").write_map(tmp_path / "written.h")
    assert (tmp_path / "written.h").read_text() == (tmp_path / "exported.h").read_text()


@pytest.mark.parametrize(
    ("output", "part", "map_file", "message"),
    [
        ("a.v", "axi", "a.txt", "a.txt: a register map's suffix must be .json or .h"),
        ("a.v", "axi", 7, "--map: expected a path"),
        ("a.v", "core", "a.h", "--map needs --part wishbone or --part axi"),
        ("a.v", None, "a.h", "--map needs --part wishbone or --part axi"),
        ("a.json", "axi", "a.json", "written as .v or .il"),
    ],
)
def test_a_wrong_map_is_refused_before_anything_is_written(output, part, map_file, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(rotorhdl.BadInput, match=message):
        rotorhdl.export("counter:1", output, part=part, map=map_file)
    assert list(tmp_path.iterdir()) == []
