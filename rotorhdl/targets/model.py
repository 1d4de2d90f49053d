"""Finding the window that holds a run on an infinite lattice, and routing the run there on the CPU."""

from __future__ import annotations

import math
from collections.abc import Iterator

from .. import progress
from ..errors import DoesNotFit
from ..model import random
from ..model.definition import require_walkable
from ..model.lattice.rotor_costs import MOVES_TO_SOLVE_A_SITE
from ..network import Chips, Lattice, Network
from ..network.graph import MAX_SITES, require_size
from ..network.lattice_network import MAX_GRID_SITES
from ..network.sites import Box
from ..plan.lattice import MAX_WORDS
from ..rules.base import Routed, Rule
from .outlook import ROOM_TO_SPARE, TRIAL_MOVES, Outlook, scouted
from .windows import (
    COUNT_ESCAPES,
    LARGE_WINDOW,
    SMALL_WINDOW,
    escape,
    largest_radius,
    require_room_to_settle,
    sites_in,
    total_chips,
)

_SMALL_BLOB = 2000  #: chips; a larger one can take long, even in a small window

# Rough costs, for announcements only.
_SECONDS_TO_LAY_OUT_A_SITE = 2e-6  #: and to certify it
_SECONDS_TO_SOLVE_A_SITE = 2e-5
_SECONDS_TO_SOLVE_A_BLOB_SITE = 4e-6
_SECONDS_FOR_A_BLOB_SITE_ON_GRIDS = 3e-7
_SECONDS_FOR_A_SITE_ON_GRIDS = 8e-7


def route_on_lattice(
    lattice: Lattice,
    chips: Chips,
    rule: Rule,
    seed: int,
    radius: int | None = None,
) -> tuple[Network, Routed]:
    """Route in the first window, from ``radius`` on, whose edge no chip reaches. Gives that window too.

    Raises :class:`Error` if the largest window is too small, or the run would take too long.
    """
    run = _Run(lattice, chips, rule, seed)
    if lattice.aggregate and lattice.square and not rule.takes_seed:
        return run.as_a_blob_on_grids(radius)
    require_room_to_settle(run.fed)
    guess = min(lattice.first_radius(run.total), largest_radius(lattice))
    first = guess if radius is None else radius
    require_size(sites_in(lattice, first), MAX_SITES)

    is_large_blob = lattice.aggregate and run.total > _SMALL_BLOB
    is_small = sites_in(lattice, max(first, guess)) <= SMALL_WINDOW and not is_large_blob
    if is_small and (done := run.try_window(first)):
        return done

    outlook = scouted(run.fed, seed if rule.takes_seed else None)
    if radius is None:
        first = _trimmed(guess, outlook)
    radii = list(_radii(lattice, first))
    if is_small:
        del radii[0]  # It has been tried.
    if outlook.is_the_run:
        radii = [each for each in radii if each >= outlook.scout.radius]
    if not radii:
        raise escape(lattice)
    return run.at_random(radii, outlook) if rule.takes_seed else run.by_rotors(radii, outlook)


def window_for_hardware(lattice: Lattice, chips: Chips) -> Network:
    """A window that is sized from the chips. Raises :class:`Error` if it would be large, and of no use."""
    fed = lattice.with_chips(chips)
    radius = lattice.first_radius(total_chips(fed))
    if sites_in(lattice, radius) > LARGE_WINDOW:
        require_room_to_settle(fed)
        outlook = scouted(fed)
        radius = _trimmed(min(radius, outlook.largest), outlook)
        if sites_in(lattice, radius) > MAX_WORDS:
            raise DoesNotFit(
                f"{lattice.name} does not fit: these chips need a window of about {sites_in(lattice, radius):,} sites, "
                f"and no engine holds more than {MAX_WORDS:,}. Try fewer chips, or run --on model"
            )
    return lattice.network(radius)


def _trimmed(guess: int, outlook: Outlook) -> int:
    """The ``guess`` at a radius, which knows only the chips, unless it is large and less than half would do."""
    lattice = outlook.lattice
    if sites_in(lattice, guess) <= LARGE_WINDOW:
        return guess
    needed = outlook.radius if outlook.growth_will_last() else min(outlook.radius, 2 * outlook.scout.radius)
    ample = math.ceil(ROOM_TO_SPARE * needed) + lattice.first_radius(0)
    return ample if 2 * ample < guess else guess


def _radii(lattice: Lattice, radius: int, most_sites: int = MAX_SITES) -> Iterator[int]:
    """The windows to try, from ``radius`` to the largest."""
    largest = largest_radius(lattice, most_sites)
    yield radius
    while radius < largest:
        growth = radius // 4 if lattice.aggregate else radius
        radius = min(largest, radius + growth + 4)
        yield radius


def _likely(radii: list[int], outlook: Outlook) -> int:
    """The first of ``radii`` that should hold the run."""
    return next((radius for radius in radii if radius >= outlook.radius), radii[-1])


class _Run:
    """Chips to be routed on a lattice by a rule, in whichever window holds them."""

    def __init__(self, lattice: Lattice, chips: Chips, rule: Rule, seed: int) -> None:
        self.lattice = lattice
        self.fed = lattice.with_chips(chips)
        self.total = total_chips(self.fed)
        self._chips = chips
        self._rule = rule
        self._seed = seed

    def try_window(self, radius: int) -> tuple[Network, Routed] | None:
        """The window and the run in it, or ``None`` if a chip reaches its edge."""
        window = self.lattice.network(radius)
        feed = window.feed(self._chips)
        rule = self._rule.suited_to(window, feed)
        routed = rule.route(window, rule.placed(window, feed), self._seed)
        return None if routed.state.tallies[-1] else (window, routed)

    def as_a_blob_on_grids(self, radius: int | None) -> tuple[Network, Routed]:
        """A blob of the square lattice stays close to a disk about each source, so it needs no scout."""
        lattice = self.lattice
        require_room_to_settle(self.fed, MAX_GRID_SITES)
        if radius is None:
            radius = lattice.first_radius(self.total)
            if sites_in(lattice, radius) > MAX_SITES:  # A second window would cost far more than a wider rim.
                radius += self.total.bit_length()
            radius = min(radius, largest_radius(lattice, MAX_GRID_SITES))
        for each in _radii(lattice, radius, MAX_GRID_SITES):
            sites = sites_in(lattice, each)
            if sites < self.total and lattice.box == Box():
                continue
            require_size(sites, MAX_GRID_SITES)
            progress.announce(f"a window of {sites:,} sites", sites * _SECONDS_FOR_A_BLOB_SITE_ON_GRIDS)
            if done := self.try_window(each):
                return done
        raise escape(lattice, MAX_GRID_SITES)

    def by_rotors(self, radii: list[int], outlook: Outlook) -> tuple[Network, Routed]:
        """Leave the run to the rule while the solver can take it, and otherwise let the scout walk it to its end."""
        lattice = self.lattice
        solvable = [radius for radius in radii if self._is_solvable(radius, outlook)]
        if not solvable or outlook.will_outgrow(solvable[-1]):
            return self._walked(radii, outlook)

        likely = _likely(solvable, outlook) if outlook.growth_will_last() else solvable[0]
        seconds = sum(self._seconds_to_solve(radius, outlook) for radius in solvable if radius <= likely)
        progress.announce(f"a window of {sites_in(lattice, likely):,} sites", seconds)
        for radius in solvable:
            if radius > likely:
                progress.announce("a larger window", self._seconds_to_solve(radius, outlook))
            if done := self.try_window(radius):
                return done
        if solvable == radii:
            raise escape(lattice)
        return self._walked(radii, outlook)

    def _is_solvable(self, radius: int, outlook: Outlook) -> bool:
        """The solver has a guess at a blob only on the plain lattice. Off the square one, it must factor a window."""
        lattice = self.lattice
        if lattice.aggregate:
            return lattice.plain
        sites = sites_in(lattice, radius)
        return sites <= LARGE_WINDOW or (lattice.square and sites * MOVES_TO_SOLVE_A_SITE < outlook.moves)

    def _seconds_to_solve(self, radius: int, outlook: Outlook) -> float:
        sites = sites_in(self.lattice, radius)
        if self.lattice.aggregate:
            return sites * _SECONDS_TO_SOLVE_A_BLOB_SITE
        if self.lattice.square:
            return sites * _SECONDS_FOR_A_SITE_ON_GRIDS
        routing = min(outlook.seconds_for(outlook.moves), sites * _SECONDS_TO_SOLVE_A_SITE)
        return routing + sites * _SECONDS_TO_LAY_OUT_A_SITE

    def _walked(self, radii: list[int], outlook: Outlook) -> tuple[Network, Routed]:
        """Lay out a window only when the walk is over, and so is known to fit."""
        scout = outlook.scout
        require_walkable(self.lattice.name, outlook.moves)
        sites = sites_in(self.lattice, _likely(radii, outlook))
        seconds = outlook.seconds_for(outlook.moves - scout.moves) + sites * _SECONDS_TO_LAY_OUT_A_SITE
        progress.announce(f"about {outlook.moves:.2g} moves", seconds)
        with progress.task("Walking") as update:
            while not outlook.finished:
                outlook.advance(TRIAL_MOVES)
                outlook.require_room()
                require_walkable(self.lattice.name, outlook.moves)
                update(scout.moves / outlook.moves)
        window = self.lattice.network(next(radius for radius in radii if radius >= scout.radius))
        return window, Routed(scout.state(window), "walk")

    def at_random(self, radii: list[int], outlook: Outlook) -> tuple[Network, Routed]:
        """Try each window in turn, but no large one if the scout's sample had an escape."""
        lattice = self.lattice
        if lattice.aggregate:
            require_walkable(lattice.name, outlook.moves, random.MAX_MOVES)
        if lattice.aggregate or outlook.growth_will_last():  # Other chips stay close, and are dealt out in piles.
            moves = min(outlook.moves, random.MAX_MOVES)
            progress.announce(f"about {moves:.2g} moves", outlook.seconds_for(moves))
        for radius in radii:
            if outlook.scout.escaped and radius != radii[0] and sites_in(lattice, radius) > LARGE_WINDOW:
                raise DoesNotFit(
                    f"{lattice.name}: these chips are unlikely to stay in any window: in a trial, "
                    f"{outlook.scout.escaped:,} of {outlook.scout.rested:,} left the largest. "
                    f"Try fewer chips, or --window {outlook.largest}, which takes gigabytes. {COUNT_ESCAPES}"
                )
            if done := self.try_window(radius):
                return done
        raise escape(lattice)
