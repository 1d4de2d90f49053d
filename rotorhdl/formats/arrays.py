"""Networks from Python objects: NetworkX graphs, and SciPy or NumPy matrices."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ..errors import BadInput, place, quote
from ..network import Network
from ..network.numbers import fraction
from ..network.weights import MAX_PRECISION
from .loading import note_rounding
from .question import Graph, Question, meaning_of


def _graph(source: Any, labels: Sequence[Hashable] | None, attribute: str | None) -> Graph:
    if hasattr(source, "is_directed"):
        names = [str(node) for node in source.nodes]
        graph = Graph("list" if source.is_directed() else "undirected", dict.fromkeys(names))
        present = {key for *_, data in source.edges(data=True) for key in data}
        attribute = attribute or next((key for key in ("resistance", "conductance", "weight") if key in present), None)
        graph.meaning = meaning_of(attribute) if attribute else None
        for a, b, data in source.edges(data=True):
            with place(where := f"the edge from {quote(a)} to {quote(b)}"):
                if attribute and attribute not in data:
                    raise BadInput(f"it has no {quote(attribute)}")
                graph.add(str(a), str(b), fraction(data[attribute]) if attribute else Fraction(1), f"{where}: ")
    else:
        if hasattr(source, "tocoo"):
            matrix = source.tocoo(copy=True)
            matrix.sum_duplicates()
            rows, columns, values = matrix.row, matrix.col, matrix.data
        else:
            matrix = np.asarray(source, dtype=None if isinstance(source, np.ndarray) else object)
        if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
            raise BadInput(f"expected a graph or a square matrix, not something of shape {matrix.shape}")
        if isinstance(matrix, np.ndarray):
            rows, columns = np.nonzero(matrix)
            values = matrix[rows, columns]
        names = [str(label) for label in (range(matrix.shape[0]) if labels is None else labels)]
        if len(names) != matrix.shape[0]:
            raise BadInput(f"there are {len(names)} labels for {matrix.shape[0]} rows")
        graph = Graph("matrix", dict.fromkeys(names), rows=dict.fromkeys(names, ""))
        for i, j, value in zip(rows, columns, values.astype(int) if values.dtype == bool else values):
            with place(f"row {i}, column {j}"):
                graph.add(names[i], names[j], fraction(value))
    if len(set(names)) < len(names):
        raise BadInput("two nodes have the same name when written as text")
    return graph


def from_graph(
    graph: Any,
    between: tuple[Hashable, Hashable],
    *,
    weights: str | None = None,
    attribute: str | None = None,
    labels: Sequence[Hashable] | None = None,
    both_ways: str | None = None,
    precision: int = MAX_PRECISION,
) -> Network:
    """The network that measures the conductance ``between`` two nodes of a NetworkX graph or a symmetric matrix.

    ``weights`` is ``resistance`` or ``conductance``, unless the edges' ``attribute`` is named so or all are 1.
    Nodes are named by ``str``; a matrix's by ``labels``, or from 0.

    >>> from_graph([[0, 2, 0], [2, 0, 2], [0, 2, 0]], (0, 2), weights="resistance").scale
    Fraction(1, 2)
    """
    question = Question(
        between=[str(node) for node in between], weights=weights, both_ways=both_ways, precision=precision
    )
    return note_rounding(_graph(graph, labels, attribute).answer(question, "graph"), precision)


def from_chain(
    transitions: Any,
    start: Hashable,
    *,
    absorb: Sequence[Hashable] = (),
    attribute: str | None = None,
    labels: Sequence[Hashable] | None = None,
    precision: int = MAX_PRECISION,
) -> Network:
    """The network of a Markov chain, from a matrix of probabilities or counts, or from a NetworkX graph."""
    named = [str(state) for state in ([absorb] if isinstance(absorb, str) else absorb)]
    question = Question(start=str(start), absorb=named, precision=precision)
    return note_rounding(_graph(transitions, labels, attribute).answer(question, "chain"), precision)
