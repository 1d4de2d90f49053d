"""Networks from Python objects: NetworkX graphs, and SciPy or NumPy matrices."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from .. import understood
from ..errors import BadInput
from ..network import Network
from ..network.weights import MAX_PRECISION
from . import arguments
from .graphs.answer import answer
from .graphs.graph import Form
from .graphs.objects import graph_of
from .loading import accounted_for
from .question import CONDUCTANCE, Question


def from_graph(
    graph: object,
    between: tuple[Hashable, Hashable] | None = None,
    *,
    sinks: Sequence[Hashable] | None = None,
    start: Hashable | None = None,
    directed: bool = False,
    weights: str | None = None,
    attribute: str | None = None,
    labels: Sequence[Hashable] | None = None,
    both_ways: str | None = None,
    precision: int = MAX_PRECISION,
) -> Network:
    """Make the network that measures the conductance between two nodes, or with ``sinks`` a plain rotor network.

    Three resistors of 2 ohms in a ring conduct 3/4 S between any two corners:

    >>> ring = [[0, 2, 2], [2, 0, 2], [2, 2, 0]]
    >>> rotorhdl.analyze(rotorhdl.from_graph(ring, (0, 1), weights="resistance")).exact
    Fraction(3, 4)

    Parameters
    ----------
    graph : NetworkX graph or matrix
        A matrix comes from SciPy, NumPy or pandas, or is a list of rows. That of resistors is symmetric or triangular.
        A data frame may instead have a row for each edge.
    between : pair of nodes, optional
        The edges are resistors, which are measured between these. Nodes are known by their ``str``.
    sinks : node or sequence of nodes, optional
        The edges are arcs of rotors, and chips leave at these nodes. With ``[]``, they run only in rounds.
    start : node, optional
        With ``sinks``: where chips enter. By default every vertex has an input line, of one chip.
    directed : bool
        With ``sinks``: the entries of a triangular matrix lead one way.
    weights : {"resistance", "conductance", "counts"}, optional
        What the weights are. Resistors need it unless their attribute's name says so, or all are 1.
    attribute : str, optional
        The attribute of edges, or the frame's column, that holds the weights, or ``""`` to weigh every edge 1.
        By default it is the one named for resistance or conductance, or ``weight``, or the only one with numbers.
    labels : sequence, optional
        The names of a matrix's nodes. By default they are a data frame's own, or else count from 0.
    both_ways : {"once", "twice"}, optional
        Whether a pair of opposite edges in a directed graph is one resistor or two.
    precision : int
        The most bits in a weighted rotor, from 1 to 56. Weights that need more are rounded, with a note.

    Returns
    -------
    Network
        Its estimate is the conductance in siemens, or the chance of the first sink.

    Raises
    ------
    BadInput
        If an argument is wrong, a weight is negative, what the weights or edges mean is left open, or there are more
        than two million nodes.
    """
    if between is None and sinks is None:
        raise BadInput("give between, for resistors, or sinks, for a rotor network")
    sink_names = [] if sinks is None else _nodes("sinks", sinks, graph)
    question = Question(
        between=None if between is None else arguments.names("between", between),
        sinks=sink_names,
        sinkless=between is None and not sink_names,
        start=None if start is None else str(start),
        directed=arguments.truth("directed", directed),
        weights=weights,
        attribute=attribute,
        both_ways=both_ways,
        precision=arguments.whole_number("precision", precision),
    )
    with understood.account_of("graph") as account:
        network = answer(graph_of(graph, "graph", question, labels=labels), question, account.name)
    return accounted_for(network, account, question.precision)


def _nodes(argument: str, value: object, graph: object) -> list[str]:
    """The names of one node or of several. A tuple is one if the graph has it, as the nodes of a grid are tuples."""
    if isinstance(value, tuple) and str(value) in map(str, getattr(graph, "nodes", ())):
        return [str(value)]
    return arguments.one_or_more_names(argument, value)


def from_chain(
    transitions: object,
    start: Hashable | None = None,
    *,
    absorb: Sequence[Hashable] = (),
    stationary: bool = False,
    weights: str | None = None,
    attribute: str | None = None,
    labels: Sequence[Hashable] | None = None,
    precision: int = MAX_PRECISION,
) -> Network:
    """Make the network of a Markov chain, in which each chip plays the chain once.

    A sunny day follows three sunny days in four, and one wet day in two:

    >>> weather = rotorhdl.from_chain([[0.75, 0.25], [0.5, 0.5]], labels=["sun", "rain"], stationary=True)
    >>> rotorhdl.analyze(weather).stationary
    {'sun': Fraction(2, 3), 'rain': Fraction(1, 3)}

    Parameters
    ----------
    transitions : NetworkX graph or matrix
        Probabilities, percentages or counts, with a row for each state that they lead from. A matrix comes from
        SciPy, NumPy or pandas, or is a list of rows. On an undirected graph any weights will do. A data frame
        may instead have a row for each transition, such as ``from, to, count``.
    start : state, optional
        Where the chain starts. States are known by their ``str``.
    absorb : state or sequence of states
        More states that absorb, beside those that lead nowhere else.
    stationary : bool
        Ask for the long-run share of each state. The chain then needs no ``start``.
    weights, attribute, labels, precision
        As for :func:`from_graph`.

    Returns
    -------
    Network
        Its output lines are the absorbing states. Its estimate is the chance of the first that ``absorb``
        names, or else of the first that absorbs. With ``stationary``, it is the share of the state where chips start.

    Raises
    ------
    BadInput
        If an argument is wrong, a row does not add up, no state absorbs, or there are more than two million states;
        or with ``stationary``, the chain is reducible.
    """
    question = Question(
        start=None if start is None else str(start),
        stationary=arguments.truth("stationary", stationary),
        weights=weights,
        attribute=attribute,
        absorb=arguments.one_or_more_names("absorb", absorb),
        precision=arguments.whole_number("precision", precision),
    )
    if not question.is_about_a_chain:
        raise BadInput("give the state to start in, or stationary=True")
    with understood.account_of("chain") as account:
        graph = graph_of(transitions, "transitions", question, labels=labels)
        if graph.form is Form.UNDIRECTED and weights is None:
            # A walk picks among the edges in proportion to their weights.
            graph.meaning = graph.meaning or CONDUCTANCE
        network = answer(graph, question, account.name)
    return accounted_for(network, account, question.precision)
