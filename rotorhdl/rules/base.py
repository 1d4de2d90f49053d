"""What a rule says about itself."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple, final

from ..errors import BadInput, Refused
from ..network import Lattice, Network, State
from ..network.numbers import Counts, total
from ..network.result import Measurements
from ..plan.options import Options
from ..theory.bounds import Bounds


class Routed(NamedTuple):
    """Where the model left the chips."""

    state: State
    method: str  #: how it got there, in words


class Rule(ABC):
    """Which options a rule takes, how the model routes it, what certifies it, and what it reports.

    Its hardware is whichever kinds of cell name it, in :mod:`rotorhdl.plan.cells`.
    """

    name: str
    bounds: type[Bounds]
    takes_seed = False
    takes_rounds = False
    takes_faults = False
    takes_sequence = False
    takes_infinite_lattices = False
    takes_aggregation = True
    leaves_chips = False  #: whether chips stand on the vertices when a run is over
    topples = False  #: whether a vertex sends only whole turns of chips
    has_state = True  #: whether a run leaves whole chips and rotors, which can be read back and drawn

    def require_takes(self, options: Options, source: Network | Lattice, until_periodic: bool = False) -> None:
        """Raise :class:`BadInput` unless this rule can route ``source`` as ``options`` ask."""
        in_rounds = until_periodic or options.rounds is not None
        if in_rounds and not self.takes_rounds:
            raise BadInput(
                f"{'--until-periodic' if until_periodic else '--rounds'} does not go with --rule {self.name}"
            )
        if isinstance(source, Network) and not in_rounds:
            source.require_end("give --rounds or --until-periodic")
        if isinstance(source, Lattice) and not self.takes_infinite_lattices:
            raise BadInput(f"--rule {self.name} needs a finite network, and {source.name} is infinite")
        if isinstance(source, Lattice) and source.aggregate and not self.takes_aggregation:
            raise BadInput(f"--rule {self.name} does not go with {source.name}, whose sites each keep a chip")

    def require_takes_faults(self) -> None:
        """Raise :class:`BadInput` unless faults can be injected under this rule."""
        if not self.takes_faults:
            raise BadInput(f"--fault needs plain rotors, and does not go with --rule {self.name}")

    def suited_to(self, network: Network, feed: Mapping[int, int]) -> Rule:
        """This rule, or a form of it that works on grids, if that suits a run of ``feed`` to its end."""
        return self

    def placed(self, network: Network, feed: Mapping[int, int]) -> Counts:
        """The chips that each vertex is given, in the form that this rule's other methods take."""
        return network.placed(feed)

    @abstractmethod
    def route(self, network: Network, placed: Counts, seed: int = 0) -> Routed:
        """Route the ``placed`` chips to the end on the CPU, by whichever method is quickest."""

    @final
    @property
    def has_certificate(self) -> bool:
        """Whether a state that passes :meth:`examine` is certain to be the true one."""
        return isinstance(self, CertifiedRule)

    def require_certificate(self) -> None:
        """Raise :class:`Refused` unless this rule's results can be certified."""
        if not self.has_certificate:
            raise Refused("rule", f"{self.name} routing has no certificate")

    def examine(self, network: Network, placed: Counts, state: State) -> State:
        """Put a final state to the rule's certificate, or if it has none, to whatever tests it has.

        Gives the state, with its odometer if that can be worked out. Raises :class:`Refused` if a test fails.
        """
        return state

    def measurements(self, network: Network, state: State) -> Measurements:
        """The figures that only this rule reports."""
        return {}

    def moves(self, network: Network, odometer: Counts) -> Any:
        """The sum of ``odometer``, in the form that a result gives it."""
        return total(odometer)

    def as_reported(self, network: Network, state: State) -> State:
        """``state``, with its numbers in the form that a result gives them."""
        return state


class CertifiedRule(Rule):
    """A rule whose final state can be proved right. It cannot be made without the tests that do so."""

    @abstractmethod
    def recover(self, network: Network, placed: Counts, state: State) -> State:
        """``state`` with the only odometer that could go with it, for hardware that does not count."""

    @abstractmethod
    def certify(self, network: Network, placed: Counts, state: State) -> None:
        """Raise :class:`Refused` unless ``state``, with its odometer, is where the ``placed`` chips end."""

    @final
    def examine(self, network: Network, placed: Counts, state: State) -> State:
        if state.odometer is None:
            state = self.recover(network, placed, state)
        self.certify(network, placed, state)
        return state
