"""The paper, rerun: ``python -m sim.paper``, or ``python -m sim.paper NAME`` for one script.

Each script's ``claims()`` sets what the paper says beside what was measured, and draws its pictures.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import rotorhdl

from ..report import DOCS, EXAMPLES

ELECTRIC = EXAMPLES / "electric.toml"
IMAGES = DOCS / "images"


class Claim(NamedTuple):
    section: str
    says: str
    measured: str
    target: str
    holds: bool


def on_rtl(network: Any, chips: Any = None, **options: Any) -> rotorhdl.Result:
    result = rotorhdl.run(network, chips, on="rtl", **options)
    assert result.certified, result.refusal
    return result


def spelt(result: rotorhdl.Result, bits: int, prefix: str = "") -> int:
    """The number that a counter's rotors show."""
    return sum(result.rotors[f"{prefix}b{bit}"] << bit for bit in range(bits))
