"""Putting measured tables into the docs."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from rotorhdl import files

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
EXAMPLES = ROOT / "examples"
_RESULTS = "benchmark.json"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table in Markdown."""
    rule = ["---"] * len(header)
    return "".join(_line(row) for row in (header, rule, *rows))


def _line(cells: Sequence[object]) -> str:
    return "| " + " | ".join(map(str, cells)) + " |\n"


def stored_results() -> dict[str, Any]:
    """What ``docs/benchmark.json`` holds."""
    path = DOCS / _RESULTS
    return json.loads(path.read_text()) if path.exists() else {}


def store_results(results: Mapping[str, object]) -> None:
    """Put these keys in ``docs/benchmark.json``, and keep its others."""
    files.write(DOCS / _RESULTS, json.dumps({**stored_results(), **results}, indent=1) + "\n")


def fill(page: str, name: str, text: str) -> None:
    """Put ``text`` between ``<!-- name -->`` and ``<!-- end -->`` on a page of the docs, and print it."""
    path = DOCS / page
    section = re.compile(rf"(?P<opening><!-- {name} -->\n).*?(?P<closing><!-- end -->)", re.DOTALL)
    filled, sections = section.subn(lambda found: found["opening"] + text + found["closing"], path.read_text())
    assert sections == 1, f"{page} has {sections} sections named {name}"
    files.write(path, filled)
    print(text)
