"""``rotorhdl examples``: copy the files that the manual's examples use."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from .. import files, progress
from ..errors import printable
from .sections import Section
from .terminal import print_json


def arguments(parser: ArgumentParser) -> None:
    """Add the command's own arguments."""
    Section.OUTPUT.of(parser).add_argument(
        "-o", "--output", metavar="DIR", default="examples", help="the folder to copy them to (default: examples)"
    )


def main(args: Namespace) -> None:
    """Copy each example that the folder lacks. A file that is there already may hold the user's work, so it stays."""
    folder = files.require_path(args.output, "--output")
    examples = sorted(path for path in _examples_folder().iterdir() if path.is_file())
    for example in examples:
        copy = folder / example.name
        content = example.read_bytes()
        if not copy.is_file():
            files.write(copy, content)
        elif copy.read_bytes() != content:
            progress.note(f"{printable(copy)} differs from the example, and is left as it is")

    if args.json:
        print_json({"folder": str(folder), "files": [example.name for example in examples]})
    else:
        print(f"the examples are in {printable(folder)}/")


def _examples_folder() -> Path:
    """A wheel has the examples inside the package, and a checkout has them beside it."""
    package = Path(__file__).parents[1]
    if (package / "examples").is_dir():
        return package / "examples"
    return package.parent / "examples"
