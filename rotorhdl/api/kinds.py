"""The kinds of run: to the end, with its sequence, in rounds, Engel's abacus, and the sandpile group's identity.

Each says what a state is tested by and which figures follow from it. :func:`rotorhdl.run` and
:func:`rotorhdl.check` both ask it, so what one reports is what the other derives.
"""

from __future__ import annotations

from fractions import Fraction

from ..errors import BadInput, Refused
from ..network import Network, State
from ..network.graph import Feed
from ..network.result import How, Measurements
from ..rules import sandpile
from ..rules.base import Rule
from ..theory import aggregation, measure
from ..theory.bounds import Bounds
from ..theory.measure import Reading
from .outcome import Outcome
from .rounds import replayed, require_sound
from .sequence import walked_sequence

Figures = tuple[Reading | None, Measurements]  #: the estimate, and the rest


class RunKind:
    """The plain kind of run, in which chips are routed until none can move. The other kinds vary it."""

    finished = True

    def examine(self, network: Network, feed: Feed, rule: Rule, outcome: Outcome) -> tuple[State, Measurements]:
        """The state, with its odometer if that can be had, and what the tests found. Raises :class:`Refused`."""
        return rule.examine(network, rule.placed(network, feed), outcome.state), {}

    def figures(self, bounds: Bounds, feed: Feed, state: State) -> Figures:
        """What follows from a state that passed :meth:`examine`."""
        network = bounds.network
        if not network.infinite:
            return measure.measure(bounds, feed, state)
        shape = aggregation.shape(network, state.standing) if network.keeps else {}
        return measure.estimate_in_window(bounds, feed, state), shape


class WithSequence(RunKind):
    """The chips are also walked one after another, to find the line that each leaves on."""

    def examine(self, network: Network, feed: Feed, rule: Rule, outcome: Outcome) -> tuple[State, Measurements]:
        state, _ = super().examine(network, feed, rule, outcome)
        return state, {"sequence": walked_sequence(network, feed, rule, state)}


class InRounds(RunKind):
    """Chips move in so many rounds. The run is unfinished, so it has no certificate."""

    finished = False

    def examine(self, network: Network, feed: Feed, rule: Rule, outcome: Outcome) -> tuple[State, Measurements]:
        if not rule.takes_rounds:
            raise Refused("rule", f"{rule.name} routing is not made in rounds")
        if rule.topples and network.keeps:
            raise Refused("rule", f"{rule.name} routing does not aggregate")
        if outcome.found is None:
            return replayed(network, feed, rule, outcome.how, outcome.state)
        if outcome.replay:
            state, found = replayed(network, feed, rule, outcome.how, outcome.state)
            for key, figure in outcome.found.items():
                if key != "checked" and figure != found.get(key):
                    raise Refused("rounds", f"the engine's {key.replace('_', ' ')} is not the model's")
        else:  # They are a board's, and too many; or the model's, and making them again would show nothing.
            state = outcome.state
            found = {**outcome.found, "checked": require_sound(network, feed, rule, outcome.how, state)}
        return state, {**found, "checked": [*found["checked"], *outcome.found.get("checked", [])]}

    def figures(self, bounds: Bounds, feed: Feed, state: State) -> Figures:
        if bounds.network.infinite:
            return super().figures(bounds, feed, state)
        return measure.unfinished_estimate(bounds, feed, state), {}


class _Sandpile(RunKind):
    def examine(self, network: Network, feed: Feed, rule: Rule, outcome: Outcome) -> tuple[State, Measurements]:
        if not isinstance(rule, sandpile.SandpileRule):
            raise Refused("rule", f"a run of this kind is a sandpile, and this one's rule is {rule.name}")
        return super().examine(network, feed, rule, outcome)


class Abacus(_Sandpile):
    """The network starts critically loaded. If it ends so, the chips that left have the very chances of the chain."""

    def figures(self, bounds: Bounds, feed: Feed, state: State) -> Figures:
        network = bounds.network
        mean = measure.mean_value(network, state)
        came_round = (state.standing == network.placed({})).all()
        if mean is None or not came_round:
            return super().figures(bounds, feed, state)
        left = state.tallies.sum()
        chances = {line: Fraction(tally, left) for line, tally in zip(network.own_lines, state.tallies)}
        return measure.reading(mean, Fraction(0)), {"exact_chances": chances}


def require_abacus(network: Network) -> None:
    """Raise :class:`BadInput` unless the abacus would give exact chances for ``network``."""
    if not network.inputs:
        raise BadInput("--abacus needs an input line")
    if network.standing:
        raise BadInput("--abacus places its own standing chips")
    if network.rounding:
        raise BadInput("--abacus gives exact chances, but these weights were rounded")
    if network.sourced:
        raise BadInput("--abacus gives chances, not voltages; measure --between two nodes")
    if network.long_run:
        raise BadInput("--abacus gives chances, not long-run shares; `analyze` gives those exactly")


class Identity(_Sandpile):
    """The network starts with a loading that is 0 in the sandpile group. Where that settles is the answer."""

    def examine(self, network: Network, feed: Feed, rule: Rule, outcome: Outcome) -> tuple[State, Measurements]:
        if any(feed.values()):
            raise Refused("input", "chips were fed, so the heights are not those of the identity")
        return super().examine(network, feed, rule, outcome)

    def figures(self, bounds: Bounds, feed: Feed, state: State) -> Figures:
        return None, {}


def kind_of(how: How) -> RunKind:
    """The kind of run that ``how`` records. Raises :class:`Refused` if it records two."""
    kinds: list[RunKind] = []
    if how.get("rounds") is not None:
        kinds.append(InRounds())
    if how.get("abacus"):
        kinds.append(Abacus())
    if how.get("identity"):
        kinds.append(Identity())
    if how.get("sequence"):
        kinds.append(WithSequence())
    if len(kinds) > 1:
        raise Refused("rule", "a run is only one of rounds, an abacus, an identity and a sequence")
    return kinds[0] if kinds else RunKind()
