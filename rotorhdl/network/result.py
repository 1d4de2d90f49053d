"""What a run leaves behind: the bare state, and the result that users read."""

from __future__ import annotations

from collections.abc import ItemsView, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from .graph import Network
from .numbers import Counts, Ints

RESULT_FORMAT = 1


@dataclass(frozen=True, eq=False)
class State:
    """A network's state when a target has finished with it, indexed as the network is."""

    rotors: Ints
    tallies: Counts  #: chips on each output line
    standing: Counts  #: chips left on each vertex
    odometer: Counts | None = None  #: chips sent by each vertex, if the target counted them
    cycles: int | None = None
    pooled: int = 0  #: chips that left on lines which the hardware does not tell apart, and are not in ``tallies``


class Table(Mapping[str, Any]):
    """An array seen as a mapping from names; ``shown`` picks the entries that are listed."""

    def __init__(self, names: Sequence[str], array: np.ndarray, shown: Ints | None = None) -> None:
        self.names, self.array, self.shown = names, array, shown

    @cached_property
    def _entries(self) -> dict[str, Any]:
        if self.shown is None:
            return dict(zip(self.names, self.array.tolist()))
        return dict(zip(map(self.names.__getitem__, self.shown.tolist()), self.array[self.shown].tolist()))

    def __getitem__(self, name: str) -> Any:
        return self._entries[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self.names if self.shown is None else self.shown)

    def items(self) -> ItemsView[str, Any]:
        return self._entries.items()

    def __repr__(self) -> str:
        return repr(self._entries)


@dataclass(frozen=True, eq=False)
class Result:
    """The outcome of :func:`rotorhdl.run`.

    ``measurements`` holds whatever else the run gives, under the keys that the JSON has: ``chances``,
    ``voltages``, ``resistance``, ``inradius``, and so on.
    """

    network: Network = field(repr=False)
    chips: Mapping[str, int]  #: fed to each input line
    outputs: Mapping[str, int]
    rotors: Mapping[str, int] = field(repr=False)
    odometer: Mapping[str, int] | None = field(repr=False)  #: ``None`` if a wrong state gives none
    moves: int | None
    certified: bool
    estimate: float | None  #: ``None`` if no chip left the network
    bound: float | None
    how: Mapping[str, Any] = field(repr=False)  #: the target, rule, method and options
    standing: Mapping[str, int] | None = field(default=None, repr=False)
    cycles: int | None = None
    refusal: str | None = None  #: why the certificate failed, if it did
    measurements: Mapping[str, Any] = field(default_factory=dict, repr=False)

    def as_dict(self) -> dict[str, Any]:
        """The keys of ``--json``. Pass it through :func:`jsonable` for plain values."""
        optional = {"standing": self.standing, "cycles": self.cycles, "refusal": self.refusal}
        return {
            "format": RESULT_FORMAT,
            "network": {"name": self.network.name, "digest": self.network.digest},
            "how": self.how,
            "chips": self.chips,
            "outputs": self.outputs,
            "moves": self.moves,
            "certified": self.certified,
            "estimate": self.estimate,
            "bound": self.bound,
            **self.measurements,
            **{key: value for key, value in optional.items() if value is not None},
            "rotors": self.rotors,
            "odometer": self.odometer,
        }


def jsonable(value: object) -> object:
    """For ``json.dumps(default=...)``: fractions become strings, and tables objects."""
    if isinstance(value, Mapping):
        return dict(value.items())
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Fraction):
        return str(value)
    raise TypeError(f"{type(value).__name__} has no form in JSON")
