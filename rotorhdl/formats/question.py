"""What the user asks of a file, and what a reader is given."""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from pathlib import Path

from .. import understood
from ..errors import BadInput, quote, suggestion
from ..network import Lattice, Network
from ..network.weights import MAX_PRECISION

RESISTANCE = "resistance"
CONDUCTANCE = "conductance"
COUNTS = "counts"

#: The options that settle what a file leaves open, and the words that each takes.
CHOICES = {
    "weights": (RESISTANCE, CONDUCTANCE, COUNTS),
    "table": ("matrix", "edges", "same-states", "as-labelled", "with-totals"),
    "decimal": ("comma", "point"),
    "both_ways": ("once", "twice"),
}
# The options that apply to any chain, to any graph, and to any imported file at all.
CHAIN_OPTIONS = ("start", "absorb", "stationary")
GRAPH_OPTIONS = (*CHAIN_OPTIONS, "between", "sinks", "directed", "weights", "both_ways")
_TABLE_OPTIONS = ("table", "decimal")  #: scripts may give these with any graph
OPTIONS = (*GRAPH_OPTIONS, "attribute", *_TABLE_OPTIONS)

_CONTRADICTIONS = (("stationary", "absorb"), ("sinks", "between"), ("sinks", "absorb"), ("sinks", "stationary"))

#: Gives the network that a file's path or a family's name stands for.
PartLoader = Callable[[str], Network | Lattice]


@dataclass(frozen=True, kw_only=True)
class Question:
    """What to measure in a file, and how to read it. The fields are as :func:`rotorhdl.load` describes them.

    Raises :class:`BadInput` if one is out of range, or two contradict each other.
    """

    between: Sequence[str] | None = None
    start: str | None = None
    absorb: Sequence[str] = ()
    stationary: bool = False
    sinks: Sequence[str] = ()
    directed: bool = False
    weights: str | None = None
    attribute: str | None = None
    table: str | None = None
    decimal: str | None = None
    both_ways: str | None = None
    precision: int = MAX_PRECISION
    has_standing: bool = False  #: whether chips will be put on the vertices once it is read
    for_rounds: bool = False  #: whether chips may have no way out
    sinkless: bool = False  #: whether a graph is to be a rotor network that has no sink

    def __post_init__(self) -> None:
        for option, allowed in CHOICES.items():
            word = getattr(self, option)
            is_allowed = isinstance(word, str) and word in allowed
            if word is not None and not is_allowed:
                hint = suggestion(word, allowed)
                raise BadInput(f"{flag(option)} is {' or '.join(allowed)}, not {quote(word)}{hint}")
        if not 1 <= self.precision <= MAX_PRECISION:
            raise BadInput(f"--precision must be from 1 to {MAX_PRECISION} bits, not {quote(self.precision)}")
        if self.between is not None and len(self.between) != 2:
            raise BadInput("--between takes two nodes")
        if self.between is not None and self.is_about_a_chain:
            raise BadInput("--between is for resistors, and --start, --absorb and --stationary are for chains")
        for first, second in _CONTRADICTIONS:
            if self.gives(first) and self.gives(second):
                raise BadInput(f"{flag(first)} does not go with {flag(second)}")
        if self.between is not None and self.weights == COUNTS:
            raise BadInput("--between needs --weights resistance or conductance, not counts")
        if self.directed and not self.is_about_rotors:
            raise BadInput("--directed goes with --sink, or with rounds on a graph that has none")

    @property
    def is_about_rotors(self) -> bool:
        """Whether a graph is to be a plain rotor network or a sandpile."""
        return bool(self.sinks) or self.sinkless

    @property
    def is_about_a_chain(self) -> bool:
        """Whether it says where a walk starts or ends, or asks where it spends its time."""
        return self.start is not None or bool(self.absorb) or self.stationary

    def gives(self, option: str) -> bool:
        """Whether the user gave this one of ``OPTIONS``."""
        return getattr(self, option) not in (None, False, (), [])

    def require_only(self, allowed: Container[str], kind: str) -> None:
        """Raise :class:`BadInput` if an option is given that is not ``allowed`` for this ``kind`` of file."""
        for option in OPTIONS:
            if not self.gives(option) or option in allowed:
                continue
            is_graph = "weights" in allowed
            if not (is_graph and option in _TABLE_OPTIONS):
                raise BadInput(f"{flag(option)} does not apply to {kind}")
            understood.remark(f"ignored {flag(option)}, which is for tables")


def flag(option: str) -> str:
    """The command line's name for one of ``OPTIONS``."""
    return "--sink" if option == "sinks" else "--" + option.replace("_", "-")


@dataclass(frozen=True)
class Request:
    """What every reader is given.

    Attributes
    ----------
    path : Path
        The file. A reader's errors need not name it, since the loader adds that.
    question : Question
        What is asked of it, with no option that its format does not allow.
    load_part : callable
        Loads another network that the file names, by a family's name or by a path from the file's folder.
    """

    path: Path
    question: Question
    load_part: PartLoader
