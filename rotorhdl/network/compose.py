"""Joining networks: one's output lines feed another's input lines."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from fractions import Fraction
from functools import reduce

import numpy as np

from ..errors import BadInput, listing, quote, suggestion
from .arguments import require_mapping, wrong_argument
from .graph import Network, require_size
from .numbers import Ints
from .weights import compound


def compose(parts: Mapping[str, Network], joins: Mapping[str, str], *, for_rounds: bool = False) -> Network:
    """One network made of several, in which ``x`` of the part ``p`` is named ``p.x``.

    Parameters
    ----------
    parts : mapping of str to Network
        The finite networks to join, by name.
    joins : mapping of str to str
        For an output line, the input line that it is to feed, such as ``{"grid.out2": "register.b0"}``.
    for_rounds : bool
        Whether chips may have no way out. Such a network is only run in rounds.

    Returns
    -------
    Network
        Its lines are those that are not joined. Input lines keep their default chips, and output lines have
        their values times their part's scale.

    Raises
    ------
    BadInput
        If an argument is no mapping, there are no parts, a part is no finite network, two things come to have
        one name, a join is not from an output line to an input line, or the joins leave chips no way out.
    DoesNotFit
        If the parts have more than two million vertices in all.
    """
    parts = require_mapping(parts, "parts", "names to networks")
    joins = require_mapping(joins, "joins", "output lines to input lines")
    _require_parts(parts)

    vertices: list[str] = []
    values: dict[str, Fraction] = {}
    inputs: dict[str, int] = {}
    standing: dict[str, int] = {}
    for name, part in parts.items():
        vertices += [f"{name}.{vertex}" for vertex in part.vertices]
        values |= {f"{name}.{line}": part.scale * value for line, value in zip(part.lines, part.values)}
        inputs |= {f"{name}.{part.vertices[v]}": chips for v, chips in part.inputs.items()}
        standing |= {f"{name}.{part.vertices[v]}": chips for v, chips in part.standing.items()}
    if len({*vertices, *values}) != sum(len(part) + len(part.lines) for part in parts.values()):
        raise BadInput(f"the parts {listing(parts)} give two things the same name; rename one")
    _require_joins(joins, output_lines=values, input_lines=inputs)

    lines = [line for line in values if line not in joins]
    index = {name: i for i, name in enumerate(vertices + lines)}
    index |= {line: index[to] for line, to in joins.items()}
    degree = np.concatenate([part.degree for part in parts.values()])
    whole = Network(
        vertices=tuple(vertices),
        lines=tuple(lines),
        first=np.concatenate([[0], np.cumsum(degree)]),
        target=np.concatenate([_targets_in_whole(name, part, index) for name, part in parts.items()]),
        weight=np.concatenate([part.weight for part in parts.values()]),
        state=np.concatenate([part.state for part in parts.values()]),
        inputs={index[vertex]: chips for vertex, chips in inputs.items() if vertex not in joins.values()},
        values=tuple(values[line] for line in lines),
        standing={index[vertex]: chips for vertex, chips in standing.items()},
        rounding=reduce(compound, (part.rounding for part in parts.values()), 0.0),
        name=" + ".join(parts),
        for_rounds=for_rounds,
    )
    whole.require_exits()
    return whole


def _require_parts(parts: Mapping[str, Network]) -> None:
    if not parts:
        raise BadInput("[parts] is empty")
    for name, part in parts.items():
        if not isinstance(name, str):
            raise wrong_argument("parts", "a string as the name of a part", name)
        if not isinstance(part, Network):
            raise BadInput(f"[parts] {quote(name)}: only finite networks can be joined")
    require_size(sum(map(len, parts.values())))


def _require_joins(joins: Mapping[str, str], output_lines: Collection[str], input_lines: Collection[str]) -> None:
    for line, to in joins.items():
        if line not in output_lines:
            raise BadInput(f"[joins] {quote(line)}: no part has this output line{suggestion(line, output_lines)}")
        if not isinstance(to, str) or to not in input_lines:
            hint = suggestion(to, input_lines) or f"; they are {listing(input_lines)}"
            raise BadInput(f"[joins] {quote(line)}: {quote(to)} is not an input line{hint}")


def _targets_in_whole(name: str, part: Network, index: Mapping[str, int]) -> Ints:
    """Where each arc of the part ``name`` leads, by the whole network's ``index`` of vertices and lines."""
    renumbered = np.array([index[f"{name}.{label}"] for label in (*part.vertices, *part.lines)])
    return renumbered[part.target]
