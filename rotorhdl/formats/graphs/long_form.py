"""Edge lists that are tables of counts in long form, with the totals and labels of the matrix that they came from."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

from ... import understood
from ...errors import BadInput
from ..question import Question
from .crosstab import AS_LABELLED, Crosstab, names_asked
from .graph import Edge, Graph
from .labels import states_of
from .totals import without_totals

_NO_NODE = {"", "NULL", "-"}  #: what spreadsheets and SQL put beside a total
_ROUNDING = 1e-3


def without_total_rows(graph: Graph, question: Question) -> Graph:
    """Leave out rows such as ``a Total,,10``, and repeat the labels that a spreadsheet writes once for a group.

    Raises :class:`BadInput` if a node is missing for any other reason.
    """
    edges = graph.edges
    if question.table != AS_LABELLED and not _NO_NODE.isdisjoint(graph.nodes):
        edges = _without_subtotals(_with_groups_filled(edges) if question.is_about_a_chain else edges)
    if question.table != AS_LABELLED and _ends_in_grand_total(edges, names_asked(question)):
        understood.remark(f"{edges[-1].where.removesuffix(': ')} holds the sum, and is left out")
        edges = edges[:-1]
    if edges is not graph.edges:
        graph = _of_edges(graph, edges)
    if "" in graph.nodes:
        where = next(edge.where for edge in edges if "" in edge[:2])
        raise BadInput(f"{where}expected two nodes and a weight, but a node is missing")
    return graph


def as_states(graph: Graph, corner: str, question: Question) -> Graph:
    """The graph of a chain, without totals, and with one name for each state. ``corner`` heads the first states.

    Raises :class:`BadInput` if it is not clear which labels are states, or the same states.
    """
    rows = list(dict.fromkeys(edge.tail for edge in graph.edges))
    columns = list(dict.fromkeys(edge.head for edge in graph.edges))
    cells = len(rows) * len(columns)
    is_full = cells == len(graph.edges) and cells == len({edge[:2] for edge in graph.edges})
    whole = Crosstab(rows, columns, graph.edges, corner, is_full)
    table = without_totals(whole, question.table, names_asked(question))
    if not table.edges:
        raise BadInput("it has no entries but totals")
    if table is not whole:
        graph = _of_edges(graph, table.edges)
    if set(table.rows) <= set(table.columns) or (not is_full and _differ_by_typing(table)):
        return graph
    states = states_of(table, question.table)
    if all(label == state for side in states for label, state in side.items()):
        return graph
    edges = [
        Edge(states.of_row[tail], states.of_column[head], weight, where) for tail, head, weight, where in table.edges
    ]
    return replace(_of_edges(graph, edges), aliases=states.aliases)


def _differ_by_typing(table: Crosstab) -> bool:
    """In a list that a person wrote, ``a`` and ``A`` may well be two states. A tool's habit is on every label."""
    rows, columns = set(table.rows), set(table.columns)
    if rows.isdisjoint(columns):
        return False
    lone_rows = {row.casefold() for row in rows - columns}
    return not lone_rows.isdisjoint(column.casefold() for column in columns - rows)


def _of_edges(graph: Graph, edges: list[Edge]) -> Graph:
    return replace(graph, nodes=dict.fromkeys(node for edge in edges for node in edge[:2]), edges=edges)


def _with_groups_filled(edges: list[Edge]) -> list[Edge]:
    """Spreadsheets write a label only where it changes, and list no transition twice."""
    if all(edge.tail or not edge.head for edge in edges):
        return edges
    filled = []
    above = Edge("", "", Fraction(0), "")
    for edge in edges:
        if edge.head and above.head and edge.tail and edge.tail == above.tail:
            return edges
        above = edge._replace(tail=edge.tail or above.tail)
        filled.append(above if edge.head else edge)
    if len({edge[:2] for edge in filled}) < len(filled):
        return edges
    understood.remark("a row with no first state is taken to have that of the row above")
    return filled


def _without_subtotals(edges: list[Edge]) -> list[Edge]:
    from_tail: defaultdict[str, float] = defaultdict(float)
    into_head: defaultdict[str, float] = defaultdict(float)
    for tail, head, weight, _ in edges:
        if tail not in _NO_NODE and head not in _NO_NODE:
            from_tail[tail] += float(weight)
            into_head[head] += float(weight)
    grand_total = sum(from_tail.values())

    real_edges: list[Edge] = []
    for edge in edges:
        sums = []
        if edge.head in _NO_NODE:
            group = edge.tail if edge.tail in from_tail or not real_edges else real_edges[-1].tail
            sums = [grand_total, from_tail.get(group, math.nan)]
        elif edge.tail in _NO_NODE:
            sums = [into_head.get(edge.head, math.nan)]
        if not any(math.isclose(edge.weight, total, rel_tol=_ROUNDING) for total in sums):
            real_edges.append(edge)
    # A node may be called NULL or -. If it stands for totals, then it does so throughout.
    real_nodes = {node for edge in real_edges for node in edge[:2]} & (_NO_NODE - {""})
    if real_nodes or not real_edges or len(real_edges) == len(edges):
        return edges
    understood.remark(f"left out {understood.counted(len(edges) - len(real_edges), 'row')} of sums")
    return real_edges


def _ends_in_grand_total(edges: list[Edge], asked: set[str]) -> bool:
    """As in ``Total,Total,17``, whose names no other row has."""
    if len(edges) < 3:
        return False
    *others, last = edges
    names = {last.tail, last.head}
    if not names.isdisjoint(asked) or any(edge.tail in names or edge.head in names for edge in others):
        return False
    return last.weight == sum(edge.weight for edge in others)
