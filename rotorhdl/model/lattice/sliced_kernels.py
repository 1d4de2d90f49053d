"""Rounds on the bands of :mod:`.slicing`, in compiled code that several threads run at once.

A band makes a *stint* of as many rounds as its halos allow, and then posts its outermost rows to its neighbours.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...jit import inlined, kernel
from ...network.numbers import Ints, Mask
from .atomics import atomic_read, atomic_step_from
from .pipeline import LOW_PLANES, STAGES
from .slicing import SPARE_ROWS, Words

Sweepers = tuple[Any, Any]  #: those of :mod:`.pipeline`, of one stage and of all

COUNTER_STRIDE = 32  #: so that no two bands' counters share a cache line
_CLAIMED = 0  #: how many of a band's stints have been begun
_FINISHED = 1
PROBE = 16  #: its first site's chips along the first arc; in another cache line than what other threads wait on

_SOUTH_SIDE = 0
_NORTH_SIDE = 1
_FIELD_BITS = 16  #: of a side halo, in each half of a row
_LOOKS_BEFORE_HELPING = 20_000  #: that a thread takes at its own bands, before it works on another's
_LOOKS_BEFORE_RESTING = 40_000


class Bands(NamedTuple):
    """All that the threads share. Arrays are indexed by band first, unless it says otherwise."""

    words: Words  #: and then by panel, row and word
    snapshot: Words  #: to compare with after each round, if it is not empty
    matches: Mask  #: whether they were equal, by band and round
    mail: Words  #: the rows at each band's ends, by the stint's parity, band, side, panel, row and word
    traces: Words
    counters: Ints  #: ``COUNTER_STRIDE`` for each band
    heights: Ints
    side_halos: Ints  #: not by band
    is_own: Words  #: by panel, for each word of a row's state: the bits that are in no side halo
    vector_words: int
    halo: int
    probe_bit: int  #: of a word in the trace


@kernel
def _copy(source: Words, destination: Words) -> None:
    for row in range(len(source)):
        for i in range(source.shape[1]):
            destination[row, i] = source[row, i]


@kernel
def post(bands: Bands, band: int, stint: int) -> None:
    """Leave the rows at the band's ends for its neighbours, who will want them at the start of this ``stint``."""
    mail = bands.mail[stint % 2, band]
    first = SPARE_ROWS + bands.halo
    end = first + bands.heights[band]
    for panel in range(bands.words.shape[1]):
        _copy(bands.words[band, panel, first : first + bands.halo], mail[_SOUTH_SIDE, panel])
        _copy(bands.words[band, panel, end - bands.halo : end], mail[_NORTH_SIDE, panel])


@kernel
def _fill_halos(bands: Bands, band: int, stint: int) -> None:
    mail = bands.mail[stint % 2]
    end = SPARE_ROWS + bands.halo + bands.heights[band]
    for panel in range(bands.words.shape[1]):
        _copy(mail[band - 1, _NORTH_SIDE, panel], bands.words[band, panel, SPARE_ROWS:])
        _copy(mail[(band + 1) % len(mail), _SOUTH_SIDE, panel], bands.words[band, panel, end:])


@kernel
def _fill_side_halos(bands: Bands, band: int) -> None:
    fields = bands.words[band].view(np.uint16)
    per_word = 64 // _FIELD_BITS
    per_vector = per_word * bands.vector_words
    first = SPARE_ROWS + bands.halo
    for panel, place, from_panel, from_place in bands.side_halos:
        for half in range(2):
            from_bit, from_half = divmod(from_place + half, 2)
            shift = from_bit % _FIELD_BITS
            for plane in range(0, per_word * bands.is_own.shape[1], 2 * per_vector):
                destination = fields[panel, first:, plane + half * per_vector + place // 2 // _FIELD_BITS]
                low = plane + from_half * per_vector + from_bit // _FIELD_BITS
                lower = fields[from_panel, first:, low]
                upper = fields[from_panel, first:, low + 1]
                for row in range(bands.heights[band]):
                    destination[row] = (np.int64(upper[row]) << _FIELD_BITS | np.int64(lower[row])) >> shift


@kernel
def _is_quiet(bands: Bands, row: Words) -> bool:
    outs = row[LOW_PLANES * 2 * bands.vector_words : bands.is_own.shape[1]]
    together = np.uint64(0)
    for i in range(len(outs)):
        together |= outs[i]
    return not together


@kernel
def active_rows(bands: Bands, band: int, panel: int, margin: int) -> tuple[int, int]:
    """The first and the end of those on which a chip is about to move, in the band or within a ``margin`` of it."""
    rows = bands.words[band, panel]
    first = SPARE_ROWS + bands.halo - margin
    end = first + bands.heights[band] + 2 * margin
    while first < end and _is_quiet(bands, rows[first]):
        first += 1
    while first < end and _is_quiet(bands, rows[end - 1]):
        end -= 1
    return first, end


@inlined
def _bits_set(word: np.uint64) -> int:
    """LLVM knows this loop, and makes one instruction of it."""
    count = 0
    while word:
        word &= word - np.uint64(1)
        count += 1
    return count


@kernel
def count_outs(bands: Bands, is_counted: Words) -> int:
    """The bits that are set in the out planes. ``is_counted`` has, by panel, a mask for the words of those."""
    first_row = SPARE_ROWS + bands.halo
    first_out = LOW_PLANES * 2 * bands.vector_words
    count = 0
    for band in range(len(bands.heights)):
        for panel in range(len(is_counted)):
            mask = is_counted[panel]
            for row in range(first_row, first_row + bands.heights[band]):
                outs = bands.words[band, panel, row, first_out:]
                for i in range(len(mask)):
                    count += _bits_set(outs[i] & mask[i])
    return count


@kernel
def _is_as_snapshot(bands: Bands, band: int, panel: int) -> bool:
    is_own = bands.is_own[panel]
    first = SPARE_ROWS + bands.halo
    for row in range(first, first + bands.heights[band]):
        now = bands.words[band, panel, row]
        then = bands.snapshot[band, panel, row]
        differences = np.uint64(0)
        for i in range(len(is_own)):
            differences |= (now[i] ^ then[i]) & is_own[i]
        if differences:
            return False
    return True


@kernel
def _make_stint(bands: Bands, sweepers: Sweepers, band: int, panel: int, first_round: int, end_round: int) -> None:
    """Each round spreads what is active by a row, and leaves a row less of each halo right."""
    trace = bands.traces[band]
    first_own = SPARE_ROWS + bands.halo
    end_own = first_own + bands.heights[band]
    first_active, end_active = active_rows(bands, band, panel, end_round - first_round)
    made = first_round
    while made < end_round:
        stages = 1 if bands.snapshot.size or end_round - made < STAGES else STAGES
        first = max(first_active - (made + stages - first_round), first_own - (end_round - made))
        made += stages
        end = min(end_active + (made - first_round), end_own + (end_round - made))
        if first_active < end_active and first < end:
            sweep = sweepers[0] if stages == 1 else sweepers[1]
            sweep(bands.words[band, panel].ctypes, trace.ctypes, first, end)
            for stage in range(stages if panel == 0 and first <= first_own < end else 0):
                sent = trace[first_own * STAGES + stage] >> np.uint64(bands.probe_bit)
                bands.counters[band * COUNTER_STRIDE + PROBE] += np.int64(sent & np.uint64(1))
        if bands.snapshot.size and bands.matches[band, made - 1]:
            bands.matches[band, made - 1] = _is_as_snapshot(bands, band, panel)


@inlined
def _stints_finished(bands: Bands, band: int) -> int:
    finished: int = atomic_read(bands.counters, band % len(bands.heights) * COUNTER_STRIDE + _FINISHED)
    return finished


@kernel
def _try_stint(bands: Bands, sweepers: Sweepers, band: int, rounds: int) -> bool:
    """Make the band's next stint, if its neighbours have caught up and no other thread has begun it."""
    stint = _stints_finished(bands, band)
    first_round = stint * bands.halo
    if first_round >= rounds or min(_stints_finished(bands, band - 1), _stints_finished(bands, band + 1)) < stint:
        return False
    if not atomic_step_from(bands.counters, band * COUNTER_STRIDE + _CLAIMED, stint):
        return False
    _fill_halos(bands, band, stint)
    for panel in range(bands.words.shape[1]):
        _make_stint(bands, sweepers, band, panel, first_round, min(rounds, first_round + bands.halo))
    _fill_side_halos(bands, band)
    post(bands, band, stint + 1)
    atomic_step_from(bands.counters, band * COUNTER_STRIDE + _FINISHED, stint)
    return True


@kernel
def work(bands: Bands, sweepers: Sweepers, first_own: int, end_own: int, rounds: int) -> bool:
    """One thread's part in so many ``rounds``. Gives whether all are made, or else it has waited long and should rest.

    It keeps to its own bands, which are in its cache. But if it is held up, perhaps because the system has stopped
    another thread, it takes on every band for as long as no other thread does.
    """
    count = len(bands.heights)
    idle_looks = 0
    helps = False
    while idle_looks < _LOOKS_BEFORE_RESTING:
        progressed = False
        finished = True
        for band in range(0 if helps else first_own, count if helps else end_own):
            progressed |= _try_stint(bands, sweepers, band, rounds)
            finished &= _stints_finished(bands, band) * bands.halo >= rounds
        if finished:
            return True
        idle_looks = 0 if progressed else idle_looks + end_own - first_own
        helps = (helps and progressed) or idle_looks > _LOOKS_BEFORE_HELPING
    return False
