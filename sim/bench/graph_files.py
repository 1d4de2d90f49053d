"""How the time and the memory that it takes to load a graph grow with its size, in each format."""

from __future__ import annotations

import itertools
import json
import math
import re
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple, TypeVar

import networkx as nx
import numpy as np
import scipy.io
import scipy.sparse

import rotorhdl

from ..report import fill, table

_Returned = TypeVar("_Returned")
_SMALL = (10**4, 10**5)
_LARGE = (*_SMALL, 10**6)


class _Format(NamedTuple):
    suffix: str
    write: Callable[[nx.Graph, Path], object]
    sizes: tuple[int, ...]  #: in edges


class _Cost(NamedTuple):
    seconds: float  #: of the processor
    megabytes: float  #: by which the process's peak grew


def _write_dot(graph: nx.Graph, path: Path) -> None:
    edges = "".join(f"{tail} -- {head} [weight={weight}]\n" for tail, head, weight in graph.edges(data="weight"))
    path.write_text("graph {\n" + edges + "}\n")


def _write_dense(graph: nx.Graph, path: Path) -> None:
    """An array grows with the square of its nodes, so its graph is a complete one with as many edges."""
    nodes = math.isqrt(2 * graph.number_of_edges())
    weights = (10 + np.add.outer(range(nodes), range(nodes)) % 97) / 10
    np.fill_diagonal(weights, 0)
    np.save(path, weights)


_FORMATS = {
    "Matrix Market": _Format(".mtx", lambda graph, path: scipy.io.mmwrite(path, nx.adjacency_matrix(graph)), _LARGE),
    "SciPy": _Format(".npz", lambda graph, path: scipy.sparse.save_npz(path, nx.adjacency_matrix(graph)), _LARGE),
    "NumPy": _Format(".npy", _write_dense, _SMALL),
    "Node-link JSON": _Format(
        ".json", lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph, edges="edges"))), _LARGE
    ),
    "GraphML": _Format(".graphml", nx.write_graphml, _LARGE),
    "GEXF": _Format(".gexf", nx.write_gexf, _SMALL),
    "GML": _Format(".gml", nx.write_gml, _SMALL),
    "Pajek": _Format(".net", nx.write_pajek, _SMALL),
    "DOT": _Format(".dot", _write_dot, (10**3, 10**4)),
}


def _write_grid(name: str, edges: int, folder: Path) -> Path:
    side = round(math.sqrt(edges / 2) + 0.5)
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))
    for number, (_, _, attributes) in enumerate(graph.edges(data=True)):
        attributes["weight"] = (10 + number % 97) / 10
    path = folder / f"{edges}{_FORMATS[name].suffix}"
    _FORMATS[name].write(graph, path)
    return path


def _used() -> _Cost:
    """The peak is not from ``getrusage``, where a new process starts with its parent's."""
    (peak_kilobytes,) = re.findall(r"VmHWM:\s+(\d+) kB", Path("/proc/self/status").read_text())
    return _Cost(time.process_time(), int(peak_kilobytes) / 1000)


def _load(path: Path, tiny: Path) -> _Cost:
    """The cost of loading ``path``, once a ``tiny`` file has had the libraries imported."""
    rotorhdl.load(tiny, between=("1", "2"), weights="conductance")
    before = _used()
    rotorhdl.load(path, between=("1", "2"), weights="conductance")
    after = _used()
    return _Cost(after.seconds - before.seconds, after.megabytes - before.megabytes)


def _in_new_process(function: Callable[..., _Returned], *arguments: object) -> _Returned:
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        return pool.submit(function, *arguments).result()


def _row(name: str, folder: Path) -> list[str]:
    tiny = _in_new_process(_write_grid, name, 10, folder)
    sizes = _FORMATS[name].sizes
    costs = []
    for edges in sizes:
        path = _in_new_process(_write_grid, name, edges, folder)
        costs.append(min(_in_new_process(_load, path, tiny) for _ in range(1 if edges == _LARGE[-1] else 3)))
    steps = list(itertools.pairwise(costs))
    return [
        name,
        ", ".join(f"10^{math.log10(edges):.0f}" for edges in sizes),
        ", ".join(f"{cost.seconds:.3g}" for cost in costs),
        ", ".join(f"{larger.seconds / smaller.seconds:.1f}" for smaller, larger in steps),
        ", ".join(f"{cost.megabytes:,.0f}" for cost in costs),
        ", ".join(f"{larger.megabytes / smaller.megabytes:.1f}" for smaller, larger in steps),
    ]


def main() -> None:
    """Measure every format, and write the table in ``docs/performance.md``."""
    with tempfile.TemporaryDirectory() as folder:
        rows = [_row(name, Path(folder)) for name in _FORMATS]
    fill("performance.md", "graph files", table(["format", "edges", "seconds", "growth", "MB", "growth"], rows))


if __name__ == "__main__":
    main()
