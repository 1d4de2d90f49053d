"""A network with its values, as in Figure 5 of the paper."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.sparse.csgraph import shortest_path

from ..errors import BadInput
from ..network import Network
from ..theory.analysis import Analysis
from . import COLOURS, text

MAX_VERTICES = 400
_LABELLED = 40  #: up to so many vertices, arcs show their values


def _positions(network: Network) -> np.ndarray:
    """Where each vertex goes. Names such as 3,4 are places; otherwise distances on paper follow those in the graph."""
    if all(re.fullmatch(r"-?[0-9]{1,6},-?[0-9]{1,6}", name) for name in network.vertices):
        places = np.array([name.split(",") for name in network.vertices], float)
        return places if network.window else places * (1, -1)
    size, inner = len(network), network.target < len(network)
    near = np.zeros((size, size))
    near[network.source[inner], network.target[inner]] = 1
    far = shortest_path(near, directed=False, unweighted=True)
    far[np.isinf(far)] = far[np.isfinite(far)].max() + 1
    # Classical scaling for a start, then majorisation of the stress.
    centred = far**2 - (far**2).mean(0) - (far**2).mean(1)[:, None] + (far**2).mean()
    strengths, axes = np.linalg.eigh(-centred / 2)
    places = np.random.default_rng(0).normal(0, 0.01, (size, 2))
    places[:, : min(2, size)] += (axes * np.sqrt(np.maximum(strengths, 0)))[:, :-3:-1]
    pull = 1 / np.maximum(far, 1) ** 2 * (far > 0)
    for _ in range(300 if size > 1 else 0):
        apart = places[:, None] - places
        wanted = places + apart * (far / np.maximum(np.linalg.norm(apart, axis=2), 1e-9))[..., None]
        places = ((pull[..., None] * wanted).sum(1) / pull.sum(1)[:, None] + places) / 2
    # Turn it so that arcs run along the axes as far as they can, with the first input line at the top left.
    steps = (places[network.source[inner]] - places[network.target[inner]]) @ (1, 1j)
    turned = (places @ (1, 1j)) * np.exp(-1j * np.angle((steps**4).sum()) / 4)
    places = np.column_stack([turned.real, turned.imag])
    places = places[:, np.argsort(-np.ptp(places, axis=0).round(1), kind="stable")]
    start = places[next(iter(network.inputs), 0)] - places.mean(0)
    return places * np.where(start * (-1, 1) < 0, -1, 1)


def _open_side(places: np.ndarray, v: int, taken: list[np.ndarray]) -> np.ndarray:
    """A spot beside vertex v that is as far as can be from everything else."""
    angles = np.arange(16) * np.pi / 8
    spots = places[v] + 0.62 * np.column_stack([np.cos(angles), np.sin(angles)])
    others = np.vstack([np.delete(places, v, 0), *taken, places[v] + 99])
    room = np.minimum(np.linalg.norm(spots[:, None] - others, axis=2).min(1), 1.05)
    taken.append(spots[np.argmax(room + 0.01 * np.linalg.norm(spots - places.mean(0), axis=1))])
    return taken[-1]


def require_drawable(network: Network) -> None:
    if len(network) > MAX_VERTICES:
        raise BadInput(
            f"{network.name} has {len(network):,} vertices; a drawing takes up to {MAX_VERTICES}. Try --kind error"
        )


def draw(network: Network, analysis: Analysis, heights: Mapping[str, int] | None = None) -> Figure:
    """Each vertex shows a chip's value there, and each arc the value of its state. Or they show ``heights``."""
    places, small = _positions(network), len(network) <= _LABELLED
    span = np.ptp(places, axis=0) + 2
    inch = min(1.7, 16 / span.max())
    figure = Figure(figsize=(max(span[0] * inch, 5.5), span[1] * inch + 0.7), dpi=110, layout="constrained")
    axes: Any = figure.subplots()
    axes.set(
        aspect="equal",
        xlim=(places[:, 0].min() - 1, places[:, 0].max() + 1),
        ylim=(places[:, 1].min() - 1, places[:, 1].max() + 1),
    )
    axes.axis("off")
    radius, font = 0.19 * inch * 72, min(10, 7 * inch)

    def arrow(a: np.ndarray, b: np.ndarray, bend: float, label: str, shrink: tuple[float, float]) -> None:
        style = {"arrowstyle": "-|>", "color": "0.35", "connectionstyle": f"arc3,rad={bend}", "lw": min(1, inch)}
        axes.annotate(
            "", tuple(b), tuple(a), arrowprops=style | {"shrinkA": shrink[0], "shrinkB": shrink[1]}, size=font
        )
        if label and small:
            side = np.array([b[1] - a[1], a[0] - b[0]])
            at = (a + b) / 2 + side * bend / 2 + 0.09 * side / np.linalg.norm(side)
            axes.text(*at, label, ha="center", va="center", size=font - 1, color=COLOURS[5])

    taken: list[np.ndarray] = []
    for v, name in enumerate(network.vertices):
        values, towards = analysis.rotor_values.get(name), dict[int, list[str]]()
        for j, arc in enumerate(network.arcs(v)):
            share = f"p={network.weight[arc] / network.states[v]:.2g}"
            towards.setdefault(int(network.target[arc]), []).append(
                "" if heights else f"{float(values[j]):.3g}" if values else share
            )
        for to, labels in towards.items():
            label = " ".join(labels) if len(labels) < 4 else f"{len(labels)} arcs"
            if to < len(network) and to != v:
                arrow(places[v], places[to], 0.16, label, (radius, radius))
            elif small or (network.target == to).sum() < 9:
                spot = _open_side(places, v, taken)
                arrow(places[v], spot, 0, label, (radius, font * 1.4))
                worth = (
                    "itself"
                    if to == v
                    else f"{text(network.label(to), 14)}\n{float(network.values[to - len(network)]):.3g}"
                )
                axes.text(*spot, worth, ha="center", va="center", size=font - 1, color=COLOURS[2])
        if v in network.inputs:
            spot = _open_side(places, v, taken)
            arrow(spot, places[v], 0, "", (font, radius))
            axes.text(*spot, "In", ha="center", va="center", size=font)
        value = heights[name] if heights else analysis.values.get(name)
        axes.text(
            *places[v],
            f"{text(name, 10)}\n" * small + ("none" if value is None else f"{float(value):.3g}"),
            ha="center",
            va="center",
            size=font - 1,
        )
    axes.scatter(*places.T, s=(2 * radius) ** 2, facecolors="#DCEBF5", edgecolors=COLOURS[0], linewidths=min(1, inch))
    legend = (
        "heights"
        if heights
        else f"values of chips (in circles) and of rotor states (on arcs); c = {float(analysis.c or 0):.4g}"
    )
    figure.suptitle(f"{text(network.name)}\n{legend}", size=10)
    return figure
