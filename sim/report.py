"""Putting measured tables into the docs."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from rotorhdl import files

ROOT = Path(__file__).parent.parent
DOCS, EXAMPLES = ROOT / "docs", ROOT / "examples"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "".join("| " + " | ".join(map(str, row)) + " |\n" for row in (header, ["---"] * len(header), *rows))


def fill(page: str, name: str, text: str) -> None:
    """Replace what stands between ``<!-- name -->`` and ``<!-- end -->`` on a page of the docs."""
    marks = rf"(<!-- {name} -->\n).*?(<!-- end -->)"
    filled, found = re.subn(marks, lambda mark: mark[1] + text + mark[2], (DOCS / page).read_text(), flags=re.DOTALL)
    assert found == 1
    files.write(DOCS / page, filled)
    print(text)
