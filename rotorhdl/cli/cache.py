"""``rotorhdl cache``: list the cache, or make room in it."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from datetime import datetime
from typing import TYPE_CHECKING

from ..errors import BadInput, printable
from ..toolchain.cache_contents import KINDS
from ..toolchain.cache_limit import DEFAULT_BYTES, VARIABLE
from .sections import Section
from .terminal import format_bytes, print_json, table

if TYPE_CHECKING:
    from ..api.cache import Listing, Removal


def arguments(parser: ArgumentParser) -> None:
    """Add the command's arguments to ``parser``."""
    parser.add_argument(
        "action",
        nargs="?",
        choices=["list", "trim", "clear"],
        metavar="ACTION",
        help=f"list (the default); trim, to the size in {VARIABLE} (default: {format_bytes(DEFAULT_BYTES)}); "
        "or clear, which also forgets interrupted runs. Nothing that is in use is removed",
    )
    Section.ENTRIES.of(parser).add_argument(
        "--kind",
        action="append",
        choices=list(KINDS),
        metavar="KIND",
        help="list or clear only this kind: %(choices)s. It may be repeated",
    )


def main(args: Namespace) -> None:
    """Do the action, and say what the cache then holds."""
    from ..api import cache

    if args.kind and args.action == "trim":
        raise BadInput("--kind does not go with trim, which removes the least recently used of any kind")
    kinds = args.kind or KINDS
    listing = cache.listing(kinds)
    removed = None
    if args.action in ("trim", "clear"):
        removed = cache.trim() if args.action == "trim" else cache.clear(kinds)
        listing = cache.listing(kinds)

    if args.json:
        print_json(listing if removed is None else {**listing, "removed": removed})
    elif removed is None:
        _print_listing(listing)
    else:
        _print_removal(removed, listing)


def _print_removal(removed: Removal, left: Listing) -> None:
    line = f"removed {_entries(removed['entries'])}, {format_bytes(removed['bytes'])}"
    if in_use := sum(entry["in_use"] for entry in left["entries"]):
        line += f"; kept {_entries(in_use)} in use"
    print(line)
    print(_summary(left))


def _entries(count: int) -> str:
    return "1 entry" if count == 1 else f"{count:,} entries"


def _summary(listing: Listing) -> str:
    limit = "with no limit" if listing["limit"] is None else f"of at most {format_bytes(listing['limit'])}"
    return f"{printable(listing['path'])} holds {format_bytes(listing['bytes'])}, {limit}"


def _print_listing(listing: Listing) -> None:
    print(_summary(listing))
    if listing["entries"]:
        table([("kind", "entries", "size", "last used", "what"), *_rows(listing)])
    if listing["elsewhere"]:
        print("kept elsewhere, and neither counted nor cleared:")
        table((place["what"], format_bytes(place["bytes"]), place["path"]) for place in listing["elsewhere"])


def _rows(listing: Listing) -> Iterator[tuple[str, ...]]:
    for kind, what in KINDS.items():
        entries = [entry for entry in listing["entries"] if entry["kind"] == kind]
        if not entries:
            continue
        count = f"{len(entries):,}"
        if in_use := sum(entry["in_use"] for entry in entries):
            count += f" ({in_use:,} in use)"
        size = format_bytes(sum(entry["bytes"] for entry in entries))
        last_used = datetime.fromisoformat(entries[-1]["last_used"]).astimezone()
        yield kind, count, size, f"{last_used:%Y-%m-%d %H:%M}", what
