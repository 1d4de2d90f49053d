"""The faults that the simulated fabric can be run with, and how far they can move the estimate (section 4.3)."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import TYPE_CHECKING

from ..errors import BadInput, not_one_of, quote
from ..network import State
from ..plan.fabric import FabricPlan
from ..plan.faults import FAULT_NAMES, FaultCode
from ..theory.values import Values
from .pace import clocks_to_simulate

if TYPE_CHECKING:
    from .injection import Schedule

_MOST_RATE = 1e6


def _harm_of_upset(values: Values) -> Fraction:
    """The widest range of any one rotor's value."""
    return values.span * Fraction(values.rotor_spans().max())


def _harm_of_misrouting(values: Values) -> Fraction:
    """A misrouting is two upsets, one before and one after."""
    return 2 * _harm_of_upset(values)


def _harm_of_overwrite(values: Values) -> Fraction:
    """The range of all rotors' value together."""
    return values.c()


#: The most value that one fault makes or loses.
_HARMS: dict[FaultCode, Callable[[Values], Fraction]] = {
    FaultCode.UPSET: _harm_of_upset,
    FaultCode.MISROUTE: _harm_of_misrouting,
    FaultCode.OVERWRITE: _harm_of_overwrite,
}


@dataclass(frozen=True)
class Faults:
    """Faults at random clocks of a run, for :func:`rotorhdl.run` with ``on="rtl"``.

    >>> faults = rotorhdl.Faults("upset", rate=0.01)
    >>> rotorhdl.run("grid:3", 200, on="rtl", faults=faults, simulator="amaranth").how["faults"]
    {'kind': 'upset', 'rate': 0.01, 'count': 2}

    Attributes
    ----------
    kind : str
        ``upset`` (one rotor jumps to another state), ``misroute`` (one cell's next chips take other
        arcs, though its rotor turns properly) or ``overwrite`` (all rotors jump at once).
    rate : float or None
        Faults per chip; ``None`` means one fault in the whole run.

    Raises
    ------
    BadInput
        If ``kind`` is none of those, or ``rate`` is no number from 0 to a million.
    """

    kind: str
    rate: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.kind, str) or self.kind not in FAULT_NAMES:
            raise not_one_of("--fault", FAULT_NAMES, self.kind)
        if self.rate is None:
            return
        if not _is_number(self.rate):
            raise BadInput(f"--fault-rate must be a number, not {quote(self.rate)}")
        if not 0 <= self.rate <= _MOST_RATE:
            raise BadInput(f"--fault-rate must be from 0 up, not {quote(self.rate)}")

    def count(self, chips: int) -> int:
        """How many faults a run has.

        Parameters
        ----------
        chips : int
            All the chips in the run.

        Returns
        -------
        int
            The nearest whole number to ``rate * chips``, or 1 if there is no rate.
        """
        return 1 if self.rate is None else round(self.rate * chips)

    def harm(self, values: Values) -> Fraction:
        """How far one fault can move the value of chips plus rotors.

        Parameters
        ----------
        values : Values
            Those of the network's chips and rotors.

        Returns
        -------
        Fraction
            An upper bound on the value that one fault of this kind makes or loses.
        """
        return _HARMS[FAULT_NAMES[self.kind]](values)


def _is_number(value: object) -> bool:
    if isinstance(value, Decimal):
        return not value.is_nan()  # Unlike a float's, this one raises when it is compared.
    return isinstance(value, Real) and not isinstance(value, bool)


def run_with_faults(
    plan: FabricPlan,
    feed: Mapping[int, int],
    faults: Faults,
    seed: int,
    simulator: str | None,
) -> tuple[State, int]:
    """Route ``feed`` in a simulated fabric that suffers ``faults``, at clocks and cells drawn from ``seed``.

    Returns
    -------
    state : State
        What the fabric ends with.
    count : int
        The number of faults.

    Raises
    ------
    BadInput
        If the fabric has any cells but plain rotors, or the run has fewer clocks than faults.
    DoesNotFit
        If the run is too long to simulate.
    """
    from . import injection

    if not plan.plain_rotors:
        raise BadInput("--fault needs plain rotors in serial or stream mode")

    plan.require_room_for(feed)
    clocks_to_simulate(plan, feed, simulator)

    schedule = schedule_of(plan, feed, faults, seed)
    return injection.run_schedule(plan, feed, schedule, simulator), len(schedule.clocks)


def schedule_of(plan: FabricPlan, feed: Mapping[int, int], faults: Faults, seed: int) -> Schedule:
    """When and where the ``faults`` strike. Raises :class:`BadInput` if the run has fewer clocks than faults."""
    from . import injection

    # The faults are spread over the clocks that the run would take without them.
    clocks = injection.clocks_without_faults(plan, feed)
    count = faults.count(plan.network.total_chips(feed))
    if count > clocks:
        raise BadInput(
            f"--fault-rate asks for {count:,} faults, but there is room for one in each of {clocks:,} clocks"
        )
    return injection.draw_schedule(plan, FAULT_NAMES[faults.kind], count=count, clocks=clocks, seed=seed)
