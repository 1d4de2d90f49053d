from __future__ import annotations

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

import rotorhdl

from .terminal import print_json, table


def arguments(parser: ArgumentParser) -> None:
    pass


def main(args: Namespace) -> None:
    boards = rotorhdl.boards()
    if args.json:
        print_json({name: asdict(board) for name, board in boards.items()})
        return
    rows = [(name, board.title, board.logic_cells, board.ram_bits, board.baud) for name, board in boards.items()]
    table([("name", "board", "logic cells", "bits of RAM", "baud"), *rows], indent="")
