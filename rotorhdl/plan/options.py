"""What a user may choose about the hardware."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any, TypedDict

from ..errors import BadInput, quote

ENGINES = ("fabric", "walker")
MODES = ("serial", "stream", "burst")
RULES = ("rotor", "sandpile", "random", "divisible")
LANES = (1, 4, 16)

COUNTER_BITS = 48
DEFAULT_CAPACITY = (1 << 40) - 1  #: a little over 10^12
MAX_CAPACITY = (1 << 61) - 1


class OptionArguments(TypedDict, total=False):
    """:class:`Options` as keyword arguments."""

    engine: str | None
    mode: str | None
    rule: str
    rounds: int | None
    in_flight: int | None
    lanes: int | None
    window: int | None
    capacity: int | None
    odometers: bool


@dataclass(frozen=True, kw_only=True)
class Options:
    """How chips are routed, and by what hardware. ``None`` leaves the choice to the plan."""

    engine: str | None = None  #: ``fabric`` or ``walker``
    mode: str | None = None  #: of the fabric: ``serial``, ``stream`` (the default) or ``burst``
    rule: str = "rotor"  #: or ``sandpile``; on the model also ``random`` or ``divisible``
    rounds: int | None = None  #: move every chip once per round, and stop after so many
    in_flight: int | None = None  #: the most chips inside the network at once
    lanes: int | None = None  #: of the lattice walker: 1, 4 or 16
    window: int | None = None  #: how far an infinite lattice is laid out
    capacity: int | None = None  #: the most chips that a ``burst`` or ``rounds`` fabric holds
    odometers: bool = False  #: give each cell of the fabric a counter of the chips that it sent

    def __post_init__(self) -> None:
        choices: dict[str, tuple[Any, ...]] = {"engine": ENGINES, "mode": MODES, "rule": RULES, "lanes": LANES}
        for name, allowed in choices.items():
            if getattr(self, name) not in (*allowed, *[None] * (name != "rule")):
                known = ", ".join(map(str, allowed))
                raise BadInput(f"--{name} is one of {known}, not {quote(getattr(self, name))}")
        ranges = {
            "rounds": (0, (1 << COUNTER_BITS) - 2),
            "in_flight": (1, 1 << 24),
            "window": (0, 1 << 24),
            "capacity": (1, MAX_CAPACITY),
        }
        for name, (least, most) in ranges.items():
            value = getattr(self, name)
            if value is not None and (type(value) is not int or not least <= value <= most):
                raise BadInput(f"{_flag(name)} is a whole number from {least} to {most:,}, not {quote(value)}")

        fabric_only = [name for name in ("mode", "rounds", "capacity") if getattr(self, name) is not None]
        fabric_only += ["odometers"] * self.odometers + ["rule sandpile"] * (self.rule == "sandpile")
        if fabric_only and (self.engine == "walker" or self.lanes):
            walker = "--engine walker" if self.engine == "walker" else "--lanes"
            raise BadInput(f"{_flag(fabric_only[0])} is for the fabric, and does not go with {walker}")
        if self.lanes and self.engine == "fabric":
            raise BadInput("--lanes is for the walker, and does not go with --engine fabric")
        if self.rounds is not None and self.rule != "rotor":
            raise BadInput(f"--rounds does not go with --rule {self.rule}")
        if self.mode in ("serial", "burst") and self.rule == "sandpile":
            raise BadInput(f"--rule sandpile has cells of its own, and does not go with --mode {self.mode}")
        if self.mode == "serial" and self.rounds is not None:
            raise BadInput("--rounds moves all chips at once, and does not go with --mode serial")
        if self.in_flight and (self.all_at_once or self.rule == "sandpile"):
            raise BadInput("--in-flight does not go with --mode burst, --rounds or --rule sandpile")
        if self.capacity and not self.all_at_once:
            raise BadInput("--capacity is for --mode burst and --rounds")

    @property
    def all_at_once(self) -> bool:
        """Whether all chips start on their vertices, rather than coming down input lines."""
        return self.mode == "burst" or self.rounds is not None

    @property
    def needs_fabric(self) -> bool:
        asked = self.mode or self.odometers or self.rule == "sandpile" or self.rounds is not None
        return self.engine == "fabric" or bool(asked)

    def chosen(self) -> dict[str, Any]:
        """The rule, and the other options that were given."""
        given = {f.name: getattr(self, f.name) for f in fields(self) if getattr(self, f.name) is not f.default}
        return {"rule": self.rule} | given


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
