"""How a network and a result show themselves in a notebook: a picture, and under it a table."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from html import escape
from itertools import islice

import numpy as np

from ..errors import printable
from ..formats.result_file import stored
from ..network import Network, Result, State
from ..network.graph import MAX_SITES
from ..network.lattice_network import start_rotors
from ..network.numbers import zeros
from ..plots.film import network as network_film
from ..plots.film.page import still
from ..plots.film.shapes import amount
from ..plots.network import MAX_VERTICES
from ..rules import rotor, rule_named, sandpile
from . import estimates
from .animation.lattice import Painter
from .animation.network import scene_of

_MOST_LISTED = 8


def _text(value: object) -> str:
    return amount(value) if isinstance(value, int | Fraction) and value >= 0 else printable(value)


def _listed(table: Mapping[str, object], text_of: Callable[[str], str] | None = None) -> str:
    """The first few entries. ``text_of`` a name stands for its value."""
    entries = [f"{name}: {text_of(name) if text_of else _text(table[name])}" for name in islice(table, _MOST_LISTED)]
    if len(table) > _MOST_LISTED:
        entries.append(f"and {len(table) - _MOST_LISTED:,} more")
    return ", ".join(entries)


def _table(rows: Iterable[tuple[str, object]]) -> str:
    """Rows that hold nothing are left out."""
    cells = [
        f'<tr><th style="text-align:left;padding-right:1em">{escape(printable(heading))}</th>'
        f'<td style="text-align:left">{escape(_text(value))}</td></tr>'
        for heading, value in rows
        if value not in (None, "")
    ]
    return f"<table>{''.join(cells)}</table>"


def _network_picture(network: Network) -> str:
    caption = "At the start"
    if network.window is not None and len(network) <= MAX_SITES:
        painter = Painter(network, sandpile.RULE if network.standing_chips else rotor.RULE, in_rounds=False)
        start = State(start_rotors(network), zeros(0), network.placed({}), odometer=np.ones(len(network), np.int64))
        return still(painter.film(network.name, [painter.view(caption, start)]))
    if len(network) > MAX_VERTICES:
        return ""
    scene = network_film.Scene(caption, network.state, network.placed({}), [0] * len(network.lines))
    return still(network_film.film(network.name, network, [scene]))


def _result_picture(result: Result) -> str:
    network = result.network
    rule = rule_named(result.how["rule"])
    caption = "At the end"
    if result.refusal or (network.window is not None and not rule.has_state):
        return _network_picture(network)
    if network.window is not None and len(network) <= MAX_SITES:
        painter = Painter(network, rule, in_rounds=result.how.get("rounds") is not None)
        return still(painter.film(network.name, [painter.view(caption, stored(result).state(network))]))
    if len(network) > MAX_VERTICES:
        return ""
    return still(network_film.film(network.name, network, [scene_of(result, caption)]))


def _voltages(result: Result) -> str:
    volts = result.measurements.get("voltages", {}) if result.network.sourced else {}
    return _listed(volts, lambda node: estimates.voltage(result, node))


def _long_run_shares(result: Result) -> str:
    shares = result.measurements.get("stationary", {})
    return _listed(shares, lambda state: estimates.long_run_share(result, state) or "unknown")


def _network_rows(network: Network) -> list[tuple[str, object]]:
    inputs = {network.vertices[v]: chips for v, chips in network.inputs.items()}
    outputs = dict(zip(network.own_lines, map(str, network.values)))
    return [
        ("network", network.name),
        ("vertices", f"{len(network):,}"),
        ("arcs", f"{network.arc_count:,}"),
        ("input lines, with their chips", _listed(inputs)),
        ("output lines, with their values", _listed(outputs)),
        ("measures", network.quantity),
    ]


def _result_rows(result: Result) -> list[tuple[str, object]]:
    return [
        ("network", result.network.name),
        ("chips in", _listed(result.chips)),
        ("chips out", _listed(result.outputs)),
        *estimates.figures(result),
        ("voltages", _voltages(result)),
        ("long-run shares", _long_run_shares(result)),
        ("moves", result.moves),
        ("clocks", result.cycles),
        ("certified", "yes" if result.certified else "no"),
        ("refused", result.refusal),
    ]


def as_html(shown: Network | Result) -> str:
    """A network that is too large to draw gets only its table."""
    if isinstance(shown, Network):
        return f"<div>{_network_picture(shown)}{_table(_network_rows(shown))}</div>"
    return f"<div>{_result_picture(shown)}{_table(_result_rows(shown))}</div>"
