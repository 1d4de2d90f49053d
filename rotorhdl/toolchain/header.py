"""The comment at the head of an exported file: what it is, how it was made, and how to use its ports."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Mapping
from importlib.metadata import PackageNotFoundError, version

from amaranth.lib import wiring

from ..plan.base import Plan
from ..plan.options import Options, flag
from .readable.names import inert

_LINE_LENGTH = 112
_DIGEST_DIGITS = 16


def provenance(plan: Plan, part: str, name: str, options: Options) -> list[str]:
    """What made the file. It has no path and no date, so the same command writes the same bytes anywhere."""
    network = plan.network
    flags = [f"--part {part}", f"--name {name}"]
    for option, value in options.chosen().items():
        flags.append(flag(option) if value is True else f"{flag(option)} {value}")
    if options.seed:
        flags.append(f"--seed {options.seed}")
    return [
        f"Written by rotorhdl {_version()}. To change it, export it again.",
        f"  network: {inert(network.name)}, with the digest {network.digest[:_DIGEST_DIGITS]}",
        f"  engine:  {plan.engine}",
        f"  options: {' '.join(flags)}",
        f"  Design {plan.identity.hex()}.",
    ]


def _version() -> str:
    try:
        return version("rotorhdl")
    except PackageNotFoundError:
        return "(not installed, so of no known version)"


def port_table(design: wiring.Component, meanings: Mapping[str, str]) -> list[str]:
    """Each port's direction, name and bits, and what it means."""
    ports = [("input ", "clk", 1), ("input ", "rst", 1)]
    for path, member, value in design.signature.flatten(design):
        if len(value):
            ports.append(("input " if member.flow == wiring.In else "output", "__".join(path), len(value)))
    lines = []
    for direction, name, width in ports:
        bits = f"[{width - 1}:0]" if width > 1 else ""
        lines += filled(f"{direction} {name}{bits}: {meanings[name]}", hanging=" " * 9)
    return lines


def filled(text: str, hanging: str = "") -> list[str]:
    """A paragraph as lines. No word is broken, so a user's name stays whole."""
    return textwrap.wrap(text, _LINE_LENGTH, subsequent_indent=hanging, break_long_words=False, break_on_hyphens=False)


def as_comment(paragraphs: Iterable[list[str]], mark: str) -> str:
    """Lines that start with ``mark``, with an empty one between paragraphs."""
    lines = [line for paragraph in paragraphs if paragraph for line in ["", *paragraph]]
    return "".join(f"{mark} {line}".rstrip() + "\n" for line in lines[1:])
