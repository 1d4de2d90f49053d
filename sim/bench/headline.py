"""The main comparison, derived from ``benchmark.json``: where the board wins, and where the CPU does.

``python -m sim.bench.headline`` writes its plot and the README's figures, and measures nothing.
"""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from ..report import DOCS, fill, stored_results, table
from . import bars
from .bars import Bar, Maker, Panel
from .hardware import Comparison
from .lattices import Race
from .raster import projection
from .raster.rows import Figures, samples_to_pay
from .tables import format_time

#: The races that are shown, by name: how each one's command starts, and its threads.
_RACES = {
    "the sandpile identity, side 1,024": ("identity square:1024", None),
    "a pile of a million grains": ("run plane --rule sandpile --chips 1000000", None),
    "a million rotor rounds, side 1,024": ("run torus:1024 --rule rotor", 2),
    "a million sandpile rounds, side 1,024": ("run torus:1024 --rule sandpile", 2),
}
_LINE_WIDTH = 120
_LARGEST_FABRIC = "grid:56"


def _paragraph(*sentences: str) -> str:
    return textwrap.fill(" ".join(sentences), _LINE_WIDTH, break_on_hyphens=False) + "\n"


def _staircase(figures: Figures) -> tuple[str, Panel]:
    built = figures["builds"]["sandpile"]
    samples = len(figures["one_core"]["periods"])
    board = projection.staircase(built, figures["one_core"])
    in_c = figures["in_c"]
    workers = in_c["workers"]
    one_core = board.rounds * in_c["one_core"]
    all_cores = board.rounds * in_c["all_cores"]
    sweep = figures["all_cores"]["seconds"]
    assert board.in_all < all_cores, "the board does not win"
    to_pay_one = samples_to_pay(built["seconds"], one_core, board.in_all, samples)
    to_pay_all = samples_to_pay(built["seconds"], all_cores, board.in_all, samples)

    text = _paragraph(
        "**The hardware is projected to win, narrowly, when every round must be made.**",
        f"A ULX3S 85F board would follow {samples} sandpiles, of a million sites each, until they are periodic in a",
        f"projected {format_time(board.in_all)}, with its link and the host's spot checks.",
        f"For the rounds alone, our best C needs {one_core / board.in_all:.1f} times as long on one core,",
        f"and {all_cores / board.in_all:.1f} times as long on {workers} cores.",
        f"So {math.ceil(workers * all_cores / board.in_all)} cores would probably catch up.",
        f"The bitstream takes {format_time(built['seconds'])} to build, once.",
        f"That pays after {to_pay_one:,} sandpiles against one core, and {to_pay_all:,} against {workers} cores.",
    )
    panel = Panel(
        f"The board's projected win: {samples} sandpiles on {built['network']}, each until periodic",
        [
            Bar("ULX3S 85F, with its link and checks", Maker.BOARD, board.in_all, build_seconds=built["seconds"]),
            Bar(f"bare rounds in C, {workers} cores", Maker.BASELINE, all_cores),
            Bar("bare rounds in C, one core", Maker.BASELINE, one_core),
            Bar(f"rotorhdl's rounds, {figures['all_cores']['workers']} cores", Maker.CPU, sweep),
            Bar("rotorhdl's rounds, one core", Maker.CPU, figures["one_core"]["seconds"]),
        ],
    )
    return text, panel


def _solvers(races: Sequence[Race]) -> tuple[str, Panel]:
    rows = []
    pairs = []
    for name, (start, threads) in _RACES.items():
        (race,) = (race for race in races if race["command"].startswith(start) and race["threads"] == threads)
        ours = race["seconds"]
        baseline = race["baseline_seconds"]
        rows.append([name, format_time(ours), format_time(baseline), f"{baseline / ours:.2f} times"])
        pairs.append(Bar(name, Maker.CPU, ours))
        pairs.append(Bar("its baseline in C", Maker.BASELINE, baseline))
    text = _paragraph(
        "**Our CPU solvers** are timed as whole commands on two cores, with start-up.",
        "The C has one core, and no start-up or check.",
        "In the first two jobs it topples plainly, where we start from a guess and certify the answer.",
        "In rounds both do the same work, and core for core the C is faster.",
    )
    text += "\n" + table(["job", "rotorhdl", "C", "as fast"], rows)
    return text, Panel("Our solvers on two cores, with start-up, against C on one", pairs)


def _final_state(designs: Sequence[Comparison]) -> tuple[str, Panel]:
    (design,) = (design for design in designs if design["design"] == _LARGEST_FABRIC)
    seconds = design["seconds"]
    sliced = seconds["sliced"]
    assert sliced is not None
    on_board = seconds["link"] + seconds["projected_run"] + seconds["certificate"]
    assert seconds["solver"] < on_board, "the CPU does not win"
    against_walker = round(seconds["walker"] / on_board, -1)

    text = _paragraph(
        "**The CPU wins when only the final state is wanted.**",
        f"The direct solver routes and certifies {design['chips']:,} chips on `{_LARGEST_FABRIC}` in",
        f"{format_time(seconds['solver'])}.",
        f"The same board would make every move in a projected {format_time(on_board)}, after a build of",
        f"{format_time(seconds['build'])}.",
        f"Without the build, that would be {against_walker:,.0f} times as fast as our best C walker on one core,",
        f"and {sliced / on_board:.1f} times as fast as bit-sliced C.",
    )
    panel = Panel(
        f"The CPU wins: the final state of {design['chips']:,} chips on {_LARGEST_FABRIC}",
        [
            Bar("direct solver, certified", Maker.CPU, seconds["solver"]),
            Bar("ULX3S 85F, certified", Maker.BOARD, on_board, build_seconds=seconds["build"]),
            Bar("bit-sliced C, one core", Maker.BASELINE, sliced),
        ],
    )
    return text, panel


def comparisons(results: Mapping[str, Any]) -> tuple[str, list[Panel]]:
    """In Markdown, and as the plot's panels. Raises :class:`AssertionError` if the figures belie a claim's words."""
    parts = [_staircase(results["raster"]), _solvers(results["races"]), _final_state(results["designs"])]
    return "\n".join(text for text, _ in parts), [panel for _, panel in parts]


def report() -> None:
    """Write the README's figures and the plot."""
    text, panels = comparisons(stored_results())
    fill("../README.md", "headline", text)
    bars.save(panels, DOCS / "images" / "headline.png")


if __name__ == "__main__":
    report()
