"""The headings under which a command's help lists its flags."""

from __future__ import annotations

from argparse import ArgumentParser, _ArgumentGroup
from enum import StrEnum


class Section(StrEnum):
    """In the order of the help: what is peculiar to a command comes before what many share."""

    ANALYSIS = "what else to work out"
    COMPARISON = "what to check"
    OWN_VERILOG = "your own Verilog"
    DEVICE = "the board and its clock"
    PLACEMENT = "synthesis and placement"
    DESIGN = "what to export"
    PICTURE = "what to draw"
    PROGRAMMING = "loading the board"
    JOBS = "where the jobs run"
    ENTRIES = "which entries"
    CHIPS = "chips"
    ROUTING = "how chips are routed"
    ANSWER = "the answer"
    OUTPUT = "files to write"
    TARGET = "where to run"
    BOARD = "reaching a board"
    HARDWARE = "the hardware's design"
    FAULTS = "faults, with --on rtl"
    LATTICES = "lattices"
    QUESTION = "what to ask of an imported circuit, chain or graph"
    READING = "how to read an imported file"
    GENERAL = "general"

    def of(self, parser: ArgumentParser) -> _ArgumentGroup:
        """The group of ``parser`` that has this heading, which is made at its first use."""
        made = [group for group in parser._action_groups if group.title == self]
        return made[0] if made else parser.add_argument_group(self)
