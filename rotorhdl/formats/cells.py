"""Delimited text as people and spreadsheets save it: rows of cells, and the numbers in them."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from .. import progress
from ..errors import BadInput, printable, quote
from ..network.numbers import fraction

MAX_CELLS = 20_000_000
_NUMBER = re.compile(r"[+\-−]?(?:[0-9][0-9.,' \u00a0\u202f]*|[.,][0-9]+)(?:[eE][+-]?[0-9]+|/[0-9]+)? ?%?")
_THOUSANDS = {mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(?:{re.escape(mark)}[0-9]{{3}})+") for mark in ",."}


class Row(NamedTuple):
    line: int
    cells: list[str]


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def _split(text: str, delimiter: str, most: int | None = None) -> list[Row]:
    if delimiter == " ":
        text = text.replace("\t", " ")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in islice(reader, most):
            cells = [cell.strip() for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append(Row(line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise BadInput(f"line {line}: {error}; is a quote left open?") from None
    return rows


def _delimiter(text: str) -> str:
    """The first that cuts most rows into two cells or more. Commas come late, as they may be decimal points."""
    sample = text[: max(200_000, 3 * text.find("\n"))]
    for delimiter in "\t;|, ":
        rows = _split(sample, delimiter, 200) if delimiter in sample or delimiter == " " else []
        cut = [row for row in rows if len(row.cells) > 1]
        # Spaces between numbers that have decimal commas: "a b 1,5".
        spaced = delimiter == "," and all(
            re.fullmatch(r"[^,]+ [^,]+ [0-9]+,[0-9]+", ",".join(row.cells)) for row in cut
        )
        if cut and 2 * len(cut) >= len(rows) and not spaced:
            return delimiter
    raise BadInput("no line of it has two cells or more, so it is neither a list of edges nor a matrix")


def read_rows(text: str, name: str) -> list[Row]:
    """The table's rows, without comments, blank rows, a title above it, or empty columns beside it."""
    declared = re.match(r'"?sep=(.)"?\n', text)
    text = re.sub(r"(?m)^[ \t]*(?:#|%(?![,;\t])|//).*$", "", "\n" + text[declared.end() :] if declared else text)
    delimiter = declared[1] if declared and declared[1] not in '"\n' else _delimiter(text)
    if text.count(delimiter if delimiter != " " else "\n") > MAX_CELLS:
        raise BadInput(f"it has more than {MAX_CELLS:,} cells, which is the limit")
    rows = _split(text, delimiter)
    if not rows:
        raise BadInput("it has no rows")

    def filled(row: Row) -> int:
        return sum(map(bool, row.cells))

    usual = Counter(map(filled, rows[len(rows) // 2 :])).most_common(1)[0][0]
    while len(rows) > 1 and not any(map(is_number, rows[0].cells[1:] if delimiter != " " else ())):
        prose = delimiter == " " and filled(rows[0]) not in (usual, usual - 1) and not is_number(rows[0].cells[-1])
        if not (filled(rows[0]) == 1 < usual or prose):
            break
        progress.note(f"{printable(name)}: line {rows[0].line} is taken for a title")
        rows.pop(0)
        if rows[0].line > 20:
            break
    margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
    return [Row(line, cells[margin:]) for line, cells in rows]


class Numbers:
    """Reads the numeric cells of one table, which all have the same decimal mark."""

    def __init__(self, cells: list[tuple[int, str]], decimal: str | None, *, commas_likely: bool) -> None:
        self._mark = {"comma": ",", "point": "."}.get(decimal or "")
        if self._mark:
            return
        doubtful = None
        for line, cell in cells:
            bare = cell.rstrip("% ")
            marks = [c for c in bare if c in ",."]
            if marks and is_number(cell):
                if not _THOUSANDS[marks[-1]].fullmatch(bare):
                    self._mark = marks[-1]
                    return
                if len(marks) > 1:
                    self._mark = ",."[marks[-1] == ","]
                    return
                if marks == [","] or commas_likely:
                    doubtful = doubtful or (line, cell)
        if doubtful:
            line, cell = doubtful
            raise BadInput(
                f"line {line}: {quote(cell)} could have decimals or thousands; pass --decimal comma or --decimal point"
            )
        self._mark = "."

    def read(self, line: int, cell: str) -> Fraction:
        assert self._mark
        other = ",."[self._mark == ","]
        whole, mark, rest = cell.replace("−", "-").rstrip("% ").partition(self._mark)
        grouped = re.sub("[' \u00a0\u202f]", other, whole)
        try:
            if other in grouped + rest and (other in rest or not _THOUSANDS[other].fullmatch(grouped)):
                raise BadInput(f"{quote(cell)} is not a number with {quote(self._mark)} for its decimal mark")
            return fraction(grouped.replace(other, "") + "." * len(mark) + rest) / (100 if cell.endswith("%") else 1)
        except BadInput as error:
            raise BadInput(f"line {line}: {error}") from None
