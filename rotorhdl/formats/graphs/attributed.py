"""Graphs whose edges carry attributes, as most graph formats hold them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ... import understood
from ...errors import BadInput, quote, suggestion
from ...understood import counted
from ..question import Question
from .graph import Form, Graph, require_nodes
from .weight_names import names_weights
from .weights import Attributes, Habits, Weights

MAX_VALUES = 20_000_000  #: of all edges' attributes. A default counts on every edge, so a small file can hold many.
#: Some programs keep the attributes in one of these.
CONTAINERS = ("attributes", "attr", "attrs", "attr_dict", "data", "metadata", "properties")


def require_values(values: int) -> None:
    """Raise :class:`BadInput` if the attributes of a graph's edges may not have this many values."""
    if values > MAX_VALUES:
        raise BadInput(f"its edges' attributes have more than {MAX_VALUES:,} values, which is the limit")


class _Edge(NamedTuple):
    tail: str
    head: str
    attributes: Attributes
    form: Form
    where: str


@dataclass
class AttributedGraph:
    """Nodes, and edges whose weights are yet to be chosen. Nothing in it is merged or dropped.

    Attributes
    ----------
    names : dict of str to str
        Each node's name, by the id with which edges refer to it.
    aliases : dict of str to str
        Other names by which the user may ask for nodes.
    """

    names: dict[str, str]
    aliases: dict[str, str] = field(default_factory=dict)
    _edges: list[_Edge] = field(default_factory=list)
    _values: int = 0

    @classmethod
    def by_ids(cls, labels: Mapping[str, str]) -> AttributedGraph:
        """A graph whose nodes are named by their ids, the keys of ``labels``. A label that is unique works too."""
        require_nodes(len(labels))
        times = Counter(labels.values())
        ids = {label: node for node, label in labels.items() if label and times[label] == 1}
        return cls({node: node for node in labels}, _unless_confusing(ids, set(labels)))

    @classmethod
    def by_labels(cls, labels: Mapping[str, str]) -> AttributedGraph:
        """A graph whose nodes are named by their ``labels``, or by their ids if two would then share a name."""
        require_nodes(len(labels))
        names = {node: label or node for node, label in labels.items()}
        times = Counter(names.values())
        if len(times) < len(names):
            repeated = max(times, key=times.__getitem__)
            understood.remark(f"nodes go by their ids, since {times[repeated]:,} have the label {quote(repeated)}")
            return cls.by_ids(labels)
        if any(node != name for node, name in names.items()):
            understood.found("nodes go by their labels")
        return cls(names, _unless_confusing(names, set(times)))

    def add(self, tail_id: str, head_id: str, attributes: Attributes, form: Form, where: str) -> None:
        """Add an edge, which messages call ``where``. Raises :class:`BadInput` if an end is no node."""
        for end in (tail_id, head_id):
            if end not in self.names:
                raise BadInput(f"{where}: its end {quote(end)} is not among the nodes{suggestion(end, self.names)}")
        attributes = _unpacked(attributes)
        self._values += len(attributes)
        require_values(self._values)
        self._edges.append(_Edge(self.names[tail_id], self.names[head_id], attributes, form, f"{where}: "))

    def add_numbered(self, tail_id: str, head_id: str, attributes: Attributes, form: Form) -> None:
        """Add an edge, which messages call by its number and its ends."""
        tail = self.names.get(tail_id, tail_id)
        head = self.names.get(head_id, head_id)
        self.add(tail_id, head_id, attributes, form, f"edge {len(self._edges) + 1} ({quote(tail)} to {quote(head)})")

    def weighted(self, question: Question, habits: Habits | None = None) -> Graph:
        """The graph with a weight on each edge. Raises :class:`BadInput` if they are unclear, or one is missing."""
        weights = Weights([edge.attributes for edge in self._edges], self._departures(), question, habits or Habits())
        graph = Graph(
            self._form(), dict.fromkeys(self.names.values()), aliases=self.aliases, weight_heading=weights.name
        )
        for tail, head, attributes, form, where in self._edges:
            try:
                weight = weights.of(attributes)
            except BadInput as error:
                raise BadInput(f"{where}{error}") from None
            graph.add(tail, head, weight, where)
            # Among directed edges, an undirected one is two ways to go, but still one resistor.
            if form is Form.UNDIRECTED and graph.form is not form and tail != head and question.between is None:
                graph.add(head, tail, weight, where)
        graph.meaning = weights.meaning
        if parallel := len(self._edges) - len(set(map(_ends, self._edges))):
            understood.found(f"kept {counted(parallel, 'parallel edge')}")
        return graph

    def _departures(self) -> Iterator[tuple[str, Attributes]]:
        for edge in self._edges:
            yield edge.tail, edge.attributes
            if edge.form is Form.UNDIRECTED and edge.tail != edge.head:
                yield edge.head, edge.attributes

    def _form(self) -> Form:
        forms = Counter(edge.form for edge in self._edges)
        if len(forms) <= 1:
            return next(iter(forms), Form.UNDIRECTED)
        if undirected := forms[Form.UNDIRECTED]:
            understood.found(f"{counted(undirected, 'undirected edge')} among {forms.total() - undirected:,} directed")
        return Form.DIRECTED


def form_of(*, is_directed: bool) -> Form:
    """The form of an edge whose file says whether it is directed."""
    return Form.DIRECTED if is_directed else Form.UNDIRECTED


def _unpacked(attributes: Attributes) -> Attributes:
    """The attributes, with those of a container that holds weights brought up beside the rest."""
    for container in CONTAINERS:
        contents = attributes.get(container)
        if isinstance(contents, dict) and any(names_weights(str(name)) for name in contents):
            attributes = contents | {name: value for name, value in attributes.items() if name != container}
    return attributes


def _ends(edge: _Edge) -> tuple[str, str]:
    if edge.form is Form.UNDIRECTED and edge.head < edge.tail:
        return edge.head, edge.tail
    return edge.tail, edge.head


def _unless_confusing(aliases: dict[str, str], names: set[str]) -> dict[str, str]:
    """The aliases, or none if one is another node's name, as when ids count from 0 and labels from 1."""
    if any(alias in names and alias != name for alias, name in aliases.items()):
        return {}
    return aliases
