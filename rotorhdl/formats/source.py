"""What a function accepts where it wants a network."""

from __future__ import annotations

import os
from dataclasses import replace

from ..errors import BadInput, quote
from ..files import PathLike
from ..network import Lattice, Network
from .loading import load

Source = Network | Lattice | PathLike  #: a network, or what :func:`rotorhdl.load` takes


def loaded(source: Source, *, for_rounds: bool = False) -> Network | Lattice:
    """The network that ``source`` is or names. Only an infinite lattice stays a :class:`Lattice`.

    ``for_rounds`` is as for :func:`rotorhdl.load`. Raises :class:`BadInput` if it is neither, or its file is bad.
    """
    if isinstance(source, Network):
        return source
    if isinstance(source, Lattice):
        if source.for_rounds != for_rounds:
            source = replace(source, for_rounds=for_rounds)
        return source.network() if source.finite else source
    if not isinstance(source, str | os.PathLike):
        raise BadInput(f"expected a network, a family's name such as 'grid:3', or a path, not {quote(source)}")
    return load(source, for_rounds=for_rounds)
