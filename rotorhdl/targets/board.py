"""An engine on a board, or in anything else that answers at a UART as a board does."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from .. import progress
from ..errors import LinkError
from ..network import State
from ..plan.base import Plan
from ..protocol import FIRST_VERSION, PROGRESS_SHIFT, Command, Status
from . import transfers
from .device import Device, Poll, job_of
from .link import Connection
from .requests import Request

_MOST_POLLS_TO_PAUSE = 500


class BoardDevice(Device):
    """The engine at the far end of ``connection``.

    Raises :class:`LinkError` if the board holds any design but the plan's, and from any method if the
    board stops answering.
    """

    def __init__(self, plan: Plan, connection: Connection) -> None:
        super().__init__(plan)
        self.connection = connection
        self._name = connection.wire.name
        _, info = connection.info()
        if info.identity != plan.identity:
            raise LinkError(
                f"the board on {self._name} holds another design: {info.identity.hex()}, where {plan.network.name} "
                f"on the {plan.engine} is {plan.identity.hex()}. Build and program it with the same options"
            )

    def _site_bits(self, address: int) -> int | None:
        """A board of the first version packs nothing."""
        return self.plan.site_bits_at(address) if self.connection.version > FIRST_VERSION else None

    def _transfer(self, title: str, requests: Sequence[Request]) -> list[bytes]:
        with progress.task(title) as update:
            replies = self.connection.ask_all(requests, update)
        if any(Status.REFUSED in reply.status for reply in replies):
            raise LinkError(f"the board on {self._name} is running, so its state cannot be touched")
        return [reply.data for reply in replies]

    def write(self, address: int, data: bytes) -> None:
        self._transfer("Loading the board", transfers.writes(address, data, self._site_bits(address)))

    def read(self, address: int, length: int) -> bytes:
        requests = transfers.reads(address, length, self._site_bits(address))
        return transfers.memory_from(requests, self._transfer("Reading the board", requests))

    def start(self) -> None:
        # The job travels in the request's page and last byte.
        high_byte, low_bytes = divmod(self.job, 1 << 16)
        self.connection.ask(Command.RUN, page=low_bytes, last=high_byte)

    def pause(self) -> None:
        for _ in range(_MOST_POLLS_TO_PAUSE):
            if Status.IDLE in self.connection.ask(Command.PAUSE).status:
                return
            self.connection.wire.rest()
        raise LinkError(f"the board on {self._name} does not come to rest")

    def poll(self) -> Poll:
        self.connection.wire.rest()
        status, info = self.connection.info()
        has_run = Status.RUNNING in status or Status.DONE in status
        if info.job != self.job or not has_run:
            raise LinkError(f"the board on {self._name} dropped the run: it was reset, or another host took it")
        return Poll(done=Status.DONE in status, clocks=info.progress << PROGRESS_SHIFT)

    def held_job(self) -> int:
        _, info = self.connection.info()
        return info.job

    def run(
        self,
        feed: Mapping[int, int],
        expected_clocks: float | None = None,
        *,
        attach: bool = False,
        restart: bool = False,
    ) -> State:
        """Route ``feed``. If the board already has this very run, in progress or done, collect that instead.

        Parameters
        ----------
        feed : mapping of int to int
            The chips for each input line, by vertex index.
        expected_clocks : float, optional
            About how long the run takes, for the progress bar.
        attach : bool
            Only collect: never load a run.
        restart : bool
            Load the run afresh, whatever the board is doing.

        Returns
        -------
        State
            What the board ends with.

        Raises
        ------
        LinkError
            If there is no such run to attach to, if the board is busy with another, or if it drops this one.
        """
        self.begin(feed, attach=attach, restart=restart)
        return self.finish(expected_clocks)

    def begin(self, feed: Mapping[int, int], *, attach: bool = False, restart: bool = False) -> None:
        """The first half of :meth:`run`, which returns as soon as the board is at work."""
        job = job_of(self.plan.image(feed), self.lineage)
        status, info = self.connection.info()
        if info.job == job and not restart:
            progress.say(f"the board on {self._name} already has this run: attaching to it")
            self.job = job
        elif attach:
            held = "a run with other chips, another start state or another seed" if info.job else "no run"
            raise LinkError(f"the board on {self._name} holds {held}, so there is nothing to attach to")
        elif Status.RUNNING in status and not restart:
            raise LinkError(
                f"the board on {self._name} is busy with another run. Repeat that run's command to collect "
                "it, or pass --restart to abandon it"
            )
        else:
            self.load(feed)
        self.start()
