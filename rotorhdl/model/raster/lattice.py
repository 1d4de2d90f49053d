"""The lattice in a raster engine: its rounds, the chips that its sources take in, and its censuses."""

from __future__ import annotations

import numpy as np

from ...jit import compiled, kernel
from ...network.density import heights_from
from ...network.numbers import Ints, Mask
from ...network.sites import COMPASS
from ...network.xoroshiro import next_output
from ...plan.raster.design import ARCS, DIGEST_BITS, RasterDesign
from ...plan.raster.job import Seed
from ...plan.raster.sites import Bytes, Grids, words_of

_EAST = COMPASS[0]


@kernel
def _send(chips: Bytes, rotors: Bytes, topples: bool, sent: Bytes) -> int:
    """Take the moving chips off their sites, and put them in ``sent`` by arc, inside its border. Gives how many."""
    moves = 0
    for y in range(len(chips)):
        for arc in range(ARCS):
            row = sent[arc, y + 1, 1:]
            for x in range(chips.shape[1]):
                row[x] = chips[y, x] >= ARCS if topples else np.uint8(arc - 1 - rotors[y, x]) % ARCS < chips[y, x]
        for x in range(chips.shape[1]):
            moving = chips[y, x] & ARCS if topples else chips[y, x]
            chips[y, x] -= moving
            rotors[y, x] = (rotors[y, x] + moving) % ARCS
            moves += moving
    return moves


@compiled
def _digest(pieces: Ints) -> tuple[int, int]:
    words = np.zeros(2, np.int64)
    for piece in pieces:
        next_output(words, 0)
        words[0] ^= piece & 0xFFFF_FFFF
        words[1] ^= (piece >> 32) & 0xFFFF_FFFF
    return words[0], words[1]


class RasterLattice:
    """Chips and rotors on the places of ``is_site``.

    Attributes
    ----------
    moves, probe : int
        The chips that all sites have sent, and that the first has sent along its first arc.
    """

    def __init__(self, design: RasterDesign, is_site: Mask, start: Grids) -> None:
        self._design = design
        self._is_site = is_site
        self._steps = design.steps or COMPASS
        self._sent = np.zeros((ARCS, design.height + 2, design.width + 2), np.uint8)
        self.grids = Grids(start.chips * is_site, start.rotors * is_site)
        self.moves = 0
        self.probe = 0

    def draw(self, seed: Seed, start_state: int) -> None:
        """Start again, from random chips."""
        generator = np.array([seed.first, seed.second], np.int64)
        heights = heights_from(generator, seed.base, seed.threshold, self._is_site.size)
        self.grids.chips[:] = heights.reshape(self._is_site.shape)
        self.grids.rotors[:] = 0 if self._design.steps is None else start_state

    def make_round(self, flooding: list[bool], dripping: list[bool]) -> list[int]:
        """Gives the chips that each source took in: for each side that sent it none, or the west side alone."""
        design = self._design
        chips = self.grids.chips
        sent = self._sent
        self.moves += _send(chips, self.grids.rotors, design.steps is None, sent)
        self.probe += int(sent[0, 1, 1])
        if design.wrap:
            sent[:, [0, -1]] = sent[:, [-2, 1]]
            sent[:, :, [0, -1]] = sent[:, :, [-2, 1]]
        taken = [0] * len(design.sources)
        for arc, (dx, dy) in enumerate(self._steps):
            arriving = sent[arc, 1 - dy :, 1 - dx :][: design.height, : design.width]
            chips += arriving
            for source, (x, y) in enumerate(design.sources):
                is_offered = flooding[source] or (dripping[source] and (dx, dy) == _EAST)
                if is_offered and not arriving[y, x]:
                    chips[y, x] += 1
                    taken[source] += 1
        if design.masked:
            chips *= self._is_site
        return taken

    def words(self) -> Bytes:
        """The sites' bytes, by word from the south."""
        return words_of(self._design, self.grids, self._is_site)

    def digest(self, by_group: bool) -> int:
        """Of the groups one by one, as in a census; or of each word's XOR of them, as in a pass."""
        design = self._design
        groups = self.words()[:, : design.groups * design.group_sites].reshape(design.words, design.groups, -1)
        if not by_group:
            groups = np.bitwise_xor.reduce(groups, axis=1)
        sites = groups.reshape(-1, design.group_sites)
        pieces = np.zeros(len(sites), np.uint64)
        for plane in range(design.site.width):
            places = (plane * design.group_sites + np.arange(design.group_sites, dtype=np.uint64)) % np.uint64(
                DIGEST_BITS
            )
            pieces ^= np.bitwise_or.reduce((sites >> plane & 1).astype(np.uint64) << places, axis=1)
        low, high = _digest(pieces.view(np.int64))
        return int(high) << 32 | int(low)

    def sums(self) -> dict[str, int]:
        """Those of a census."""
        chips = self.grids.chips
        by_column = chips.sum(axis=0, dtype=np.int64)
        by_row = chips.sum(axis=1, dtype=np.int64)
        rotors_by_state = [np.count_nonzero(self.grids.rotors == state) for state in range(ARCS)]
        turned = rotors_by_state @ np.cumsum([(0, 0), *self._steps[1:]], axis=0)
        moving = chips // ARCS if self._design.steps is None else chips
        return {
            "chips": int(by_row.sum()),
            "moving": int(moving.sum(dtype=np.int64)),
            "moment_x": int(by_column @ np.arange(self._design.width) - turned[0]),
            "moment_y": int(by_row @ np.arange(self._design.height) - turned[1]),
        }
