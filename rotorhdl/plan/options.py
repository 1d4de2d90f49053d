"""What a user may choose about the routing and the hardware."""

from __future__ import annotations

from dataclasses import dataclass, fields
from numbers import Real
from typing import NamedTuple, TypedDict, cast

from ..errors import BadInput, not_one_of, quote


class Mode(NamedTuple):
    """A way to run the fabric."""

    name: str
    one_chip_a_clock: bool = False  #: from each cell


SERIAL = Mode("serial", one_chip_a_clock=True)
STREAM = Mode("stream")
BURST = Mode("burst")
MODES = {mode.name: mode for mode in (SERIAL, STREAM, BURST)}

ENGINES = ("fabric", "walker", "raster")
LANES = (1, 4, 16)
MOST_STAGES = 255
BUSES = ("wishbone", "axi")  #: the parts that have registers
PARTS = ("fabric", "engine", "top", "core", *BUSES)  #: of a design, that can be exported
DEFAULT_RULE = "rotor"

COUNTER_BITS = 48
DEFAULT_CAPACITY = (1 << 40) - 1  #: a little over 10^12
MAX_CAPACITY = (1 << 61) - 1

#: The options that mean nothing to the model.
HARDWARE_OPTIONS = ("engine", "mode", "in_flight", "lanes", "stages", "capacity", "odometers")

_CHOICES = {"engine": ENGINES, "mode": tuple(MODES), "lanes": LANES}
_RANGES = {
    "rounds": (0, (1 << COUNTER_BITS) - 2),
    "in_flight": (1, 1 << 24),
    "stages": (1, MOST_STAGES),
    "window": (0, 1 << 24),
    "capacity": (1, MAX_CAPACITY),
}


class OptionArguments(TypedDict, total=False):
    """:class:`Options` as keyword arguments."""

    engine: str | None
    mode: str | None
    rule: str
    rounds: int | None
    in_flight: int | None
    lanes: int | None
    stages: int | None
    window: int | None
    capacity: int | None
    odometers: bool


@dataclass(frozen=True, kw_only=True)
class Options:
    """How chips are routed, and by what hardware. ``None`` leaves the choice to the plan.

    A value that is out of range raises :class:`BadInput`. Whether the options go together is for the rule
    and the plan to say.
    """

    engine: str | None = None  #: ``fabric``, ``walker`` or ``raster``
    mode: str | None = None  #: of the fabric: ``serial``, ``stream`` (the default) or ``burst``
    rule: str = DEFAULT_RULE  #: the name of one of :mod:`rotorhdl.rules`
    rounds: int | None = None  #: move every chip once per round, and stop after so many
    in_flight: int | None = None  #: the most chips inside the network at once
    lanes: int | None = None  #: of the lattice walker: 1, 4 or 16
    stages: int | None = None  #: of the raster engine: the rounds that it makes in one pass
    window: int | None = None  #: how far an infinite lattice is laid out
    capacity: int | None = None  #: the most chips that a ``burst`` or ``rounds`` fabric holds
    odometers: bool = False  #: give each cell of the fabric a counter of the chips that it sent
    seed: int = 0  #: for all that is random. It changes no hardware, only what the host loads

    def __post_init__(self) -> None:
        for name, allowed in _CHOICES.items():
            value = getattr(self, name)
            if value is not None and (value not in allowed or isinstance(value, float)):
                raise not_one_of(flag(name), allowed, value)
        for name, (least, most) in _RANGES.items():
            value = getattr(self, name)
            if value is not None and (type(value) is not int or not least <= value <= most):
                raise BadInput(f"{flag(name)} is a whole number from {least} to {most:,}, not {quote(value)}")
        if self.odometers not in (False, True):
            raise BadInput(f"odometers is True or False, not {quote(self.odometers)}")

    @property
    def fabric_mode(self) -> Mode:
        """The mode that was asked for, or else the default."""
        return MODES[self.mode] if self.mode else STREAM

    @property
    def asks_for_fabric(self) -> bool:
        """Whether the fabric was asked for by name."""
        return self.engine == "fabric"

    @property
    def asks_for_raster(self) -> bool:
        """Whether the raster engine was asked for by name."""
        return self.engine == "raster"

    @property
    def walker_flag(self) -> str | None:
        """The flag that asks for a walker, if one does."""
        if self.engine == "walker":
            return "--engine walker"
        return "--lanes" if self.lanes else None

    @property
    def raster_flag(self) -> str | None:
        """The flag that asks for the raster engine, if one does."""
        if self.asks_for_raster:
            return "--engine raster"
        return "--stages" if self.stages else None

    def chosen(self) -> OptionArguments:
        """The rule, and the other options that were given, but for the seed."""
        given: dict[str, object] = {"rule": self.rule}
        for option in fields(self):
            if option.name in OptionArguments.__annotations__ and getattr(self, option.name) is not option.default:
                given[option.name] = getattr(self, option.name)
        return cast(OptionArguments, given)


def whole_seed(seed: object) -> int:
    """``seed`` as an ``int``, where ``None`` is 0. Raises :class:`BadInput` if it is negative or not whole."""
    if seed is None:
        return 0
    if not isinstance(seed, Real) or seed % 1 != 0:
        raise BadInput(f"--seed is a whole number, not {quote(seed)}")
    if seed < 0:
        raise BadInput("--seed cannot be negative")
    return int(cast(float, seed))


def flag(option: str) -> str:
    """An option's name as the command line spells it."""
    return "--" + option.replace("_", "-")
