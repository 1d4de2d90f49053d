"""GraphML files."""

from __future__ import annotations

import re
from fractions import Fraction

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, fromstring

from ..errors import BadInput, listing, place, quote
from ..network.numbers import fraction
from .question import Graph, meaning_of


def read_graph(text: str) -> Graph:
    try:
        # The text is decoded already, so what its first line says of its encoding no longer applies.
        root = fromstring(re.sub(r"^\s*<\?xml[^>]*\?>", "", text))
    except ParseError as error:
        raise BadInput(f"not valid XML: {error}") from None
    except DefusedXmlException:
        raise BadInput("it defines XML entities, which are not read") from None
    graphs = root.findall("{*}graph")
    if len(graphs) != 1:
        raise BadInput(f"expected one <graph> inside <graphml>, but there are {len(graphs)}")
    if graphs[0].find(".//{*}hyperedge") is not None:
        raise BadInput("it has a hyperedge, which a rotor network cannot model")

    keys = [key for key in root.findall("{*}key") if key.get("for", "all") in ("edge", "all")]
    names = {key: key.get("attr.name", key.get("id", "")) for key in keys}
    weights = [key for key in keys if meaning_of(names[key])] or [key for key in keys if names[key].lower() == "weight"]
    weights = weights or [key for key in keys if key.get("attr.type") in ("int", "long", "float", "double")]
    if len({names[key] for key in weights}) > 1:
        raise BadInput(f"it is not clear which attribute has the weights: {listing(names[key] for key in weights)}")
    ids = {key.get("id") for key in weights}  # One name may have a key for each of its types.
    default = next((key.findtext("{*}default") for key in weights if key.findtext("{*}default")), None)

    directed = graphs[0].get("edgedefault", "undirected") == "directed"
    graph = Graph("list" if directed else "undirected", meaning=meaning_of(names[weights[0]]) if weights else None)
    graph.nodes = dict.fromkeys(node.get("id", "") for node in graphs[0].findall(".//{*}node"))
    for number, edge in enumerate(graphs[0].findall(".//{*}edge"), 1):
        a, b = edge.get("source"), edge.get("target")
        with place(where := f"edge {number} ({quote(a)} to {quote(b)})"):
            if a not in graph.nodes or b not in graph.nodes:
                raise BadInput("one of its ends is not a <node>")
            if edge.get("directed", str(directed).lower()) != str(directed).lower():
                raise BadInput("directed and undirected edges are mixed")
            value = next((data.text for data in edge.findall("{*}data") if data.get("key") in ids), default)
            if weights and value is None:
                raise BadInput(f"it has no {quote(names[weights[0]])}, though others do")
            graph.add(a, b, fraction(value) if weights else Fraction(1), f"{where}: ")
    return graph
