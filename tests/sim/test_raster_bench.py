"""The raster engine's section of the benchmark runs at a small size, part by part, and says what it misses."""

import json
import shutil

import pytest

from sim import report
from sim.bench.raster import __main__ as raster
from sim.bench.raster import rows
from sim.bench.raster.scale import FULL, SMALL


@pytest.mark.slow
def test_each_part_adds_its_figures_and_keeps_the_others(tmp_path, monkeypatch, capsys):
    page = tmp_path / "performance.md"
    shutil.copy(report.DOCS / page.name, page)
    before, _, rest = page.read_text().partition("<!-- raster -->\n")
    after = rest[rest.index("<!-- end -->") :]
    results = tmp_path / "benchmark.json"
    results.write_text('{"format": 1}')
    monkeypatch.setattr(report, "DOCS", tmp_path)
    monkeypatch.setattr(raster, "FULL", SMALL)
    work = ["--work", str(tmp_path / "work")]

    def verdicts_after(*parts):
        raster.main([*work, "--only", *parts])
        text = page.read_text()
        assert text.startswith(before)
        assert text.endswith(after)
        section = text.removeprefix(before).removesuffix(after)
        return [line for line in section.splitlines() if line.endswith(("| met |", "short** |", "over** |"))]

    assert len(verdicts_after("staircase", "all-cores")) == 0
    assert len(verdicts_after("sandpile")) == 2
    assert len(verdicts_after("builds", "verilog")) == 6
    assert "| The kernel on all " in page.read_text()
    stored = json.loads(results.read_text())
    assert stored["format"] == 1
    builds = stored["raster"]["builds"]
    assert builds["rotor"] == builds["sandpile"]  # One design, and so the time of its one real build.

    written = page.read_text(), results.read_text()
    raster.main([*work, "--only", "tables"])
    capsys.readouterr()
    raster.main([*work, "--small"])
    assert "| The kernel on all " in capsys.readouterr().out
    assert (page.read_text(), results.read_text()) == written


def test_a_miss_says_by_how_much():
    assert rows.at_least(5, 5) == "met"
    assert rows.at_least(4, 5) == "**20.0% short**"
    assert rows.at_least(4.9999, 5) == "**under 0.1% short**"
    assert rows.at_most((60, 60), (2, 2)) == "met"
    assert rows.at_most((66, 60), (3, 2)) == "**50.0% over**"


def test_a_build_pays_only_if_the_board_is_faster():
    assert rows.samples_to_pay(1801, cpu_seconds=300, board_seconds=50, samples=500) == 3602
    assert rows.samples_to_pay(1801, cpu_seconds=50, board_seconds=50, samples=500) is None


def test_the_staircase_has_both_its_ends():
    densities = FULL.staircase.densities
    assert (len(set(densities)), densities[0], densities[-1]) == (500, 2.1, 2.9)
