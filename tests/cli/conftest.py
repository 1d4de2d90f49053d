import os
import shlex
import sys

import pytest

from tests.support import ROOT


@pytest.fixture
def shell_environment(tmp_path_factory):
    """One in which the command ``rotorhdl`` is this checkout's."""
    script = tmp_path_factory.mktemp("bin") / "rotorhdl"
    script.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -m rotorhdl "$@"\n')
    script.chmod(0o755)
    return {**os.environ, "PATH": f"{script.parent}{os.pathsep}{os.environ['PATH']}", "PYTHONPATH": str(ROOT)}
