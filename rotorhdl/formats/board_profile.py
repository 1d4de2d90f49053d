"""Board profiles: the TOML file that describes one board."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Required, TypedDict, cast

from ..errors import BadInput, not_one_of, place, quote
from ..files import PathLike
from .tables import read_document, require_format, require_keys

PROFILE_FORMAT = 1
FAMILIES = ("ice40", "ecp5", "gowin")
VERSION = r"[0-9]{1,9}(?:\.[0-9]{1,9})+"  #: the pattern of a programmer's version, such as 0.12

Command = list[str]  #: a program and its arguments, in which ``{bitstream}`` stands for the file


class Programming(TypedDict, total=False):
    """How a bitstream gets onto a board. Of each list, the first command whose program is installed is used."""

    ram: list[Command]
    flash: list[Command]
    hint: str  #: said to the user beforehand
    least_versions: dict[str, str]  #: the oldest version of each program that can load this board


class BoardProfile(TypedDict, total=False):
    """What a profile gives. :class:`rotorhdl.toolchain.fpga.boards.Board` has the meanings and the defaults."""

    platform: Required[str]
    family: Required[str]
    logic_cells: Required[int]
    ram_bits: Required[int]
    title: str
    baud: int
    fast_baud: int
    pll_pad: bool
    usb: list[str]
    usb_interface: int
    hold_high: list[str]
    pulled: list[str]
    pin_attributes: dict[str, dict[str, str]]
    program: Programming


_KEYS: dict[str, type] = {
    "format": int,
    "logic_cells": int,
    "ram_bits": int,
    "baud": int,
    "fast_baud": int,
    "usb_interface": int,
    "title": str,
    "platform": str,
    "family": str,
    "usb": list,
    "hold_high": list,
    "pulled": list,
    "pin_attributes": dict,
    "pll_pad": bool,
    "program": dict,
}
_REQUIRED_KEYS = ("platform", "family", "logic_cells", "ram_bits")
_PROGRAMMING_KEYS: dict[str, type] = {"ram": list, "flash": list, "hint": str, "least_versions": dict}


def read_profile(path: PathLike) -> BoardProfile:
    """The profile in a file. Raises :class:`BadInput`, naming the file, if anything in it is wrong."""
    with place(path):
        table = read_document(path)
        require_format(table, PROFILE_FORMAT)
        require_keys(table, _KEYS, required=_REQUIRED_KEYS)
        table.pop("format", None)

        if table["family"] not in FAMILIES:
            raise not_one_of("family", FAMILIES, table["family"])
        for key in ("logic_cells", "baud", "fast_baud"):
            if key in table and table[key] < 1:
                raise BadInput(f"{key} must be above 0")
        _require_matches("usb", table.get("usb", []), "[0-9a-f]{4}:[0-9a-f]{4}", example="0403:6010")
        for key in ("hold_high", "pulled"):
            _require_matches(key, table.get(key, []), r"[\w.]+", example="led")
        for attributes in table.get("pin_attributes", {}).values():
            _require_attributes(attributes)

        with place("[program]"):
            programming = table.get("program", {})
            require_keys(programming, _PROGRAMMING_KEYS)
            for version in programming.get("least_versions", {}).values():
                if not (isinstance(version, str) and re.fullmatch(VERSION, version)):
                    raise BadInput(f'a version is text such as "0.12", not {quote(version)}')
            for memory in ("ram", "flash"):
                for command in programming.get(memory, []):
                    _require_command(command)
    return cast(BoardProfile, table)


def _require_matches(key: str, items: Sequence[object], pattern: str, *, example: str) -> None:
    if not all(isinstance(item, str) and re.fullmatch(pattern, item) for item in items):
        raise BadInput(f"{key} must be a list such as [{quote(example)}]")


def _require_attributes(attributes: object) -> None:
    """They go into a pin file, so each name and value must be one plain word."""
    if isinstance(attributes, dict):
        words = [*attributes, *attributes.values()]
        if all(isinstance(word, str) and re.fullmatch(r"[\w.]+", word) for word in words):
            return
    raise BadInput(f'pin_attributes are such as led = {{ IO_TYPE = "LVCMOS18" }}, not {quote(attributes)}')


def _require_command(command: object) -> None:
    is_words = isinstance(command, list) and all(isinstance(word, str) for word in command)
    if not is_words or not command:
        raise BadInput(f"a command is a list of words, not {quote(command)}")
