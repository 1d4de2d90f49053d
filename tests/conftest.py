import json
from typing import NamedTuple

import pytest

from rotorhdl.cli import main


def pytest_addoption(parser):
    parser.addoption("--rewrite-docs", action="store_true", help="make the docs show what their examples print")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*words):
        status = main([str(word) for word in words])
        return Outcome(status, *capsys.readouterr())

    return call
