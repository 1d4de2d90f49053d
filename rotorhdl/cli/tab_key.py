"""Answering a shell that asks, by the script from ``rotorhdl completion``, how a word could go on."""

from __future__ import annotations

import os
from argparse import Action
from collections.abc import Iterable

from argcomplete.completers import BaseCompleter, DirectoriesCompleter, FilesCompleter
from argcomplete.finders import CompletionFinder
from argcomplete.lexers import split_line

from .commands import COMMANDS
from .options import FAMILIES
from .parser import make_parser


def answer() -> None:
    """Tell the shell what there is to offer, if anything. That may end the process."""
    _, _, _, finished_words, *_ = split_line(os.environ["COMP_LINE"], int(os.environ["COMP_POINT"]))
    command = finished_words[1] if len(finished_words) > 1 else None
    if command is None or command in COMMANDS:
        CompletionFinder()(make_parser(command), always_complete_options=False, default_completer=_ByMetavar())


class _ByMetavar(BaseCompleter):
    """Completes a value that has no fixed choices, by what the help calls it."""

    def __call__(self, *, prefix: str, action: Action, **others: object) -> Iterable[str]:
        match action.metavar:
            case "NETWORK":
                return [*map(_without_size, FAMILIES), *_files(prefix)]
            case "BOARD":
                return [*_boards(), *(_files(prefix, ".toml") if prefix else ())]
            case "FILE" | "RESULT" | "BUILD" | "PORT":
                return _files(prefix)
            case "DIR":
                return DirectoriesCompleter()(prefix)
        if action.dest == "state":
            return ["random", "pinwheel", *_files(prefix)]
        return _files(prefix) if action.dest == "standing" else []


def _without_size(family: str) -> str:
    name, colon, _ = family.partition(":")
    return name + colon


def _files(prefix: str, *suffixes: str) -> list[str]:
    """With the folders that could lead to one. As in a shell, hidden ones are offered only after a dot."""
    wants_hidden = os.path.basename(prefix).startswith(".")
    paths = sorted(FilesCompleter(suffixes)(prefix))
    return [path for path in paths if wants_hidden or not os.path.basename(path.rstrip("/")).startswith(".")]


def _boards() -> list[str]:
    from ..toolchain.fpga.boards import boards

    return list(boards())
