"""Filming a run."""

from __future__ import annotations

from dataclasses import replace
from typing import Unpack

from .. import progress
from ..errors import BadInput, Error, quote, suggestion
from ..files import PathLike
from ..formats.source import Source, loaded
from ..network import Chips, Network, Result
from ..network.numbers import Number
from ..plan.options import OptionArguments, Options
from ..plots import film
from ..plots.film import network as network_film
from ..plots.film.shapes import Film
from ..plots.network import MAX_VERTICES
from ..rules import rule_named
from ..targets.faults import Faults
from .animation import lattice
from .animation.network import scenes
from .animation.take import Take, is_fluid
from .board import Port
from .common import checked_options
from .outcome import Routing
from .run import run

_MOST_FRAMES = 1000
_NETWORK_FRAMES = 160
_LATTICE_FRAMES = 60


def animate(
    network: Source,
    path: PathLike,
    chips: Chips = None,
    *,
    on: str = "model",
    frames: int | None = None,
    tolerance: Number | None = None,
    seed: int = 0,
    simulator: str | None = None,
    faults: Faults | None = None,
    abacus: bool = False,
    sequence: bool = False,
    bounds: bool = True,
    until_periodic: bool = False,
    **options: Unpack[OptionArguments],
) -> Result:
    """Make a run, and write a film of it.

    A network shows its chips, rotors, tallies and estimate. A lattice shows its rounds, an avalanche, or its
    growth with more and more chips.

    >>> rotorhdl.animate("grid:3", "chips.html", 20).outputs
    {'out1': 12, 'out2': 8}

    Parameters
    ----------
    network : Network, Lattice, str or path
        A lattice, a network of up to 400 vertices, or what :func:`load` takes.
    path : str or path
        Ending in ``.gif``, or in ``.html`` for a page with a player, which needs no other file.
    chips : number or mapping, optional
        As for :func:`run`.
    on : str
        ``model``, or ``rtl`` for the simulated circuit's own signals.
    frames : int, optional
        The most, from 2 to 1,000. By default 160 for a network, and 60 for a lattice.
    faults : Faults, optional
        To inject into the simulated fabric. The film counts them, and the bound allows for them.
    sequence : bool
        Send the chips one after another, so that the film follows a single chip from move to move.
    tolerance, seed, simulator, abacus, bounds, until_periodic
        As for :func:`run`.
    **options
        As for :func:`run`.

    Returns
    -------
    Result
        Of the whole run. After ``faults`` it is seldom certified.

    Raises
    ------
    BadInput
        If an argument is wrong, the network is too large to draw, or ``path`` cannot be written.
    Error
        If the run ends in a wrong state without ``faults``, and for whatever :func:`run` raises.
    """
    film.require_film(path)
    if on not in ("model", "rtl"):
        hint = suggestion(on, ("model", "rtl"))
        raise BadInput(f"an animation is made --on model or rtl, not {quote(on)}{hint}")
    if frames is not None and (type(frames) is not int or not 2 <= frames <= _MOST_FRAMES):
        raise BadInput(f"--frames is a whole number from 2 to {_MOST_FRAMES:,}, not {quote(frames)}")
    chosen = checked_options(options, seed)
    source = loaded(network, for_rounds=until_periodic is True or chosen.rounds is not None)
    if isinstance(source, Network) and len(source) > MAX_VERTICES:
        if source.window is None:
            raise BadInput(
                f"{source.name} has {len(source):,} vertices; an animation takes up to {MAX_VERTICES}, or a lattice"
            )
        if is_fluid(rule_named(chosen.rule)):
            raise BadInput(
                f"{source.name} has {len(source):,} sites; {chosen.rule} routing is filmed on up to {MAX_VERTICES}"
            )

    result = run(
        source,
        chips,
        on=on,
        tolerance=tolerance,
        seed=seed,
        simulator=simulator,
        faults=faults,
        abacus=abacus,
        sequence=sequence,
        bounds=bounds,
        until_periodic=until_periodic,
        **options,
    )
    if result.refusal is not None and faults is None:
        raise Error(f"the run ended in a wrong state, so it is not animated: {result.refusal}")
    film.save(_film(result, _routing_again(result, chosen, simulator, faults), frames), path)
    return result


def _routing_again(result: Result, options: Options, simulator: str | None, faults: Faults | None) -> Routing:
    """What makes the run again, with the rule and the rounds that it came to."""
    how = result.how
    if how["on"] == "model":
        options = Options(seed=options.seed)
    elif how.get("until_periodic"):
        options = replace(options, engine="raster")
    options = replace(options, rule=how["rule"], rounds=how.get("rounds"))
    return Routing(
        on=how["on"],
        rule=rule_named(options.rule),
        options=options,
        port=Port(),
        simulator=simulator,
        faults=faults,
        bounds=how.get("bounds", True),
        sequence=how.get("sequence", False),
        gap=False,
    )


def _film(result: Result, routing: Routing, frames: int | None) -> Film:
    network = result.network
    # Colours show neither a fluid's amounts nor one chip's walk, so for those a small lattice is drawn with its arcs.
    needs_arcs = is_fluid(routing.rule) or (routing.sequence and len(network) <= MAX_VERTICES and not network.infinite)
    if network.window is not None and not needs_arcs:
        return lattice.film(Take(result, routing, frames or _LATTICE_FRAMES))
    take = Take(result, routing, frames or _NETWORK_FRAMES)
    with progress.task("Recording"):
        return network_film.film(take.title, network, list(scenes(take)), take.limit)
