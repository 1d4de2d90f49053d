"""Every example in the docs runs, from an installed wheel, and prints what its page shows.

One page:           python -m pytest tests/docs -m slow -k tutorial.md
Mend its outputs:   python -m pytest tests/docs -m slow -k tutorial.md --rewrite-docs
"""

import json
import subprocess
from pathlib import Path

import pytest

from tests.docs import pages, wheel
from tests.docs.reader import follow
from tests.support import ROOT

pytestmark = pytest.mark.slow


@pytest.fixture(scope="session")
def environment(tmp_path_factory, worker_id):
    folder = tmp_path_factory.getbasetemp()
    if worker_id != "master":
        folder = folder.parent  # which all the workers share
    return wheel.installed(folder / "wheel")


def test_the_reader_has_the_wheel_and_not_the_checkout(environment, tmp_path):
    def printed_by(*command):
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    script = "import json, sys, rotorhdl; print(json.dumps([sys.prefix, rotorhdl.__file__, sys.path]))"
    prefix, package, path = json.loads(printed_by("python", "-c", script))
    assert Path(package).is_relative_to(prefix)
    assert not Path(prefix).is_relative_to(ROOT)
    assert [folder for folder in path if (tmp_path / folder / "pyproject.toml").exists()] == []
    assert printed_by("bash", "-c", "command -v rotorhdl") == f"{prefix}/bin/rotorhdl\n"


@pytest.mark.parametrize("page", pages.PAGES, ids=lambda page: page.name)
def test_page(page, environment, tmp_path, pytestconfig):
    if problems := follow(page, tmp_path, environment, rewrite=pytestconfig.getoption("rewrite_docs")):
        pytest.fail("\n\n".join(problems), pytrace=False)
