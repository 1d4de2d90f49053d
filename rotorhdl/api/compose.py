"""Joining networks that may be given by name."""

from __future__ import annotations

from collections.abc import Mapping

from ..errors import BadInput, place, quote
from ..formats.arguments import truth
from ..formats.source import Source, loaded
from ..network import Network
from ..network.arguments import require_mapping
from ..network.compose import compose as joined


def compose(parts: Mapping[str, Source], joins: Mapping[str, str], *, for_rounds: bool = False) -> Network:
    """Make one network of several, by leading output lines to input lines.

    Two counters of two bits make one of four, which 32 chips take round twice:

    >>> counter = rotorhdl.compose({"low": "counter:2", "high": "counter:2"}, {"low.overflow": "high.b0"})
    >>> rotorhdl.run(counter, 32).outputs["high.overflow"]
    2

    Parameters
    ----------
    parts : mapping
        Finite networks, or what :func:`load` takes, by name. ``x`` of the part ``p`` is named ``p.x``.
    joins : mapping of str to str
        For an output line, the input line that it feeds.
    for_rounds : bool
        Whether a part, or the whole, may have a trap. One that has is only run in rounds.

    Returns
    -------
    Network
        Lines that are not joined stay lines of the whole, with their default chips, and with their values
        times their part's scale.

    Raises
    ------
    BadInput
        If a part is no finite network, a join names no such line, or chips could never leave and it is not
        ``for_rounds``.
    DoesNotFit
        If the whole has too many vertices.
    """
    for_rounds = truth("for_rounds", for_rounds)
    networks = {}
    for name, part in require_mapping(parts, "parts", "names to networks").items():
        with place(f"[parts] {quote(name)}"):
            network = loaded(part, for_rounds=for_rounds)
            if not isinstance(network, Network):
                raise BadInput("only finite networks can be joined")
        networks[name] = network
    return joined(networks, joins, for_rounds=for_rounds)
