"""Saved results: the JSON of ``run``, with a large lattice's per-site tables packed."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import islice
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

from .. import files
from ..errors import BadInput, listing, place, quote
from ..network import Network, Result, State
from ..network.figures import long_integers
from ..network.lattice_network import LatticeNetwork, start_rotors
from ..network.named_array import Table, finder
from ..network.numbers import Number, count, counts, narrowed, zeros
from ..network.result import RESULT_FORMAT, How, jsonable
from .packing import PACKING, can_pack, pack, unpack
from .tables import read_document, require_format

_PACK_FROM = 20_000  #: sites
_MACHINE_INTEGERS_FROM = 20_000  #: sites
_SUM_LIMIT = 1 << 60  #: a few sums below this can be added in a machine integer
_MAX_BYTES = 1 << 30  #: of a file; a blob of 10^8 chips needs a quarter
_STATE_BY_VERTEX = ("rotors", "standing", "odometer")
_REQUIRED = {
    "format": int,
    "network": dict,
    "how": dict,
    "chips": dict,
    "outputs": dict,
    "rotors": dict,
    "certified": bool,
}


def save(result: Result, path: files.PathLike) -> None:
    """Write a result to a file that :func:`rotorhdl.check` can certify.

    The file is JSON that later releases will read. A pickle is for one version only.

    >>> rotorhdl.save(rotorhdl.run("grid:3", 1000), "result.json")
    >>> rotorhdl.check("grid:3", "result.json")

    Parameters
    ----------
    result : Result
        What :func:`run` or :func:`identity` gave.
    path : str or path
        The file appears whole or not at all.

    Raises
    ------
    BadInput
        If ``result`` is no result, or ``path`` cannot be written.
    """
    if not isinstance(result, Result):
        raise BadInput(f"save takes the Result of a run, not {quote(result)}")
    document = result.as_dict()
    if result.network.window and len(result.rotors) >= _PACK_FROM:
        for key, table in document.items():
            per_site = isinstance(table, Table) and len(table.array) == len(result.network)
            if per_site and can_pack(table.array):
                document[key] = pack(table.array)
    with files.replacing(path) as scratch, open(scratch, "w", encoding="utf-8", newline="") as file, long_integers(0):
        json.dump(document, file, default=jsonable, indent=1)
        file.write("\n")


@dataclass(frozen=True)
class StoredResult:
    """What a result claims. Nothing in it has been checked but its shape."""

    origin: str  #: what messages call it
    network_name: object
    digest: object
    how: How  #: only the entries that say which kind of run it was
    chips: Mapping[str, Number]
    claims: Mapping[str, object]  #: every key, as it was stored, for :mod:`~rotorhdl.formats.result_audit`

    @property
    def in_rounds(self) -> bool:
        """Whether it says that its run was made in rounds."""
        return self.how.get("rounds") is not None

    def unpacked(self, network: Network) -> StoredResult:
        """The same claims, with the state's packed tables as arrays, for whoever reads them more than once.

        Raises :class:`BadInput` if one of those does not suit ``network``.
        """
        claims = dict(self.claims)
        for key in _STATE_BY_VERTEX:
            if _is_packed(claims.get(key)):
                # As narrow as a large state has it, so that the two share their memory.
                claims[key] = Table(network.vertices, narrowed(self._column(key, network.vertices, None)))
        return replace(self, claims=claims)

    def state(self, network: Network) -> State:
        """The state that it claims for ``network``. Raises :class:`BadInput` if a table does not suit that.

        A large square lattice gets machine integers, as its solvers give them: an odometer of ``int64``, and rotors
        and standing chips of ``uint8`` if they fit, or else ``int64``. But a table whose sum could come near
        2^63 is in Python's integers, so that nothing which a file claims can wrap.
        """

        def unlisted(values: NDArray[Any]) -> NDArray[Any] | None:
            """An infinite lattice lists only the sites that chips reached."""
            return values if network.infinite else None

        is_large = len(network) >= _MACHINE_INTEGERS_FROM
        on_grids = is_large and isinstance(network, LatticeNetwork) and network.window.lattice.square
        nothing = np.zeros(len(network), np.uint8)

        rotors = self._column("rotors", network.vertices, unlisted(start_rotors(network)))
        # A state that no rotor has stays one, though it must fit 64 bits.
        if rotors.min(initial=0) < 0 or rotors.max(initial=0) > 1 << 62:
            rotors = np.clip(counts(rotors), -1, 1 << 62)
        rotors = narrowed(rotors) if on_grids else rotors.astype(np.int64)

        tallies = counts(self._column("outputs", network.lines, unlisted(zeros(len(network.lines)))))

        standing = self._column("standing", network.vertices, nothing) if "standing" in self.claims else nothing
        standing = narrowed(standing) if on_grids and _cannot_wrap(standing) else counts(standing)

        odometer = None
        if "odometer" in self.claims:
            sent = self._column("odometer", network.vertices, unlisted(nothing))
            odometer = sent.astype(np.int64, copy=False) if on_grids and _cannot_wrap(sent) else counts(sent)
        return State(rotors, tallies, standing, odometer)

    def _column(self, key: str, names: Sequence[str], default: NDArray[Any] | None) -> NDArray[Any]:
        with place(key):
            return column(self.claims.get(key), names, default)


def _cannot_wrap(values: NDArray[Any]) -> bool:
    return can_pack(values) and max(int(values.max()), -int(values.min())) * len(values) < _SUM_LIMIT


def _is_packed(table: object) -> bool:
    return isinstance(table, Mapping) and not isinstance(table, Table) and table.get("packed") == PACKING


def lists_names(table: object) -> TypeGuard[Mapping[str, object]]:
    """Whether a result's table has an entry for each name, rather than an array of them all."""
    return isinstance(table, Mapping) and not isinstance(table, Table) and not _is_packed(table)


def column(table: object, names: Sequence[str], default: NDArray[Any] | None) -> NDArray[Any]:
    """A result's table as an array, whether it is packed or not. Without a ``default``, it must list every name.

    The array may be the table's own, and of integers of any type. Raises :class:`BadInput` if it is no table of whole
    numbers for these ``names``.
    """
    if isinstance(table, Table) and len(table.array) == len(names):
        return table.array
    if not isinstance(table, Mapping):
        raise BadInput("the table is missing")
    if _is_packed(table):
        return unpack(table, len(names))
    find = finder(names)
    by_index = {}
    for name, value in table.items():
        if (index := find(name)) is None:
            raise BadInput(f"the network has no {quote(name)}")
        if type(value) is not int:
            raise BadInput(f"{quote(name)} must be a whole number, not {quote(value)}")
        by_index[index] = value
    if default is None:
        if missing := [name for name in islice(names, len(table) + 1) if name not in table]:
            raise BadInput(f"{quote(missing[0])} is missing")
        default = np.zeros(len(names), np.uint8)
    fits = default.dtype != object and all(abs(value) < 1 << 63 for value in by_index.values())
    values = default.astype(np.int64 if fits else object)
    values[list(by_index)] = np.array(list(by_index.values()), values.dtype)
    return values


def stored(result: Result | StoredResult | files.PathLike) -> StoredResult:
    """What a result or its file claims. Raises :class:`BadInput` if it is neither, or the file is not whole."""
    if isinstance(result, StoredResult):
        return result
    if isinstance(result, Result):
        if hiding := set(result.measurements) & set(replace(result, measurements={}).as_dict()):
            raise BadInput(f"the result has {listing(hiding)} both as a field and as a measurement")
        return _from_document(result.as_dict(), "the result")
    path = files.require_path(result, "result")
    with place(result), long_integers():
        document = read_document(path, as_json=True, most_bytes=_MAX_BYTES)
        require_format(document, RESULT_FORMAT)
        for key, kind in _REQUIRED.items():
            if not isinstance(document.get(key), kind):
                raise BadInput(f"this is not a whole result: {quote(key)} is missing or damaged")
        if type(document.get("estimate")) not in (int, Decimal, float, type(None)):
            raise BadInput("estimate must be a number")
        return _from_document(document, str(result))


def _from_document(document: Mapping[str, Any], origin: str) -> StoredResult:
    with place("how"):
        how = _kind_of_run(document["how"])
    if type(document.get("cycles")) not in (int, type(None)):
        raise BadInput(f"cycles must be a whole number, not {quote(document['cycles'])}")
    claims = dict(document)
    if claims.get("odometer") is None:  # It is then recovered from the rotors.
        claims.pop("odometer", None)
    return StoredResult(
        origin,
        network_name=document["network"].get("name"),
        digest=document["network"].get("digest"),
        how=how,
        chips=document["chips"],
        claims=claims,
    )


def _kind_of_run(how: Mapping[str, object]) -> How:
    rule = how.get("rule")
    if not isinstance(rule, str):
        raise BadInput(f"rule must be a name, not {quote(rule)}")
    for kind in ("abacus", "identity", "sequence", "bounds", "gap", "until_periodic"):
        if not isinstance(how.get(kind, False), bool):
            raise BadInput(f"{kind} must be true or false, not {quote(how[kind])}")
    rounds = how.get("rounds")
    period = how.get("period")
    every = how.get("activity_every")
    if every is not None and (type(every) is not int or every < 1):
        raise BadInput(f"activity_every must be a whole number from 1 up, not {quote(every)}")
    return How(
        activity_every=every,
        rule=rule,
        rounds=None if rounds is None else count(rounds),
        window=count(how.get("window", 0)),
        abacus=bool(how.get("abacus")),
        identity=bool(how.get("identity")),
        sequence=bool(how.get("sequence")),
        bounds=bool(how.get("bounds", True)),
        gap=bool(how.get("gap", True)),
        until_periodic=bool(how.get("until_periodic")),
        period=None if period is None else count(period),
    )
