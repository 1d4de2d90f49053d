"""``rotorhdl doctor``: list tools, ports and the cache."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

import rotorhdl

from .terminal import format_bytes, format_value, print_json, table

if TYPE_CHECKING:
    from ..api.doctor import ToolFound, ToolMissing


def arguments(parser: ArgumentParser) -> None:
    """The command has no arguments of its own."""


def main(args: Namespace) -> None:
    """Print what :func:`rotorhdl.doctor` finds."""
    report = rotorhdl.doctor()
    if args.json:
        print_json(report)
        return

    print(", ".join(f"{name} {version}" for name, version in report["versions"].items()))
    print("tools:")
    table((name, _describe(tool)) for name, tool in report["tools"].items())
    if report["ports"]:
        print("ports that look like boards:")
        table((port, ", ".join(boards)) for port, boards in report["ports"].items())
    else:
        print("ports that look like boards: none")
    cache = report["cache"]
    print(f"cache: {format_value(cache['path'])}, {format_bytes(cache['bytes'])}; see `rotorhdl cache`")
    print("problems:" if report["problems"] else "problems: none found")
    for problem in report["problems"]:
        print(f"  {problem}")


def _describe(tool: ToolFound | ToolMissing) -> str:
    if tool["found"] is True:
        return tool["version"]
    return f"MISSING, needed for {tool['for']}: {tool['advice']}"
