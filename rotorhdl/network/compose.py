"""Joining networks: one's output lines feed another's input lines."""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce

import numpy as np

from ..errors import BadInput, listing, quote, suggestion
from .graph import Network, require_size
from .weights import compound


def compose(parts: Mapping[str, Network], joins: Mapping[str, str]) -> Network:
    """One network made of ``parts``, in which ``x`` of the part ``p`` is named ``p.x``.

    ``joins`` leads output lines to input lines. Lines that are not joined stay lines of the whole, with
    their default chips, and with their values times their part's scale.
    """
    if not parts:
        raise BadInput("[parts] is empty")
    for name, part in parts.items():
        if not isinstance(part, Network):
            raise BadInput(f"[parts] {quote(name)}: only finite networks can be joined")
    require_size(sum(map(len, parts.values())))
    vertices = [f"{name}.{vertex}" for name, part in parts.items() for vertex in part.vertices]
    values = {
        f"{name}.{line}": part.scale * value
        for name, part in parts.items()
        for line, value in zip(part.lines, part.values)
    }
    if len({*vertices, *values}) != sum(len(part) + len(part.lines) for part in parts.values()):
        raise BadInput(f"the parts {listing(parts)} give two things the same name; rename one")
    lines = [line for line in values if line not in joins]
    index = {name: i for i, name in enumerate(vertices + lines)}

    inputs, standing, target = dict[str, int](), dict[int, int](), []
    for name, part in parts.items():
        inputs |= {f"{name}.{part.vertices[v]}": n for v, n in part.inputs.items()}
        standing |= {index[f"{name}.{part.vertices[v]}"]: n for v, n in part.standing.items()}
    for line, to in joins.items():
        if line not in values:
            raise BadInput(f"[joins] {quote(line)}: no part has this output line{suggestion(line, values)}")
        if not isinstance(to, str) or to not in inputs:
            raise BadInput(f"[joins] {quote(line)}: {quote(to)} is not an input line; they are {listing(inputs)}")
        index[line] = index[to]
    for name, part in parts.items():
        target.append(np.array([index[f"{name}.{x}"] for x in (*part.vertices, *part.lines)])[part.target])

    whole = Network(
        tuple(vertices),
        tuple(lines),
        np.concatenate([[0], np.cumsum(np.concatenate([part.degree for part in parts.values()]))]),
        np.concatenate(target),
        np.concatenate([part.weight for part in parts.values()]),
        np.concatenate([part.state for part in parts.values()]),
        inputs={index[name]: n for name, n in inputs.items() if name not in joins.values()},
        values=tuple(values[line] for line in lines),
        standing=standing,
        rounding=reduce(compound, (part.rounding for part in parts.values()), 0.0),
        name=" + ".join(parts),
    )
    whole.require_exits()
    return whole
