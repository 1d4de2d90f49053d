"""The example SoC elaborates, in LiteX and then in Icarus."""

import json
import subprocess
import sys

import pytest

from tests.support import EXAMPLES, system_tool

pytestmark = pytest.mark.slow


def test_the_core_is_in_the_soc(tmp_path):
    subprocess.run([sys.executable, EXAMPLES / "litex_soc.py", tmp_path], check=True)
    region = json.loads((tmp_path / "csr.json").read_text())["memories"]["rotor"]
    assert region["size"] == json.loads((tmp_path / "rotor.json").read_text())["size"]

    # Icarus warns of a port of the wrong width, or an input that is left open.
    command = [system_tool("iverilog"), "-Wportbind", "-s", "soc", "gateware/soc.v", "rotor.v"]
    compiled = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (compiled.returncode, compiled.stderr) == (0, "")
    assert '"rotor" "rotor"' in (tmp_path / "a.out").read_text()
