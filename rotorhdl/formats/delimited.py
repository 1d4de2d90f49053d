"""Edge lists and matrices in CSV, TSV or plain text."""

from __future__ import annotations

import re
from collections import Counter
from fractions import Fraction

from ..errors import BadInput, listing, quote
from .cells import Numbers, Row, is_number, read_rows
from .question import Graph, Question, meaning_of

_TAILS = {
    "source",
    "src",
    "from",
    "node1",
    "nodea",
    "fromnode",
    "fromstate",
    "tail",
    "start",
    "origin",
    "state",
    "n1",
    "id1",
}
_HEADS = {
    "target",
    "dst",
    "dest",
    "destination",
    "to",
    "node2",
    "nodeb",
    "tonode",
    "tostate",
    "head",
    "end",
    "next",
    "n2",
    "id2",
}
_WEIGHTS = {"weight", "w", "value", "probability", "prob", "p", "count", "n"}


def _word(heading: str) -> str:
    return re.sub(r"[^a-z0-9]", "", heading.lower())


def _named_ends(header: list[str]) -> tuple[int, int] | None:
    words = [_word(cell) for cell in header]
    tails, heads = ([i for i, word in enumerate(words) if word in known] for known in (_TAILS, _HEADS))
    if words[:2] == ["u", "v"] and len(words) <= 3:
        return 0, 1
    return (tails[0], heads[0]) if tails and heads else None


def _is_matrix(rows: list[Row]) -> bool:
    header, body = rows[0].cells, rows[1:]
    width = max(len(row.cells) for row in rows)
    labels = {row.cells[0] for row in body}
    if not header[0]:
        return True
    labelled = not all(map(is_number, header)) and bool(labels & set(header[1:]))
    labelled &= all(is_number(cell) for row in body for cell in row.cells[1:] if cell) and not is_number(header[-1])
    if _named_ends(header) and not labelled:
        return False
    if width > 3 or (labelled and width == 3):
        return True
    # Two or three columns: a matrix only if it is square, under a header or not.
    numeric = rows if all(map(is_number, header)) else body
    if len(numeric) != width or not all(is_number(cell) for row in numeric for cell in row.cells):
        return False
    if numeric is body and (is_number(header[-1]) or meaning_of(header[-1]) or _word(header[-1]) in _WEIGHTS):
        return False
    if not all(re.fullmatch(r"[0-9]+(?:[.,]0*)?(?:e\+?[0-9]+)?", cell) for row in numeric for cell in row.cells[:2]):
        return True
    raise BadInput(
        f"its {width} rows of {width} numbers could be a matrix or a list of edges; "
        "pass --table matrix or --table edges"
    )


def _node(cell: str) -> str:
    """NumPy writes node 4 as 4.000000000000000000e+00."""
    if re.fullmatch(r"[0-9]{1,18}[.,](?:0+|[0-9]{1,30}[eE]\+?[0-9]{1,2})", cell):
        value = Fraction(cell.replace(",", "."))
        return str(value) if value.denominator == 1 else cell
    return cell


def _edges(rows: list[Row], question: Question, commas_likely: bool) -> Graph:
    header, width = rows[0].cells, max(len(row.cells) for row in rows)
    ends = _named_ends(header)
    if len(header) >= 3:
        has_header = not is_number(header[2]) and (ends is not None or not re.match(r"[-+.]?[0-9]", header[2]))
    else:
        numbered = len(rows) > 1 and all(is_number(cell) for row in rows[1:] for cell in row.cells)
        has_header = ends is not None or (numbered and not any(map(is_number, header)))
        has_header &= not set(header) & {cell for row in rows[1:] for cell in row.cells}
    tail, head = ends if has_header and ends else (0, 1)
    others = [i for i in range(width) if i not in (tail, head)]
    if has_header:
        width, rows = len(header), rows[1:]
        others = [i for i in others if i < width]
        weights = [i for i in others if meaning_of(header[i])] or [i for i in others if _word(header[i]) in _WEIGHTS]
        others = weights or others
    if len(others) > 1:
        columns = listing(header[i] for i in others) if has_header else f"{width} columns"
        raise BadInput(f"it is not clear which column has the weights ({columns}); keep one, or head it 'weight'")
    if not rows:
        raise BadInput("it has a header but no edges")
    column = others[0] if others else None
    graph = Graph("list", meaning=meaning_of(header[column]) if has_header and column is not None else None)
    needed = [tail, head, *others]
    for line, cells in rows:
        if len(cells) > width or any(i >= len(cells) or not cells[i] for i in needed):
            raise BadInput(f"line {line}: expected two nodes{' and a weight' * len(others)}, not {listing(cells)}")
    reader = Numbers(
        [(line, cells[i]) for line, cells in rows for i in others], question.decimal, commas_likely=commas_likely
    )
    for line, cells in rows:
        weight = Fraction(1) if column is None else reader.read(line, cells[column])
        graph.add(_node(cells[tail]), _node(cells[head]), weight, f"line {line}: ")
    return graph


def _matrix(rows: list[Row], question: Question, commas_likely: bool) -> Graph:
    header, width = rows[0].cells, max(len(row.cells) for row in rows)
    named_rows = any(not is_number(row.cells[0]) for row in rows[1:] if row.cells[0])
    corner = not header[0] or (not is_number(header[0]) and len(header) == width and (named_rows or len(rows) == width))
    has_header = not header[0] or not all(map(is_number, filter(None, header[1:]))) or len(rows) == width + 1
    # With a word in every row's first cell and a square of numbers beside them, there is no header.
    has_header |= corner and not (named_rows and len(rows) == width - 1)
    body = rows[1:] if has_header else rows
    has_labels = named_rows or (has_header and (corner or len(header) == width - 1 == len(body)))
    size = width - has_labels
    columns = [_node(cell) for cell in header[len(header) > size :]] if has_header else None
    labels = [_node(row.cells[0]) for row in body] if has_labels else None
    if (columns is None or labels is None) and len(body) != size:
        raise BadInput(
            f"a matrix must be square, or have labels on both rows and columns; this is {len(body)} by {size}"
        )
    labels = labels or columns or [str(i) for i in range(size)]
    columns = columns or labels
    if len(columns) != size or not body:
        raise BadInput(
            f"line {rows[0].line}: the header names {len(columns)} columns, but the rows have {size if body else 0}"
        )
    for kind, names in (("row", labels), ("column", columns)):
        name, times = Counter(names).most_common(1)[0]
        if times > 1 or "" in names:
            raise BadInput(f"two {kind}s are named {quote(name)}" if times > 1 else f"a {kind} has no name")
    cells = [(line, cell) for line, row in body for cell in row[has_labels:] if cell]
    reader, graph = Numbers(cells, question.decimal, commas_likely=commas_likely), Graph("matrix")
    graph.nodes = dict.fromkeys([*columns, *labels])
    for label, (line, row) in zip(labels, body):
        graph.rows[label] = f"line {line}: "
        for column, cell in zip(columns, row[has_labels:]):
            if cell not in ("", "0"):
                graph.add(label, column, reader.read(line, cell), graph.rows[label])
    return graph


def read_graph(text: str, question: Question, name: str) -> Graph:
    rows = read_rows(text, name)
    # Where semicolons part the cells, 1.000 is as likely to be a thousand.
    commas_likely = ";" in text[:10_000]
    if question.table == "matrix" or (question.table is None and _is_matrix(rows)):
        return _matrix(rows, question, commas_likely)
    return _edges(rows, question, commas_likely)
