"""The cache gives back only what the present source would make."""

import shutil
import subprocess
import sys

import pytest

from rotorhdl.toolchain import cache
from tests.support import ROOT

DEEP = "gateware/deep/deeper"


def make(folder):
    (folder / "thing").write_text("made")
    return ["thing"]


def test_a_damaged_cache_entry_is_made_again(empty_cache):
    assert not cache.entry("things", 1, make).cached
    found = cache.entry("things", 1, make)
    assert found.cached
    folder = found.folder

    (folder / "thing").write_text("damaged")
    again = cache.entry("things", 1, make)
    assert (again.folder, again.cached) == (folder, False)
    assert (folder / "thing").read_text() == "made"


def test_each_kind_and_key_has_its_own_entry(empty_cache):
    assert not cache.entry("things", 1, make).cached
    assert not cache.entry("things", 2, make).cached
    assert not cache.entry("others", 1, make).cached


def write(path, text="# new\n"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


@pytest.fixture
def package(tmp_path):
    """A copy of the package, with a file in a deep folder."""
    copy = tmp_path / "rotorhdl"
    shutil.copytree(ROOT / "rotorhdl", copy, ignore=shutil.ignore_patterns("__pycache__"))
    write(copy / DEEP / "part.py", "# old\n")
    return copy


@pytest.fixture
def source_digest(monkeypatch):
    """Gives the digest of the package in any folder, as it is at that moment."""

    def digest(package):
        monkeypatch.setattr(cache, "_PACKAGE", package)
        return cache.source_digest.__wrapped__()

    return digest


@pytest.mark.parametrize(
    "path",
    [
        pytest.param(f"{DEEP}/part.py", id="edited"),
        f"{DEEP}/added.py",
        f"{DEEP}/added.v",
        f"{DEEP}/added.cpp",
        f"{DEEP}/cli/added.py",
        "model/deep/added.py",
        "targets/pace.py",
        "protocol.py",
        "new_part/added.py",
    ],
)
def test_editing_or_adding_a_source_file_changes_the_digest(package, source_digest, path):
    before = source_digest(package)
    write(package / path)
    assert source_digest(package) != before


@pytest.mark.parametrize("new_path", [f"{DEEP}/piece.py", "gateware/deep/part.py"])
def test_renaming_or_moving_a_source_file_changes_the_digest(package, source_digest, new_path):
    before = source_digest(package)
    (package / DEEP / "part.py").rename(package / new_path)
    assert source_digest(package) != before


@pytest.mark.parametrize(
    "path",
    [
        "cli/added.py",
        "plots/added.py",
        f"{DEEP}/__pycache__/part.cpython-311.pyc",
        f"{DEEP}/__pycache__/part.kernel-1.py311.nbi",
        f"{DEEP}/__pycache__/part.kernel-1.py311.1.nbc",
    ],
)
def test_other_files_leave_the_digest_alone(package, source_digest, path):
    before = source_digest(package)
    write(package / path)
    assert source_digest(package) == before


def test_the_digest_does_not_depend_on_where_the_package_is(package, source_digest, tmp_path):
    before = source_digest(package)
    (tmp_path / "cli").mkdir()
    moved = package.rename(tmp_path / "cli" / "rotorhdl")
    assert source_digest(moved) == before


def test_an_entry_is_made_again_after_an_edit_though_its_key_says_nothing_of_the_source(package, empty_cache):
    script = """
from rotorhdl.toolchain import cache

def make(folder):
    (folder / "thing").touch()
    return ["thing"]

print("found" if cache.entry("things", 1, make).cached else "made")
"""

    def ask_the_copy():
        return subprocess.check_output([sys.executable, "-c", script], cwd=package.parent, text=True).strip()

    assert ask_the_copy() == "made"
    assert ask_the_copy() == "found"
    write(package / DEEP / "part.py")
    assert ask_the_copy() == "made"
