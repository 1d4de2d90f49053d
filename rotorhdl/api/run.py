"""Routing chips, on any target."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np

from .. import progress
from ..errors import BadInput, DoesNotFit, Error, place, quote
from ..files import PathLike
from ..model.rounds import in_rounds
from ..model.sandpile import abacus as engel
from ..network import Chips, Lattice, Network, Result, State
from ..network.graph import Number
from ..network.numbers import Counts, counts, fraction
from ..plan.choose import plan_held
from ..plan.fabric import FabricPlan
from ..plan.options import OptionArguments, Options
from ..protocol import DEFAULT_BAUD
from ..targets import model
from ..targets.faults import Faults, run_with_faults
from ..targets.pace import expected_clocks
from ..theory.bounds import Bounds
from ..theory.sandpile import helping
from .common import Source, finite, loaded, planned
from .results import conclude, read_as_abacus

TARGETS = ("model", "rtl", "board")


@dataclass(frozen=True)
class Port:
    """How to reach a board. Without a ``name``, the one USB port that fits ``board`` is taken."""

    name: str | None = None
    board: PathLike | None = None
    baud: int | None = None
    attach: bool = False  #: only collect this run from a board that already has it
    restart: bool = False  #: abandon any run that the board has


def run(
    network: Source,
    chips: Chips = None,
    *,
    on: str = "model",
    tolerance: Number | None = None,
    seed: int = 0,
    port: Port | str | None = None,
    simulator: str | None = None,
    faults: Faults | None = None,
    abacus: bool = False,
    **options: Unpack[OptionArguments],
) -> Result:
    """Route ``chips`` through ``network``, certify where they end, and measure.

    ``on`` is ``model``, ``rtl`` (a simulator) or ``board`` (at ``port``). ``tolerance`` chooses the chips so
    that the bound is within it. ``seed`` is for random routing and for ``faults``, which need ``rtl``.
    ``abacus`` runs Engel's probabilistic abacus, which chooses the chips and gives exact chances.

    >>> result = run("grid:3", 1000)
    >>> result.outputs, result.estimate, result.certified
    ({'out1': 600, 'out2': 400}, 0.8, True)
    """
    chosen, source = Options(**(options | {"rule": "sandpile"} if abacus else options)), loaded(network)
    _require_sense(source, chips, on, tolerance, seed, port, faults, abacus, chosen)
    how: dict[str, Any] = {"on": on, **chosen.chosen()} | ({"seed": seed} if faults or chosen.rule == "random" else {})
    if isinstance(source, Lattice) and on == "model":
        window, state, how["method"] = model.route_on_lattice(source, chips, chosen.rule, seed, chosen.window)
        return conclude(window, window.feed(chips), state, how)

    ready = finite(source, chips, chosen.window)
    feed = ready.feed(chips)
    if tolerance is not None:
        with place("--tolerance"):
            wanted = fraction(tolerance)
        feed = Bounds(ready, chosen.rule).chips_for(wanted)
    if abacus:
        ready, portion = critically_loaded(ready), helping(ready, feed)
        helpings, how["abacus"] = engel(ready, portion), True
        feed = {v: portion[v] * helpings for v in feed}

    astray = None
    if on == "model":
        state = _on_model(ready, feed, chosen, seed, how)
    elif faults is not None:
        plan = FabricPlan(ready, chosen)
        state, count = run_with_faults(plan, feed, faults, seed, simulator)
        how |= {"engine": plan.engine, "faults": {"kind": faults.kind, "rate": faults.rate, "count": count}}
        astray = count * faults.harm(Bounds(ready).values)
    else:
        where = port if isinstance(port, Port) else Port(port)
        state = (
            _on_rtl(ready, feed, chosen, simulator, how) if on == "rtl" else _on_board(ready, feed, chosen, where, how)
        )
        if isinstance(source, Lattice):
            require_inside(ready, state.tallies[-1])
    result = conclude(ready, feed, state, how, astray)
    came_round = abacus and result.certified and (state.standing == ready.placed({})).all()
    return read_as_abacus(result, state) if came_round else result


def _require_sense(
    source: Network | Lattice, chips: Chips, on: str, tolerance: object, seed: int, port: object,
    faults: Faults | None, abacus: bool, options: Options,
) -> None:  # fmt: skip
    infinite = isinstance(source, Lattice)
    for wrong, complaint in (
        (on not in TARGETS, f"--on is one of {', '.join(TARGETS)}, not {quote(on)}"),
        (port is not None and on != "board", "--port, --baud, --attach and --restart need --on board"),
        (faults is not None and on != "rtl", "--fault needs --on rtl"),
        (faults is not None and (infinite or options.engine == "walker" or options.lanes), "--fault is for the fabric"),
        (chips is not None and tolerance is not None, "--tolerance chooses the chips, and does not go with --chips"),
        (abacus and (chips, tolerance) != (None, None), "--abacus chooses the chips itself"),
        (abacus and not infinite and not source.inputs, "--abacus needs an input line"),  # type: ignore[union-attr]
        (tolerance is not None and options.rounds is not None, "--tolerance does not go with --rounds"),
        (infinite and tolerance is not None, f"--tolerance needs a finite network, and {source.name} is infinite"),
        (
            infinite and (options.rounds is not None or options.rule in ("sandpile", "divisible")),
            f"{source.name} is infinite, and takes only rotor or random routing to the end",
        ),
        (seed < 0, "--seed cannot be negative"),
    ):
        if wrong:
            raise BadInput(complaint)


def critically_loaded(network: Network) -> Network:
    """With n - 1 chips on every vertex that chips can reach."""
    return _with_heights(network, (network.states - 1) * network.live)


def _with_heights(network: Network, heights: Counts) -> Network:
    return replace(network, standing={int(v): int(heights[v]) for v in np.flatnonzero(heights)})


def require_inside(window: Network, at_edge: int) -> None:
    if at_edge:
        assert window.window is not None
        radius = window.window.radius
        raise DoesNotFit(
            f"{window.name} does not fit: {at_edge:,} of the chips reached the edge of the window, {radius:,} sites "
            f"out. Try --window {2 * radius + 4}; if no size will do, the walk may never end"
        )


def _on_model(network: Network, feed: dict[int, int], options: Options, seed: int, how: dict[str, Any]) -> State:
    if options.rounds is not None:
        how["method"] = "rounds"
        return in_rounds(network, network.placed(feed), options.rounds)[0]
    state, how["method"] = model.route(network, network.placed(feed), options.rule, seed)
    return state


def _on_rtl(
    network: Network, feed: dict[int, int], options: Options, simulator: str | None, how: dict[str, Any]
) -> State:
    from ..targets.rtl import SimulatedDevice, simulate_engine

    plan = planned(network, feed, options)
    plan.require_room_for(feed)
    device = SimulatedDevice(plan, simulate_engine(plan, simulator=simulator))
    how |= {"engine": plan.engine, "simulator": device.simulator.name}
    device.load(feed)
    device.start()
    return device.finish(expected_clocks(plan, feed))


@contextmanager
def _connected(port: Port) -> Iterator[Any]:
    from ..targets.board import likely_ports, only_port
    from ..targets.link import Connection, SerialWire
    from ..toolchain.boards import find_board

    board = find_board(port.board) if port.board is not None else None
    name = port.name or only_port(board)
    if port.baud is not None and port.baud < 1:
        raise BadInput("--baud must be above 0")
    # Boards with the same USB bridge may differ in their rate, so each likely rate is tried.
    known = [board] if board else likely_ports().get(name, [])
    rates = [port.baud] if port.baud else sorted({one.baud for one in known}, reverse=True) or [DEFAULT_BAUD]
    for baud in rates:
        with closing(SerialWire(name, baud)) as wire:
            connection = Connection(wire)
            if baud == rates[-1] or connection.answers():
                yield connection
                return


def _on_board(network: Network, feed: dict[int, int], options: Options, port: Port, how: dict[str, Any]) -> State:
    from ..targets.board import BoardDevice

    if options.rule not in ("rotor", "sandpile"):
        raise BadInput(f"--rule {options.rule} runs on the model only")
    with _connected(port) as connection:
        identity = connection.info()[1].identity
        plan = plan_held(identity, network, options, network.placed(feed).sum()) or planned(network, feed, options)
        device = BoardDevice(plan, connection)
        progress.say(f"the board on {connection.wire.name} holds the {plan.engine}")
        how |= {"engine": plan.engine, "design": identity.hex()}
        return device.run(feed, expected_clocks(plan, feed), attach=port.attach, restart=port.restart)


def identity(
    network: Source, *, on: str = "model", port: Port | str | None = None, simulator: str | None = None
) -> Result:
    """The identity of the sandpile group, as the ``standing`` of the second of two sandpile runs.

    >>> sum(identity("square:4").standing.values())
    40
    """

    def settle(loaded: Network) -> Result:
        return run(loaded, 0, on=on, port=port, simulator=simulator, rule="sandpile")

    result = settle(identity_loading(loaded(network), settle))
    return replace(result, how={**result.how, "identity": True})


def identity_loading(network: Network | Lattice, settle: Callable[[Network], Result]) -> Network:
    """Twice the fullest stable heights, less what those settle to: it is 0 in the group."""
    if isinstance(network, Lattice):
        raise BadInput(f"{network.name} is infinite, so it has no sandpile group")
    if not network.safe.any():
        raise BadInput(f"{network.name} has no vertex from which chips leave")
    twice = 2 * counts(network.states - 1) * network.safe
    network = replace(network, circuit=None, quantity="")
    first = settle(_with_heights(network, twice))
    if not first.certified or first.standing is None:
        raise Error(f"the first of the two runs was not certified: {first.refusal}")
    return _with_heights(network, twice - counts(first.standing.values()))
