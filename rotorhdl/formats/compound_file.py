"""The ``[parts]`` form of a network file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import cast

from ..errors import BadInput, listing, place, quote, suggestion
from ..network import Network
from ..network.compose import compose
from ..network.numbers import count, fraction
from .question import PartLoader
from .tables import Document


def from_document(document: Document, name: str, load_part: PartLoader, for_rounds: bool) -> Network:
    """The parts joined into one network, from a document whose top keys have been checked.

    Raises :class:`BadInput`, naming the table at fault.
    """
    parts = _load_parts(document["parts"], load_part)
    joined = compose(parts, _flattened(document.get("joins", {})), for_rounds=for_rounds)
    with place("scale"):
        scale = fraction(document.get("scale", 1))
    network = replace(
        joined,
        name=name,
        quantity=document.get("quantity", joined.quantity),
        unit=document.get("unit", joined.unit),
        scale=scale,
        inputs=_read_inputs(document["inputs"], joined) if "inputs" in document else joined.inputs,
        values=_read_values(document["outputs"], joined) if "outputs" in document else joined.values,
    )
    with place("[state]"):
        network = network.with_state(_flattened(document.get("state", {})))
    standing_in_parts = {network.vertices[vertex]: chips for vertex, chips in network.standing.items()}
    with place("[standing]"):
        return network.with_standing(standing_in_parts | _flattened(document.get("standing", {})))


def _load_parts(table: Mapping[str, object], load_part: PartLoader) -> dict[str, Network]:
    parts = {}
    for name, spec in table.items():
        with place(f"[parts] {quote(name)}"):
            if not isinstance(spec, str):
                raise BadInput(f"expected a file or a family in quotes, not {quote(spec)}")
            parts[name] = cast(Network, load_part(spec))  # compose refuses a lattice.
    return parts


def _read_inputs(table: Document, network: Network) -> Mapping[int, int]:
    with place("[inputs]"):
        return {network.vertex(vertex): count(chips) for vertex, chips in _flattened(table).items()}


def _read_values(table: Document, network: Network) -> Sequence[Fraction]:
    with place("[outputs]"):
        values = _flattened(table)
        if unknown := sorted(set(values) - set(network.lines)):
            hint = suggestion(unknown[0], network.lines) or f"; the lines are {listing(network.lines)}"
            raise BadInput(f"there is no line {listing(unknown)}{hint}")
        return tuple(fraction(values.get(line, 0)) for line in network.lines)


def _flattened(table: Document) -> Document:
    """TOML reads the bare key ``part.line`` as a table within a table. Undo that."""
    flat = {}
    for key, value in table.items():
        if isinstance(value, dict):
            for inner_key, inner_value in _flattened(value).items():
                flat[f"{key}.{inner_key}"] = inner_value
        else:
            flat[key] = value
    return flat
