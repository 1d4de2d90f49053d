"""The lattices' section of the benchmark runs at a small size, and says when a target is missed or an answer wrong."""

import shutil

import numpy as np
import pytest

from sim import report
from sim.bench import lattices
from sim.bench.commands import Finished

IDENTITY = np.array([[2, 1, 2], [1, 0, 1], [2, 1, 2]])


@pytest.mark.slow
def test_the_section_rewrites_its_table_and_nothing_else(tmp_path, monkeypatch):
    page = tmp_path / "performance.md"
    shutil.copy(report.DOCS / page.name, page)
    before, _, rest = page.read_text().partition("<!-- lattices -->\n")
    after = rest[rest.index("<!-- end -->") :]
    monkeypatch.setattr(report, "DOCS", tmp_path)
    monkeypatch.setattr(lattices, "FULL", lattices.SMALL)

    lattices.main([])

    text = page.read_text()
    assert text.startswith(before)
    assert text.endswith(after)
    _marker, _header, _rule, *rows = text.removeprefix(before).removesuffix(after).splitlines()
    assert len(rows) == 14
    baseline_times = [row.split(" | ")[2] for row in rows if "thread" in row]
    assert baseline_times[0::2] == baseline_times[1::2]
    assert rows[0].startswith("| `identity square:512` |")
    assert all(row.endswith(("| yes |", "| **no** |")) for row in rows)


@pytest.mark.slow
def test_a_race_needs_the_same_grid():
    assert lattices.race("identity square:3", lambda: IDENTITY, target=0, tries=1).met
    assert not lattices.race("identity square:3", lambda: IDENTITY, target=float("inf"), tries=1).met
    with pytest.raises(AssertionError, match="the grids differ"):
        lattices.race("identity square:3", lambda: IDENTITY + np.eye(3), target=0, tries=1)


def test_a_race_needs_a_certificate(monkeypatch):
    monkeypatch.setattr(lattices, "command", lambda *_, **__: Finished(1, 1, 1, "certified  NO"))
    with pytest.raises(AssertionError, match="certified  NO"):
        lattices.race("identity square:3", lambda: IDENTITY, target=0, tries=1)


@pytest.mark.parametrize(("seconds", "megabytes", "met"), [(300, 2000, True), (301, 2000, False), (300, 2001, False)])
def test_both_limits_must_hold(seconds, megabytes, met):
    run = Finished(seconds, cpu_seconds=2 * seconds, megabytes=megabytes, output="")
    assert lattices.within_limits("job", run, minutes=5, gigabytes=2).met == met


@pytest.mark.parametrize(
    ("smaller", "larger", "figure", "met"),
    [
        (200, 1100, "5.5 times the memory; 10.0 without start-up", True),
        (200, 1400, "7.0 times the memory; 13.0 without start-up", False),
        (100, 200, "2.0 times the memory; too little to tell from start-up", False),
    ],
)
def test_start_up_cannot_hide_the_growth_of_memory(smaller, larger, figure, met):
    row = lattices.memory_growth("job", start_up=100, smaller=smaller, larger=larger)
    assert (row.figure, row.met) == (figure, met)
