"""Saved results: the JSON of ``run``, with a large lattice's per-site tables packed."""

from __future__ import annotations

import base64
import binascii
import json
import zlib
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from .. import files
from ..errors import BadInput, place, quote
from ..network import Network, Result, State
from ..network.numbers import Counts, counts, zeros
from ..network.result import RESULT_FORMAT, Table, jsonable
from .tables import read_document, require_format

_PACK_FROM = 20_000  #: sites
_PACKING = "zlib of the byte planes of int64 differences"
_REQUIRED = {"network": dict, "how": dict, "chips": dict, "outputs": dict, "rotors": dict, "certified": bool}


def _pack(values: np.ndarray) -> dict[str, str]:
    planes = np.diff(values.astype("<i8"), prepend=0).view(np.uint8).reshape(-1, 8).T
    return {"packed": _PACKING, "base64": base64.b64encode(zlib.compress(planes.tobytes())).decode()}


def _unpack(table: Mapping[str, Any], length: int) -> Counts:
    try:
        reader = zlib.decompressobj()
        raw = reader.decompress(base64.b64decode(table["base64"], validate=True), 8 * length + 1)
    except (KeyError, TypeError, ValueError, binascii.Error, zlib.error):
        raise BadInput("its packed data is damaged") from None
    if len(raw) != 8 * length or not reader.eof:
        raise BadInput("its packed data has the wrong length for this network")
    return counts(np.frombuffer(raw, np.uint8).reshape(8, -1).T.copy().view("<i8").ravel().cumsum())


def save(result: Result, path: files.PathLike) -> None:
    """Write ``result`` to a file that :func:`rotorhdl.check` can certify."""
    document = result.as_dict()
    if result.network.window and len(result.rotors) >= _PACK_FROM:
        for key, table in document.items():
            if isinstance(table, Table) and len(table.array) == len(result.network) and table.array.max() < 1 << 62:
                document[key] = _pack(table.array)
    files.write(path, json.dumps(document, default=jsonable, indent=1) + "\n")


def read(path: files.PathLike) -> dict[str, Any]:
    """A saved result, with its top level checked."""
    with place(path):
        document = read_document(path, as_json=True)
        require_format(document, RESULT_FORMAT)
        for key, kind in {"format": int, **_REQUIRED}.items():
            if not isinstance(document.get(key), kind):
                raise BadInput(f"this is not a whole result: {quote(key)} is missing or damaged")
        if type(document.get("estimate")) not in (int, Decimal, float, type(None)):
            raise BadInput("estimate must be a number")
    return document


def column(document: Mapping[str, Any], key: str, names: Sequence[str], default: Counts | None = None) -> Counts:
    """One table of a result as an array. Without a ``default``, it must list every name."""
    table = document.get(key)
    if isinstance(table, Table) and len(table.array) == len(names):
        return counts(table.array)
    with place(key):
        if not isinstance(table, Mapping):
            raise BadInput("the table is missing")
        if table.get("packed") == _PACKING:
            return _unpack(table, len(names))
        index = {name: i for i, name in enumerate(names)}
        values = zeros(len(names)) if default is None else counts(default)
        for name, value in table.items():
            if name not in index:
                raise BadInput(f"the network has no {quote(name)}")
            if type(value) is not int:
                raise BadInput(f"{quote(name)} must be a whole number, not {quote(value)}")
            values[index[name]] = value
        if default is None and len(table) < len(index):
            raise BadInput(f"{quote(next(name for name in names if name not in table))} is missing")
        return values


def state_of(document: Mapping[str, Any], network: Network) -> State:
    """The state that a result claims. That of an infinite lattice lists only the sites that chips reached."""
    sparse = network.infinite
    none = zeros(len(network))
    rotors = column(document, "rotors", network.vertices, counts(network.state) if sparse else None)
    return State(
        np.clip(rotors, -1, 1 << 62).astype(np.int64),
        column(document, "outputs", network.lines, zeros(len(network.lines)) if sparse else None),
        column(document, "standing", network.vertices, none) if "standing" in document else none,
        column(document, "odometer", network.vertices, none if sparse else None)
        if document.get("odometer") is not None
        else None,
    )
