"""The README's figures and the tables of the benchmark are those that ``benchmark.json`` gives."""

import pytest

from sim import report
from sim.bench import headline, tables
from sim.bench.raster import in_c
from sim.bench.raster.scale import FULL, SMALL


@pytest.mark.slow
def test_the_readme_says_what_was_measured():
    text, _ = headline.comparisons(report.stored_results())
    assert f"<!-- headline -->\n{text}<!-- end -->" in (report.ROOT / "README.md").read_text()


def test_the_tables_of_designs_say_what_was_measured():
    designs = report.stored_results()["designs"]
    page = (report.DOCS / "performance.md").read_text()
    assert tables.speed(designs) in page
    assert tables.time_to_answer(designs) in page


@pytest.mark.slow
def test_no_win_is_claimed_for_a_board_that_loses():
    results = report.stored_results()
    results["raster"]["in_c"]["all_cores"] /= 100
    with pytest.raises(AssertionError, match="the board does not win"):
        headline.comparisons(results)


@pytest.mark.slow
def test_a_round_in_c_is_timed_only_if_it_is_right(monkeypatch):
    assert in_c.takes(FULL.staircase)
    assert not in_c.takes(SMALL.staircase)
    monkeypatch.setattr(in_c, "_TRIES", 1)
    staircase = FULL.staircase._replace(network="torus:512", rounds=1000)
    measured = in_c.measure(staircase)
    assert measured["one_core"] > 0
    assert measured["all_cores"] > 0

    monkeypatch.setattr(in_c, "in_rounds", lambda rule, chips, rotors, rounds: (chips, rotors))
    with pytest.raises(AssertionError):
        in_c.measure(staircase)
