"""Excel's workbooks, through openpyxl: a sheet is read as the same table in CSV would be."""

from __future__ import annotations

import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any

from ... import understood
from ...errors import BadInput, listing, place, quote
from ...network import Network
from .. import text
from ..libraries import library
from ..question import Question, Request
from .answer import answer
from .cells import NumberStyle, node_name
from .crosstab import names_asked
from .delimited import graph_in
from .rows import Row, require_cells, tidied, width_of
from .units import unit_named

MAX_SHEETS = 256
MAX_INFLATION = 100  #: Sheets unpack to about 10 times their size.
_HARMLESS_BYTES = 4 << 20  #: however well they are packed

_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_FORMAT_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
_LIKE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")
_RECALCULATE = "open the workbook in a spreadsheet and save it again"


def read(request: Request) -> Network:
    """The network that answers the question about a workbook's table. Raises :class:`BadInput` if there is none."""
    content = text.read_bytes(request.path)
    _require_modest_archive(content)
    sheets = _sheets(content, request.question)
    name, question = _choose_sheet(sheets, request.question)
    understood.found(f"the sheet {quote(name)}")
    if others := [other for other in sheets if other != name]:
        understood.remark(f"ignored the sheet{'s' if others[1:] else ''} {listing(others)}")
    with place(f"sheet {quote(name)}"):
        if sheets[name].fault:
            raise BadInput(sheets[name].fault)
        graph = graph_in(tidied(sheets[name].rows), NumberStyle(question.decimal, commas_likely=False), question)
        return answer(graph, question, request.path.name)


def _require_modest_archive(content: bytes) -> None:
    """``zipfile`` unpacks no more of a member than the size that it declares."""
    if content.startswith(_OLE_SIGNATURE):
        raise BadInput("it has a password, or is an old .xls workbook; save it as .xlsx without one, or as CSV")
    try:
        members = zipfile.ZipFile(io.BytesIO(content)).infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise BadInput("it is no .xlsx workbook, or is cut short") from None
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise BadInput("it is not packed as an .xlsx workbook is")
    unpacked = sum(member.file_size for member in members)
    if unpacked > text.MAX_BYTES:
        raise BadInput(f"it unpacks to more than {text.MAX_BYTES >> 20} MiB, which is the limit")
    if unpacked > max(_HARMLESS_BYTES, MAX_INFLATION * len(content)):
        raise BadInput(f"it unpacks to more than {MAX_INFLATION} times its size, which is the limit")


class _Sheet:
    """A sheet's cells as text. A formula gives the value that was stored with it."""

    def __init__(self, *, is_visible: bool) -> None:
        self.is_visible = is_visible
        self.rows: list[Row] = []
        self.fault = ""  #: why it cannot be read, which matters only if it is chosen

    def mentions(self, names: set[str]) -> bool:
        return names <= {node_name(cell) for row in self.rows for cell in row.cells}


def _sheets(content: bytes, question: Question) -> dict[str, _Sheet]:
    """Those that are not empty."""
    openpyxl = library("openpyxl", "an .xlsx workbook")

    def opened(*, data_only: bool) -> Any:
        return closing(openpyxl.load_workbook(io.BytesIO(content), True, data_only=data_only, keep_links=False))

    try:
        with (
            warnings.catch_warnings(action="ignore"),
            opened(data_only=False) as book,
            opened(data_only=True) as values,
        ):
            if len(book.worksheets) > MAX_SHEETS:
                raise BadInput(f"it has more than {MAX_SHEETS} sheets, which is the limit")
            reader = _SheetReader(question.decimal, may_be_stale=bool(getattr(book.calculation, "fullCalcOnLoad", 0)))
            sheets = {sheet.title: reader.read(sheet, stored) for sheet, stored in zip(book, values)}
    except BadInput:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        raise BadInput(f"it is no .xlsx workbook, or is damaged: {quote(str(error))}") from None
    return {name: sheet for name, sheet in sheets.items() if sheet.rows}


class _SheetReader:
    """Counts the cells of all sheets towards one limit."""

    def __init__(self, decimal: str | None, *, may_be_stale: bool) -> None:
        self._has_decimal_comma = decimal == "comma"
        self._may_be_stale = may_be_stale
        self._cells = 0

    def read(self, worksheet: Any, stored: Any) -> _Sheet:
        """``stored`` is the same worksheet with values for its formulas. It is read only as far as there are some."""
        sheet = _Sheet(is_visible=worksheet.sheet_state == "visible")
        worksheet.reset_dimensions()  # The size that a sheet declares is often wrong.
        stored.reset_dimensions()
        stored_rows: Iterator[tuple[int, Any]] = enumerate(stored.iter_rows(), 1)
        results = []
        for line, cells in enumerate(worksheet.iter_rows(), 1):
            self._cells += len(cells) or 1
            require_cells(self._cells)
            if formulas := [column for column, cell in enumerate(cells) if cell.data_type == "f"]:
                cells = next(row for number, row in stored_rows if number == line)
                results += [cells[column] for column in formulas]
            texts = [self._text(cell) for cell in cells]
            while texts and not texts[-1]:
                texts.pop()
            if texts:
                sheet.rows.append(Row(line, texts, len(texts)))
        sheet.fault = self._fault_in(results)
        return sheet

    def _fault_in(self, results: list[Any]) -> str:
        """Libraries that write formulas do not work them out. They store nothing, or 0."""
        for cell in results:
            if cell.value is None and cell.data_type != "str":
                return f"the formula in {cell.coordinate} has no stored value; {_RECALCULATE}"
        if results and self._may_be_stale and all(cell.value == 0 for cell in results):
            return f"the formula in {results[0].coordinate} was never worked out; {_RECALCULATE}"
        return ""

    def _text(self, cell: Any) -> str:
        value = cell.value
        if value is None:
            return ""
        if isinstance(value, bool):
            return str(value).upper()
        if not isinstance(value, int | float):
            return unicodedata.normalize("NFC", str(value)).strip()
        number = repr(value)
        if _LIKE_THOUSANDS.fullmatch(number):  # Text in other cells must not make a thousand of it.
            number += "0"
        if self._has_decimal_comma:
            number = number.replace(".", ",")
        return number + _unit_shown(cell.number_format)


def _unit_shown(number_format: str) -> str:
    """The unit that a format such as ``0.0 "kΩ"`` puts after a number. A comma before it would divide by 1000."""
    if '"' not in number_format and "\\" not in number_format:
        return ""
    first_case = number_format.partition(";")[0]
    suffix = "".join(map("".join, _FORMAT_LITERAL.findall(first_case))).strip()
    unit = unit_named(suffix)
    if unit is None or unit.meaning is None or re.search(r",(?![0#])", first_case):
        return ""
    return f" {suffix}"


def _choose_sheet(sheets: dict[str, _Sheet], question: Question) -> tuple[str, Question]:
    """The sheet's name, and the question without it."""
    if not sheets:
        raise BadInput("all its sheets are empty")
    for name in sheets:
        if question.attribute == name:
            return name, replace(question, attribute=None)
        if question.attribute and question.attribute.startswith(f"{name}!"):
            return name, replace(question, attribute=question.attribute.removeprefix(f"{name}!"))
    asked = names_asked(question)
    names = list(sheets)
    for is_likely in (
        lambda sheet: sheet.is_visible,
        lambda sheet: width_of(sheet.rows) > 1,
        lambda sheet: sheet.mentions(asked),
    ):
        if len(names) > 1:
            names = [name for name in names if is_likely(sheets[name])] or names
    if len(names) > 1:
        raise BadInput(f"the table could be in any of the sheets {listing(names)}; pass --attribute SHEET")
    return names[0], question
