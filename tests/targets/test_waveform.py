"""Waveforms and their views, whatever the vertices are called."""

import os
import re
import subprocess

import numpy as np
import pytest

import rotorhdl
from rotorhdl import BadInput, Network
from rotorhdl.plan.base import Watch
from rotorhdl.targets.verification import Mismatch
from rotorhdl.targets.waveform import waveform
from tests.support import system_tool

ODD_NAMES = ["a b", "a.b", "a_b", "a[0]", "$end", "ü", "é", "", "clk", "-1,0", "m1,0", "x}\n^>1 y", "n" * 99, "n" * 98]


def changes(text):
    """Each variable's changes, by the name that GTKWave gives it."""
    words = iter(text.split())
    scopes = []
    names = {}
    found = {}
    for word in words:
        if word == "$scope":
            _, scope = next(words), next(words)
            scopes.append(scope)
        elif word == "$upscope":
            scopes.pop()
        elif word == "$var":
            _, width, code, name = (next(words) for _ in range(4))
            bits = f"[{int(width) - 1}:0]" if width != "1" else ""
            full_name = ".".join([*scopes, name.partition("[")[0]]) + bits
            assert full_name not in found
            names.setdefault(code, []).append(full_name)
            found[full_name] = []
        elif word == "$enddefinitions":
            break
    for word in words:
        if word[0] == "#":
            time = int(word[1:])
        elif word[0] != "$":
            value, code = (word[1:], next(words)) if word[0] == "b" else (word[0], word[1:])
            for name in names[code]:
                found[name].append((time, int(value, 2)))
    return found


def traces(view):
    return re.findall(r"^(?:\+\{[^}\n]*\} )?(rotorhdl\.\S+)$", view, re.MULTILINE)


def write_odd_names(path, mismatch=None):
    """Gives the rows that were recorded."""
    watched = [Watch("rotor", number, 5, name) for number, name in enumerate(ODD_NAMES)]
    watched += [Watch("arc", 0, 1, "a b", "to ü"), Watch("arc", 1, 1, "a b", "to é"), Watch("tally", 0, 61, "a b")]
    rng = np.random.default_rng(0)
    rows = np.stack([rng.integers(1 << watch.width, size=20, dtype=np.uint64) for watch in watched], axis=1)
    with waveform(path, watched) as waves:
        waves.record(0, rows)
        waves.mismatch = mismatch
    return rows


def test_every_signal_keeps_its_values_and_is_in_the_view(tmp_path):
    rows = write_odd_names(tmp_path / "run.vcd")
    text = (tmp_path / "run.vcd").read_text()
    assert "$timescale 1 ns $end" in text
    found = changes(text)
    assert set(traces((tmp_path / "run.gtkw").read_text())) == set(found)
    assert found.pop("rotorhdl.clk") == [(time, int(time % 10 == 0)) for time in range(0, 200, 5)]

    def at_each_clock(history):
        return [[value for time, value in history if time <= 10 * clock][-1] for clock in range(20)]

    assert sorted(map(at_each_clock, found.values())) == sorted(rows.T.tolist())


def test_the_view_opens_on_the_mismatch(tmp_path):
    write_odd_names(tmp_path / "run.vcd", Mismatch(17, "rotor", "ü", 0, 1))
    view = (tmp_path / "run.gtkw").read_text()
    assert re.search(r"^\*\S+ 170 ", view, re.MULTILINE)
    titles = list(dict.fromkeys(re.findall("^-(.*)", view, re.MULTILINE)))
    assert titles[:4] == ["Mismatch at 'ü'", "Output lines", "Rotors", "'a b'"]


def test_no_name_or_path_becomes_a_line_of_the_view(tmp_path):
    path = tmp_path / "run\n^>1 y.vcd"
    write_odd_names(path)
    assert "\n^" not in path.with_suffix(".gtkw").read_text()


def test_the_view_never_replaces_the_waveform(tmp_path):
    write_odd_names(tmp_path / "run.gtkw")
    assert "$enddefinitions" in (tmp_path / "run.gtkw").read_text()
    assert traces((tmp_path / "run.gtkw.gtkw").read_text())


def test_a_pipe_gets_no_view(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_odd_names(tmp_path / "pipe")
    assert os.read(reader, 1) == b"$"
    os.close(reader)
    assert os.listdir(tmp_path) == ["pipe"]


def test_a_view_that_cannot_be_written_is_refused_before_the_run(tmp_path):
    (tmp_path / "run.gtkw").mkdir()
    with pytest.raises(BadInput, match=r"run\.gtkw: cannot write"):
        rotorhdl.verify("grid:2", 2, vcd=tmp_path / "run.vcd", simulator="amaranth")
    assert not (tmp_path / "run.vcd").exists()


def verify_odd_names(path):
    names = [name for name in ODD_NAMES if name]
    rotors = {name: [following, "$var", following] for name, following in zip(names, [*names[1:], "$var"])}
    network = Network.from_rotors(rotors, inputs={names[0]: 60}, outputs={"$var": 1})
    assert rotorhdl.verify(network, vcd=path, simulator="amaranth").match


@pytest.mark.slow
@pytest.mark.parametrize("write", [write_odd_names, verify_odd_names])
@pytest.mark.parametrize(("pack", "unpack"), [("vcd2fst", "fst2vcd"), ("vcd2lxt2", "lxt2vcd")])
def test_gtkwaves_converters_give_back_every_value(write, pack, unpack, tmp_path):
    write(tmp_path / "run.vcd")
    pack, unpack = system_tool(pack), system_tool(unpack)
    subprocess.run([pack, "run.vcd", "packed"], cwd=tmp_path, check=True, capture_output=True)
    back = subprocess.run([unpack, "packed"], cwd=tmp_path, check=True, capture_output=True, text=True).stdout
    assert re.search(r"\$timescale\s+1\s*ns", back)
    assert changes(back) == changes((tmp_path / "run.vcd").read_text())
    assert set(traces((tmp_path / "run.gtkw").read_text())) == set(changes(back))
