"""Network files, in TOML or JSON. ``docs/network-file.md`` describes them."""

from __future__ import annotations

import json
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

import numpy as np

from ..errors import BadInput, place, quote
from ..network import Lattice, Network
from ..network.graph import MAX_VERTICES
from ..network.grids import INT64_LIMIT
from ..network.lattice_network import start_rotors
from ..network.numbers import fraction, narrowed
from ..network.weights import compound
from ..network.window import Window
from . import circuit_table, compound_file, lattice_file
from .question import Question, Request
from .tables import NUMBER, Document, KeyTypes, read_document, require_format, require_keys, written_number
from .toml_writer import toml_text

NETWORK_FORMAT = 1

_COMMON_KEYS: KeyTypes = {
    "format": int,
    "quantity": str,
    "unit": str,
    "scale": NUMBER,
    "inputs": dict,
    "outputs": dict,
}
_PLAIN_KEYS: KeyTypes = {
    **_COMMON_KEYS,
    "rotors": dict,
    "state": dict,
    "standing": dict,
    "rounding": NUMBER,
    "circuit": dict,
}
_COMPOUND_KEYS: KeyTypes = {
    **_COMMON_KEYS,
    "parts": dict,
    "joins": dict,
    "state": dict,
    "standing": dict,
}


def read(request: Request) -> Network | Lattice:
    """What a file of any of the three forms describes. Raises :class:`BadInput`, naming the table at fault."""
    document = read_document(request.path)
    name = request.path.name
    require_format(document, NETWORK_FORMAT)
    if "certified" in document:
        raise BadInput("this is a saved result, not a network")
    if "lattice" in document:
        return replace(lattice_file.from_document(document, name), for_rounds=request.question.for_rounds)
    if "parts" in document:
        require_keys(document, _COMPOUND_KEYS)
        return compound_file.from_document(document, name, request.load_part, request.question.for_rounds)
    return _from_plain_document(document, name, request.question)


def _from_plain_document(document: Document, name: str, question: Question) -> Network:
    require_keys(document, _PLAIN_KEYS, required=("rotors",))
    network = Network.from_rotors(
        document["rotors"],
        inputs=document.get("inputs", {}),
        outputs=document.get("outputs", {}),
        state=document.get("state"),
        standing=document.get("standing"),
        scale=document.get("scale", 1),
        quantity=document.get("quantity", ""),
        unit=document.get("unit", ""),
        precision=question.precision,
        name=name,
        for_rounds=question.for_rounds,
    )
    with place("rounding"):
        rounding = fraction(document.get("rounding", 0))
        if rounding < 0:
            raise BadInput("it cannot be negative")
    with place("[circuit]"):
        circuit = circuit_table.from_table(document["circuit"], network) if "circuit" in document else None
    if not rounding and circuit is None:
        return network
    return replace(network, rounding=compound(network.rounding, rounding), circuit=circuit)


def as_json(network: Network | Lattice) -> str:
    """The text of a JSON file that reads back to ``network``. Raises :class:`BadInput` if none can."""
    return json.dumps(to_document(network), indent=1) + "\n"


def as_toml(network: Network | Lattice) -> str:
    """The text of a TOML file that reads back to ``network``. Raises :class:`BadInput` if none can."""
    return toml_text(to_document(network), with_subsections=("circuit",))


def to_document(network: Network | Lattice) -> Document:
    """The document that reads back to ``network``. Raises :class:`BadInput` if none can."""
    if isinstance(network, Lattice):
        return {"format": NETWORK_FORMAT, **lattice_file.to_document(network)}
    if network.window and not _has_plain_form(network, network.window.lattice):
        return to_document(_as_lattice(network, network.window))
    return _to_plain_document(network, [*network.vertices, *network.lines])


def _has_plain_form(network: Network, lattice: Lattice) -> bool:
    """There, a name is either a vertex's or a line's, some line must be reached, and vertices are fewer."""
    is_too_large = lattice.finite and len(network) > MAX_VERTICES
    return not (network.closed or is_too_large or any(line in network.vertices for line in network.lines))


def _as_lattice(network: Network, window: Window) -> Lattice:
    """The lattice that ``network`` was laid out from, with the network's default chips and its start."""
    lattice = window.lattice
    laid_out = lattice.network(window.radius)
    try:
        if (network.standing or laid_out.standing) and network.digest != laid_out.digest:
            lattice = _with_heights_of(network, window)
        if not np.array_equal(start_rotors(network), start_rotors(laid_out)):
            corner = (window.frame.x0, window.frame.y0)
            lattice = replace(lattice, patch=window.grid(start_rotors(network)).tolist(), patch_at=corner)
    except BadInput as error:
        raise BadInput(f"{network.name} can be written only as a lattice, and not with this start: {error}") from None
    return replace(lattice, sources=dict(zip(lattice.sources, network.inputs.values())))


def _with_heights_of(network: Network, window: Window) -> Lattice:
    heights = window.grid(network.placed({}))
    if heights.max() >= INT64_LIMIT:
        raise BadInput("a site has 2^63 chips or more")
    return replace(window.lattice, heights=narrowed(heights), heights_at=(window.frame.x0, window.frame.y0))


def _to_plain_document(network: Network, names: list[str]) -> Document:
    """``names`` are those of the vertices and then the output lines, as an arc's target numbers them."""
    document: Document = {
        "format": NETWORK_FORMAT,
        "quantity": network.quantity,
        "unit": network.unit,
        "scale": written_number(network.scale),
        "rounding": str(Decimal(network.rounding)) if network.rounding else "",
        "inputs": {names[vertex]: written_number(chips) for vertex, chips in network.inputs.items()},
        "outputs": {line: written_number(value) for line, value in zip(network.lines, network.values)},
        "rotors": _rotors_table(network, names),
        "state": {name: state for name, state in zip(names, network.state.tolist()) if state},
        "standing": {names[vertex]: written_number(chips) for vertex, chips in network.standing.items()},
        "circuit": circuit_table.to_table(network.circuit, names) if network.circuit else {},
    }
    return {key: value for key, value in document.items() if value not in ("", {})}


def _rotors_table(network: Network, names: list[str]) -> Document:
    targets = [names[target] for target in network.target.tolist()]
    weights = network.weight.tolist()
    rotors: Document = {}
    for name, (first, end), weighted in zip(names, pairwise(network.first.tolist()), network.weighted):
        if not weighted:
            rotors[name] = targets[first:end]
            continue
        rotors[name] = dict(zip(targets[first:end], weights[first:end]))
        if len(rotors[name]) != end - first:
            raise BadInput(f"the weighted rotor at {quote(name)} has two arcs to one place, which a file cannot say")
    return rotors
