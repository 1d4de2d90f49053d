"""SPICE netlists, as ngspice, LTspice, KiCad and QSPICE write them."""

from __future__ import annotations

from pathlib import Path

from ... import progress
from ...errors import BadInput, listing, printable
from ...network import Network, resistive
from ..question import Question
from .deck import read_deck
from .expand import GROUND, Expansion


def read(path: Path, text: str, question: Question) -> Network:
    try:
        expansion = Expansion(read_deck(path, text), passive=question.between is not None)
    except RecursionError:
        raise BadInput("its parameters or brackets are nested too deeply") from None
    for remark, names in expansion.remarks.items():
        progress.note(f"{printable(path.name)}: {remark}: {listing(names)}")
    if question.between is None:
        return resistive.with_sources(expansion.schematic, GROUND, precision=question.precision, name=path.name)
    a, b = map(expansion.spelling, question.between)
    return resistive.between(expansion.schematic, a, b, precision=question.precision, name=path.name)
