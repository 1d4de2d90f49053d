"""A raster engine for one lattice, as its host sees it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...errors import DoesNotFit
from ...network import State
from ...network.lattice_network import LatticeNetwork
from ...network.numbers import Ints, zeros
from ...protocol import IDENTITY_BYTES
from .. import chain
from ..base import CHAIN, WORDS, Plan, Size, Watch, bits_for
from ..encoding import Item
from ..layout import Layout
from .design import SEED, SEED_BYTES, RasterDesign
from .job import Census, Job, censuses_on
from .sites import Bytes, Grids, grids_of, words_of

TAPE = WORDS + (1 << 22)  #: where it starts in the memory map. The sites lie between ``WORDS`` and this.
WATCHED_LANES = 60  #: of one plane, in each watched signal

SPELT_IDENTITY = Layout({"mark": 8, "stages": 8, "parts": 12, "tape_bits": 4, "digest": 32})
MOST_PARTS = (1 << SPELT_IDENTITY.fields["parts"].width) - 1
_MARK = ord("R")


class Progress(NamedTuple):
    """The registers that a job changes."""

    samples: int  #: that have not been begun
    origin: int  #: the word at which the southmost row starts
    tape_position: int
    supply: tuple[int, ...]
    clocks: int


class RasterPlan(Plan):
    """The ``design``, with a ``job`` for it. The job stands in for the chips that other plans are given.

    A core takes no jobs. It makes the ``rounds`` that were asked for, or with none runs to the end.
    """

    network: LatticeNetwork
    all_at_once = True
    has_tallies = False

    def __init__(self, network: LatticeNetwork, design: RasterDesign, job: Job, rounds: int | None = None) -> None:
        self.network = network
        self.design = design
        self.job = job
        self.rounds = rounds
        self.site_bits = design.site.width

    def with_job(self, job: Job) -> RasterPlan:
        """The same design, with other work."""
        return RasterPlan(self.network, self.design, job, self.rounds)

    @property
    def identity(self) -> bytes:
        """It spells out the sizes that a board decides, so that a host need not be told them."""
        design = self.design
        digest = super().identity[: SPELT_IDENTITY.fields["digest"].width // 8]
        spelt = SPELT_IDENTITY.pack(
            mark=_MARK,
            stages=design.stages,
            parts=design.parts,
            tape_bits=bits_for(design.tape_bytes - 1),
            digest=int.from_bytes(digest, "little"),
        )
        return spelt.to_bytes(IDENTITY_BYTES, "little")

    @property
    def engine(self) -> str:
        stages = "1 stage" if self.design.stages == 1 else f"{self.design.stages} stages"
        return f"raster ({stages})"

    @property
    def updates_per_clock(self) -> float:
        """Of sites, in a long run."""
        return len(self.network) * self.design.rounds_per_clock

    @property
    def most_moves_per_clock(self) -> int:
        return 4 * self.design.lanes * self.design.stages

    def _describe(self) -> Item:
        return self.design.describe()

    @cached_property
    def watched(self) -> list[Watch]:
        """What a pass, a random start and a census write."""
        design = self.design
        watched = [Watch("writes", 0, 1, ""), Watch("address", 0, bits_for(design.words - 1), "")]
        starts = range(0, design.lanes, WATCHED_LANES)
        for number, (plane, start) in enumerate(
            (plane, start) for plane in range(design.site.width) for start in starts
        ):
            lanes = min(WATCHED_LANES, design.lanes - start)
            watched.append(Watch("written", number, lanes, f"lanes from {start}", f"bit {plane}"))
        watched.append(Watch("random site", 0, 1 + design.site.width, ""))
        watched.append(Watch("tape byte", 0, 1 + 8, ""))
        return watched

    def site_bits_at(self, address: int) -> int | None:
        return self.site_bits if WORDS <= address < TAPE else None

    def image(self, feed: Mapping[int, int]) -> dict[int, bytes]:
        design = self.design
        job = self.job
        if job.most_tape_bytes(design) > design.tape_bytes:
            raise DoesNotFit(f"this job may need more than the {design.tape_bytes:,} bytes of the raster engine's tape")
        registers: dict[str, Sequence[int]] = {
            "searches": [job.searches],
            "seeded": [bool(job.seeds)],
            "samples": [job.samples],
            "rounds": [job.rounds],
            "interval": [job.interval],
            "start state": [job.start_state],
            "origin": [job.origin],
            "tape position": [job.first_census],
            "supply": job.supply or [0] * len(design.sources),
        }
        image = {CHAIN: chain.pack(design.chain, registers)}
        if job.start is not None:
            words = words_of(design, job.start, self.network.window.is_vertex)
            image[WORDS] = np.roll(words, job.origin, axis=0).tobytes()
        if job.seeds:
            image[TAPE] = b"".join(SEED.pack(**seed._asdict()).to_bytes(SEED_BYTES, "little") for seed in job.seeds)
        return image

    @property
    def readout(self) -> dict[int, int]:
        design = self.design
        return {
            CHAIN: chain.chain_bytes(design.chain),
            WORDS: design.words * design.stride,
            TAPE: self.job.most_tape_bytes(design),
        }

    def progress(self, memory: Mapping[int, bytes]) -> Progress:
        """From the chain."""
        registers = chain.unpack(self.design.chain, memory[CHAIN])
        return Progress(
            samples=registers["samples"][0],
            origin=registers["origin"][0],
            tape_position=registers["tape position"][0],
            supply=tuple(registers.get("supply", {}).values()),
            clocks=registers["clocks"][0],
        )

    def censuses(self, memory: Mapping[int, bytes]) -> list[Census]:
        """From the chain and the tape."""
        return censuses_on(self.design, self._census_tape(memory))

    def _census_tape(self, memory: Mapping[int, bytes]) -> bytes:
        return memory[TAPE][self.job.first_census : self.progress(memory).tape_position]

    def _words(self, memory: Mapping[int, bytes]) -> Bytes:
        words = np.frombuffer(memory[WORDS], np.uint8).reshape(self.design.words, -1)
        return np.roll(words, -self.progress(memory).origin, axis=0)

    def grids(self, memory: Mapping[int, bytes]) -> Grids:
        """From the chain and the sites."""
        return grids_of(self.design, self._words(memory))

    def has_our_mask(self, memory: Mapping[int, bytes]) -> bool:
        """Whether the engine's sites are this lattice's. Other masks of its size have the same design."""
        design = self.design
        if not design.masked:
            return True
        is_site = 1 << design.site.fields["is_site"].offset
        ours = words_of(design, self.grids(memory), self.network.window.is_vertex)
        return not ((ours ^ self._words(memory))[:, : design.lanes] & is_site).any()

    def state_of(self, grids: Grids, cycles: int) -> State:
        """By vertex. Its tallies are 0, since the engine does not count the chips that leave."""
        window = self.network.window
        rotors = self.network.rotor_grid if self.design.steps is None else grids.rotors
        tallies = zeros(len(self.network.lines))
        return State(window.by_vertex(rotors), tallies, window.by_vertex(grids.chips), cycles=cycles)

    def decode(self, memory: Mapping[int, bytes]) -> State:
        return self.state_of(self.grids(memory), self.progress(memory).clocks)

    def words(self, memory: Mapping[int, bytes]) -> Ints:
        """The sites' bytes from the south, and then those of the censuses."""
        return np.frombuffer(self._words(memory).tobytes() + self._census_tape(memory), np.uint8).astype(np.int64)

    def least_size(self) -> Size:
        design = self.design
        return Size(
            flip_flops=design.stages * design.lanes * design.site.width,
            ram_bits=design.words * design.lanes * design.site.width,
        )
