"""Networks as Graphviz graphs."""

from __future__ import annotations

from ..errors import printable
from ..network import Network


def _text(name: str) -> str:
    return '"' + printable(name).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'


def as_dot(network: Network) -> str:
    """An arc's label is its place in its rotor, or its weight. Names appear only as labels."""
    lines = ["digraph rotors {"]
    lines += [f"  n{v} [label={_text(name)}];" for v, name in enumerate(network.vertices)]
    lines += [f"  n{len(network) + i} [label={_text(name)}, shape=box];" for i, name in enumerate(network.lines)]
    lines += [f'  in{v} [label="In", shape=plain];\n  in{v} -> n{v};' for v in network.inputs]
    for arc, (v, to) in enumerate(zip(network.source, network.target)):
        label = f"x{network.weight[arc]}" if network.weighted[v] else arc - network.first[v]
        lines.append(f'  n{v} -> n{to} [label="{label}"];')
    return "\n".join([*lines, "}"]) + "\n"
