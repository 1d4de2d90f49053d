"""Reading a raster engine whose job another host gave it."""

from __future__ import annotations

from ...errors import LinkError
from ...plan.base import CHAIN, WORDS
from ...protocol import Status
from ..board import BoardDevice


def look_at(device: BoardDevice, *, pause: bool) -> tuple[dict[int, bytes], str]:
    """Its chain and its sites, and whether the job is then ``running``, ``paused`` or ``done``.

    A running job goes on afterwards, unless it is to ``pause``. Raises :class:`LinkError` if there is no job.
    """
    before, info = device.connection.info()
    if not info.job:
        raise LinkError(f"the board on {device.connection.wire.name} holds no run, so there is nothing to read")
    device.job = info.job
    goes_on = Status.RUNNING in before and not pause
    try:
        device.pause()
        at_rest, _ = device.connection.info()
        memory = {address: device.read(address, device.plan.readout[address]) for address in (CHAIN, WORDS)}
    finally:
        if goes_on:
            device.start()
    if Status.DONE in at_rest:
        return memory, "done"
    return memory, "running" if goes_on else "paused"
