"""A result that there is no room to check."""

import pytest

import rotorhdl
from rotorhdl import memory


def test_a_check_is_refused_before_it_runs_out_of_memory(monkeypatch):
    result = rotorhdl.run("square:10", 5)
    monkeypatch.setattr(memory, "_ALWAYS_FITS", 0)
    monkeypatch.setattr(memory, "available", lambda: 1000)
    with pytest.raises(rotorhdl.DoesNotFit, match="checking a result on 100 vertices needs about"):
        rotorhdl.check("square:10", result)
