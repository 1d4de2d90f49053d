"""Whether the arguments of a run go together, and what they come to."""

from __future__ import annotations

from dataclasses import replace
from typing import cast

from .. import progress
from ..errors import BadInput, not_one_of, quote
from ..network import Lattice, Network
from ..plan.choose import require_hardware_for
from ..plan.options import HARDWARE_OPTIONS, OptionArguments, Options, flag
from ..plan.raster.choose import why_no_raster
from ..rules import rule_named
from ..targets.faults import Faults
from .activity import require_interval
from .board import Port
from .common import note_unused_window
from .outcome import Routing
from .routing import TARGETS


def routing_for(
    source: Network | Lattice,
    options: Options,
    on: str,
    port: Port | str | None,
    simulator: str | None,
    faults: Faults | None = None,
    until_periodic: bool = False,
    activity_every: int | None = None,
) -> Routing:
    """How to route ``source``, from the arguments of :func:`run`. Raises :class:`BadInput` if they make no sense."""
    require_target(on, port, faults)
    if activity_every is not None:
        require_interval(activity_every, options.rounds, until_periodic)
    if on != "model" and (until_periodic or activity_every):
        options = _for_raster(source, options, "--until-periodic" if until_periodic else "--activity-every")
    routing = Routing(
        on=on,
        rule=rule_named(options.rule),
        options=options,
        port=port if isinstance(port, Port) else Port(port),
        simulator=simulator,
        faults=faults,
        until_periodic=until_periodic,
        activity_every=activity_every,
    )
    _require_routable(source, routing)
    return _without_unused(routing, source)


def require_target(on: object, port: object, faults: object) -> None:
    """Raise :class:`BadInput` unless ``on`` names a target that takes the other two."""
    if not isinstance(on, str) or on not in TARGETS:
        raise not_one_of("--on", TARGETS, on)
    if port is not None and on != "board":
        raise BadInput("--port, --baud, --attach and --restart need --on board")
    if not isinstance(faults, Faults | None):
        raise BadInput(f"faults is a rotorhdl.Faults, such as Faults('upset'), not {quote(faults)}")
    if faults is not None and on != "rtl":
        raise BadInput("--fault needs --on rtl")


def _for_raster(source: Network | Lattice, options: Options, asked: str) -> Options:
    """``options`` for the only engine that does what was ``asked``."""
    if options.asks_for_fabric or options.walker_flag:
        raise BadInput(f"{asked} needs --on model or --engine raster")
    why = "it is infinite" if isinstance(source, Lattice) else why_no_raster(source)
    if why:
        raise BadInput(f"{asked} needs --on model, since {source.name} does not fit the raster engine: {why}")
    return replace(options, engine="raster")


def _require_rounds_possible(source: Network | Lattice, routing: Routing) -> None:
    if not (isinstance(source, Lattice) and routing.in_rounds):
        return
    if routing.on != "model":
        raise BadInput(f"--rounds needs a finite network or --on model, and {source.name} is infinite")
    if routing.options.rounds is None and not (routing.rule.topples or source.aggregate):
        raise BadInput(f"chips may walk for ever on {source.name}, so --until-periodic needs --rounds too")


def _require_routable(source: Network | Lattice, routing: Routing) -> None:
    routing.rule.require_takes(routing.options, source, routing.until_periodic)
    _require_rounds_possible(source, routing)
    if isinstance(source, Network) and source.long_run and not routing.rule.bounds.bounds_odometer:
        raise BadInput(f"{routing.rule.name} routing gives no bound on long-run shares")
    if routing.on != "model":
        require_hardware_for(routing.options)
    if routing.faults is not None:
        routing.rule.require_takes_faults()
        if isinstance(source, Lattice) or routing.options.walker_flag or routing.options.raster_flag:
            raise BadInput("--fault is for the fabric")


def _without_unused(routing: Routing, source: Network | Lattice) -> Routing:
    """``routing`` without the options that would change nothing, of which the user is told."""
    given = dict(routing.options.chosen())
    unused = [name for name in HARDWARE_OPTIONS if name in given] if routing.on == "model" else []
    flags = [flag(name) for name in unused]
    if routing.simulator is not None and routing.on != "rtl":
        flags.append("--simulator")
    if flags:
        progress.note(f"ignored {', '.join(flags)}, which --on {routing.on} has no use for")
    if "window" in given and not isinstance(source, Lattice):
        note_unused_window(source)
        unused.append("window")
    used = {name: value for name, value in given.items() if name not in unused}
    return replace(routing, options=Options(**cast(OptionArguments, used), seed=routing.options.seed))
