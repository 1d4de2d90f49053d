"""rotorhdl, installed from its wheel into a virtual environment of its own."""

import os
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

from filelock import FileLock

from tests.support import ROOT


def installed(folder):
    """The environment variables of a reader who has the wheel. The first process to ask makes it, in ``folder``."""
    prefix = folder / "venv"
    with FileLock(folder.with_suffix(".lock")):
        if not (folder / "done").exists():
            _install(_build(folder / "dist"), prefix)
            (folder / "done").touch()

    # The dependencies' programs are beside this Python.
    path = [str(prefix / "bin"), sysconfig.get_path("scripts"), os.environ["PATH"]]
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    return inherited | {"PATH": os.pathsep.join(path)}


def _build(folder):
    """By way of the source distribution, so that a file which that lacks is missed."""
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True)
    (wheel,) = folder.glob("*.whl")
    return wheel


def _install(wheel, prefix):
    venv.create(prefix, clear=True, symlinks=True)
    pip = [sys.executable, "-m", "pip", "--python", prefix / "bin" / "python"]
    subprocess.run([*pip, "install", "--no-deps", "--ignore-installed", wheel], check=True)

    # This lends our dependencies. Python reads no .pth file in a folder that is so named, so the checkout stays out.
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": str(prefix)}))
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
