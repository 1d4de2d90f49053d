"""Looking at the lattice of a raster engine, in the middle of a run."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..errors import BadInput, LinkError, quote
from ..formats.source import Source, loaded
from ..network import Lattice
from ..network.grids import NO_SITE, Grid
from ..network.numbers import Mask
from ..plan.raster.choose import why_no_raster
from ..plan.raster.plan import RasterPlan
from ..plan.raster.sites import Bytes
from ..targets.raster.look import look_at
from .board import Port, device_on_board
from .common import hardware_options


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A lattice between two rounds, as :func:`rotorhdl.snapshot` read it. Nothing about it is checked or certified.

    Attributes
    ----------
    standing : numpy.ndarray
        The chips on each site, with north at the top, and -1 where there is no site.
    rotors : numpy.ndarray or None
        Their states, likewise. A sandpile has none.
    waiting : int
        The chips that the sources have yet to take in.
    cycles : int
        The clocks of the board's job so far.
    status : str
        How the job was left: ``running``, ``paused`` or ``done``.
    """

    standing: Grid
    rotors: Grid | None
    waiting: int
    cycles: int
    status: str


def snapshot(network: Source, *, port: Port | str | None = None, rule: str = "rotor", pause: bool = False) -> Snapshot:
    """Read the lattice of the raster engine on a board. Its job waits meanwhile, and ends as it would have.

    >>> with rotorhdl.emulate("square:3", engine="raster", rule="sandpile") as board:
    ...     result = rotorhdl.run("square:3", 4, on="board", port=board.port, rule="sandpile")
    ...     seen = rotorhdl.snapshot("square:3", port=board.port, rule="sandpile")
    >>> seen.status, seen.standing.tolist()
    ('done', [[0, 1, 0], [1, 0, 1], [0, 1, 0]])

    Parameters
    ----------
    network : Network, str or path
        The lattice of the run, or what :func:`load` takes. Its chips do not matter.
    port : Port or str, optional
        Where the board is.
    rule : str
        That of the run.
    pause : bool
        Leave the job paused, until :func:`run` attaches to it.

    Returns
    -------
    Snapshot
        The chips and the rotors as arrays, and how far the job has come.

    Raises
    ------
    BadInput
        If no raster engine takes the network, or an argument is wrong.
    LinkError
        If the board does not answer, holds another design or lattice, or has no run.
    """
    source = loaded(network, for_rounds=True)
    if isinstance(source, Lattice):
        raise BadInput(f"snapshots are of the raster engine, which does not take {source.name}: it is infinite")
    if why := why_no_raster(source):
        raise BadInput(f"snapshots are of the raster engine, which does not take {source.name}: {why}")
    if not isinstance(pause, bool):
        raise BadInput(f"pause is True or False, not {quote(pause)}")
    options = hardware_options({"rule": rule, "engine": "raster"})
    with device_on_board(source, {}, options, port if isinstance(port, Port) else Port(port)) as device:
        plan = device.plan
        assert isinstance(plan, RasterPlan)
        memory, status = look_at(device, pause=pause)
    if not plan.has_our_mask(memory):
        raise LinkError(f"the board's run is on a lattice with other sites than {source.name}")

    grids = plan.grids(memory)
    is_site = plan.network.window.is_vertex
    progress = plan.progress(memory)
    return Snapshot(
        standing=_as_shown(grids.chips, is_site),
        rotors=None if plan.design.steps is None else _as_shown(grids.rotors, is_site),
        waiting=sum(progress.supply),
        cycles=progress.clocks,
        status=status,
    )


def _as_shown(values: Bytes, is_site: Mask) -> Grid:
    return np.where(is_site, values.astype(np.int32), NO_SITE)[::-1]
