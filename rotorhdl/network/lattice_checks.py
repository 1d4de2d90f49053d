"""What the fields of a lattice must be. Each function raises :class:`BadInput`."""

from __future__ import annotations

import math
from collections.abc import Hashable
from numbers import Integral, Real
from typing import TYPE_CHECKING

import numpy as np

from ..errors import BadInput, quote, suggestion
from .arguments import require_collection, wrong_argument
from .lattice_fields import Limit, Region
from .sites import Box, Steps, require_site
from .window import EDGE

if TYPE_CHECKING:
    from .lattice import Lattice

MAX_STEP = 64  #: sites along either axis
_MAX_ARCS = 64  #: of one rotor
_MAX_REGIONS = 30
_SITE_BITS = 24  #: a source, a sink or the patch's corner is at most 2^this from the origin, along either axis


def require_types(lattice: Lattice) -> None:
    """The fields that are kept as they were given must have the right types."""
    _require_steps(lattice.steps, "steps")
    _require_box(lattice.box, "box")
    if not all(isinstance(side, Integral) or math.isinf(side) for side in lattice.box):
        raise wrong_argument("box", "sides that are integers or infinite", lattice.box)
    require_collection(lattice.regions, "regions", "a list of regions")
    for region in lattice.regions:
        if not isinstance(region, Region):
            raise wrong_argument("regions", "a Region", region)
        _require_box(region.box, "regions")
        _require_steps(region.steps, "regions")
    require_collection(lattice.patch, "patch", "a list of rows of states")
    for row in lattice.patch:
        require_collection(row, "patch", "a row of states")
    if not isinstance(lattice.outside, Hashable):
        raise wrong_argument("outside", "the name of an output line", lattice.outside)
    if not isinstance(lattice.state, Hashable):
        raise wrong_argument("state", "a number, 'random' or 'pinwheel'", lattice.state)
    if lattice.state == "random" and not isinstance(lattice.seed, Real):
        raise wrong_argument("seed", "a number", lattice.seed)
    if lattice.limit and not isinstance(lattice.limit, Limit):
        raise wrong_argument("limit", "a Limit", lattice.limit)


def require_meaning(lattice: Lattice) -> None:
    """The fields must be within their limits, and agree with each other."""
    _require_rotors(lattice)
    _require_lines(lattice)
    _require_start_states(lattice)
    _require_wrappable(lattice)
    _require_heights(lattice)


def _require_rotors(lattice: Lattice) -> None:
    for steps in lattice.rotors:
        if len(steps) == 0:
            raise BadInput("a rotor is empty: it needs at least one step")
        longest = max(abs(distance) for step in steps for distance in step)
        if len(steps) > _MAX_ARCS or longest > MAX_STEP:
            raise BadInput(f"a rotor has at most {_MAX_ARCS} steps, each of at most {MAX_STEP} sites")
    if len(lattice.regions) > _MAX_REGIONS:
        raise BadInput(f"a lattice has at most {_MAX_REGIONS} regions")


def _require_lines(lattice: Lattice) -> None:
    if not (lattice.sources or lattice.wrap or lattice.heights is not None):
        raise BadInput("[inputs] is empty: a lattice needs a source")
    for site in (*lattice.sources, *lattice.sinks, lattice.patch_at, lattice.heights_at):
        if max(map(abs, site)) > 2**_SITE_BITS:
            raise BadInput(f"the site {quote(site)} is more than 2^{_SITE_BITS} from the origin")
    for site in lattice.sources:
        x, y = np.array(site)
        if not lattice.holds(x, y):
            raise BadInput(f"the source {lattice.site_name(site)} is outside the lattice")
    if lattice.outside is not None and lattice.outside in [EDGE, *map(lattice.site_name, lattice.sinks)]:
        raise BadInput(f"outside: {quote(lattice.outside)} is already the name of a line in [outputs]")
    if lattice.aggregate and (lattice.sinks or lattice.finite):
        raise BadInput("a lattice that aggregates has no sinks and no bounds")


def _require_start_states(lattice: Lattice) -> None:
    states = min(map(len, lattice.rotors))
    if lattice.state not in ("random", "pinwheel", *range(states)):
        hint = suggestion(lattice.state, ("random", "pinwheel"))
        raise BadInput(f"the state {quote(lattice.state)} is not 0 to {states - 1}, 'random' or 'pinwheel'{hint}")
    if len({len(row) for row in lattice.patch}) > 1:
        raise BadInput("the rows of the patch differ in length")
    if not all(np.isin(row, range(states)).all() for row in lattice.patch):
        raise BadInput(f"the patch holds a state that is not 0 to {states - 1}")


def _require_wrappable(lattice: Lattice) -> None:
    if not isinstance(lattice.wrap, bool):
        raise wrong_argument("wrap", "True or False", lattice.wrap)
    if lattice.wrap and (not lattice.finite or lattice.radius is not None):
        raise BadInput("a lattice that wraps is a whole box: it needs x and y, and no radius")
    if lattice.wrap and lattice.outside is not None:
        raise BadInput("a lattice that wraps has no outside")


def _require_heights(lattice: Lattice) -> None:
    heights = lattice.heights
    if heights is None:
        return
    if not (isinstance(heights, np.ndarray) and heights.ndim == 2 and heights.size and heights.dtype.kind in "iu"):
        raise wrong_argument("heights", "a 2-D array of integers", heights)
    if heights.min() < 0 or heights.max() >= 1 << 63:
        raise BadInput("the heights are not all from 0 to 2^63 - 1")
    box = lattice.heights_box
    for cell in np.flatnonzero((heights != 0) & ~lattice.has_rotor(box))[:1]:
        site_x, site_y = box.sites_at(cell)
        raise BadInput(f"the heights put chips on {site_x},{site_y}, where there is no rotor")


def _require_steps(steps: Steps, what: str) -> None:
    require_collection(steps, what, "a list of steps")
    for step in steps:
        require_site(step, what)


def _require_box(box: object, what: str) -> None:
    if not (isinstance(box, Box) and all(isinstance(side, Real) for side in box)):
        raise wrong_argument(what, "a Box of numbers", box)
