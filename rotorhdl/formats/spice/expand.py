"""From a deck's blocks to one flat schematic."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ...errors import BadInput, quote, suggestion
from ...network.circuit import Resistor
from ...network.resistive import Schematic, Supply
from .cards import Card
from .deck import Block, node_list
from .scope import Scope
from .size import require_expandable
from .sources import Source
from .values import is_rkm

GROUND = "0"

_GROUND_NAMES = ("0", "gnd")
_GLOBAL_PREFIX = "$g_"  #: LTspice's mark of a global node
_NO_OHMS = Fraction(0)
_MODELLED_LETTERS = {
    "r": "resistor",
    "c": "capacitor",
    "l": "inductor",
    "k": "coupling",
    "v": "voltage source",
    "i": "current source",
}
_REFUSED_LETTERS = {
    **dict.fromkeys("qmjz", "a transistor"),
    **dict.fromkeys("efgh", "a controlled source"),
    **dict.fromkeys("sw", "a switch"),
    **dict.fromkeys("tou", "a transmission line"),
    "d": "a diode",
    "b": "a behavioural source",
}
_VALUE_PARAMETERS = ("r", "resistance")
_THERMAL_PARAMETERS = {"tc", "tc1", "tc2", "tce", "temp", "dtemp"}
_NO_MATTER_AT_DC = {"ac", "noisy", "noise", "tol", "pwr", "mfg", "pn", "bv_max"}
_RESISTOR_PARAMETERS = {*_VALUE_PARAMETERS, "m", "scale", *_THERMAL_PARAMETERS, *_NO_MATTER_AT_DC}
_NAME = re.compile(r"\b[^\W\d][\w.]*")
_CAPITAL_M = re.compile(r"[{']?[0-9.]++M(?![eE][gG]|[iI][lL])")


class _Instance(NamedTuple):
    """One use of a subcircuit, or the netlist itself."""

    block: Block
    scope: Scope
    prefix: str  #: of the names of its parts and inner nodes, such as ``X1.``
    port_nodes: dict[str, str]  #: the outer node at each port, by the port's name in lower case
    copies: Fraction  #: in parallel: the product of its ``m`` and those of the instances around it


class _Part(NamedTuple):
    """A part with two nodes, in one instance."""

    card: Card
    scope: Scope
    name: str
    a: str
    b: str
    copies: Fraction
    series_ohms: Fraction  #: ``Rser``, or 0
    parallel_ohms: Fraction  #: ``Rpar``, or 0 if it has none


class Expansion:
    """A netlist with every subcircuit expanded.

    Parameters
    ----------
    netlist : Block
        As :func:`read_deck` gives it.
    between : pair of str, optional
        The nodes between which it is to be measured. The sources are then left out.

    Attributes
    ----------
    schematic : Schematic
        The nodes and parts.
    kinds : Counter of str
        How many parts of each kind the netlist has, such as ``resistor``.
    nodes : int
        How many nodes it names, which leaves out those inside sources.
    remarks : dict of str to list of str
        What the user should be told, and the names of the parts that each remark is about.

    Raises
    ------
    BadInput
        If a part is wrong or cannot be modelled, or the netlist expands past a limit.
    """

    def __init__(self, netlist: Block, *, between: Sequence[str] | None) -> None:
        self.schematic = Schematic()
        self.kinds: Counter[str] = Counter()
        self.nodes = 0
        self.remarks: dict[str, list[str]] = {}
        self._netlist = netlist
        self._between = between
        self._spellings = dict.fromkeys(_GROUND_NAMES, GROUND)
        self._resistor_names: set[str] = set()

        require_expandable(netlist)
        if not netlist.parts:
            raise BadInput("it has no parts; remember that line 1 is the title")
        for name, definitions in netlist.parameters.items():
            if any(_CAPITAL_M.match(definition.expression) for definition in definitions):
                self._remark("in SPICE, M means milli and Meg means mega, so these parameters are thousandths", name)
        scope = Scope(netlist, passed={}, outer=None)
        self._expand(_Instance(netlist, scope, prefix="", port_nodes={}, copies=Fraction(1)))

    def spelling(self, node: str) -> str:
        """The node's name in the schematic. Case does not matter, and a node keeps the spelling that it first had."""
        return self._spellings.get(node.lower(), node)

    def _remark(self, remark: str, name: str) -> None:
        self.remarks.setdefault(remark, []).append(name)

    def _node(self, instance: _Instance, word: str) -> str:
        """The schematic's node for a word of a card. It is added if it is new."""
        name = word.strip('"')
        lowered = name.lower()
        if lowered in instance.port_nodes:
            return instance.port_nodes[lowered]
        is_global = lowered in self._netlist.global_nodes or lowered.startswith(_GLOBAL_PREFIX)
        if not is_global and lowered not in _GROUND_NAMES:
            name = instance.prefix + name
        name = self._spellings.setdefault(name.lower(), name)
        if name not in self.schematic.nodes:
            self.schematic.nodes[name] = None
            self.nodes += 1
        return name

    # Subcircuits

    def _expand(self, instance: _Instance) -> None:
        inner_names: set[str] = set()
        for card, branch in instance.block.parts:
            if not instance.scope.takes(branch):
                continue
            name = instance.prefix + card.words[0]
            try:
                if card.letter != "x":
                    self._add_part(instance, card, name)
                    continue
                inner = self._instantiate(instance, card, name, inner_names)
            except BadInput as error:
                raise BadInput(f"{card.where}: {quote(name)}: {error}") from None
            inner_names.add(name.lower())
            self._expand(inner)

    def _instantiate(self, outer: _Instance, card: Card, name: str, names_taken: set[str]) -> _Instance:
        subcircuit = outer.block.find_subcircuit(card.words[-1])
        if subcircuit is None:
            hint = suggestion(card.words[-1], outer.block.visible_subcircuits())
            raise BadInput(f"it uses the subcircuit {quote(card.words[-1])}, which is not defined{hint}")
        expressions = dict(card.pairs)
        # A subcircuit that has a parameter named m takes it as that, not as a multiplier.
        multiplier = None if "m" in subcircuit.parameters else expressions.pop("m", None)
        copies = _copies(outer, multiplier)
        if name.lower() in names_taken:  # The two would share their inner nodes.
            raise BadInput("another subcircuit has this name")
        port_nodes = self._port_nodes(outer, card, subcircuit)
        passed = {key: outer.scope.value(expression) for key, expression in expressions.items()}
        for key in sorted(passed.keys() - subcircuit.parameters.keys()):
            self._remark("these parameters are passed to subcircuits that do not declare them", f"{name} {key}")
        for key, expression in expressions.items():
            siblings = (passed.keys() - {key}) & set(_NAME.findall(expression.lower()))
            if any(outer.scope.lookup(sibling) != passed[sibling] for sibling in siblings):
                self._remark("these use the caller's parameters, where ngspice uses those passed too", f"{name} {key}")
        return _Instance(subcircuit, Scope(subcircuit, passed, outer.scope), f"{name}.", port_nodes, copies)

    def _port_nodes(self, outer: _Instance, card: Card, subcircuit: Block) -> dict[str, str]:
        words = node_list(card.words[1:-1])
        if len(words) != len(subcircuit.ports):
            raise BadInput(f"it has {len(words)} nodes, but {quote(card.words[-1])} has {len(subcircuit.ports)}")
        nodes = {port.lower(): self._node(outer, word) for port, word in zip(subcircuit.ports, words)}
        for port in _GROUND_NAMES:
            if nodes.get(port, GROUND) != GROUND:
                raise BadInput(f"its port {quote(port)} is both ground and {quote(nodes[port])}; rename the port")
        return nodes

    # Parts

    def _add_part(self, instance: _Instance, card: Card, name: str) -> None:
        copies = _copies(instance, card.pairs.get("m"))
        letter = card.letter
        if letter not in _MODELLED_LETTERS:
            kind = _REFUSED_LETTERS.get(letter, "an unknown kind of part")
            raise BadInput(f"this is {kind}, which a rotor network cannot model")
        self.kinds[_MODELLED_LETTERS[letter]] += 1
        if letter == "k":  # Coupling between inductors does nothing at DC.
            return
        if len(card.words) < 3:
            raise BadInput("it needs two nodes")
        part = _Part(
            card,
            instance.scope,
            name,
            a=self._node(instance, card.words[1]),
            b=self._node(instance, card.words[2]),
            copies=copies,
            series_ohms=_optional_ohms(card, "rser", instance.scope),
            parallel_ohms=_optional_ohms(card, "rpar", instance.scope),
        )

        if letter == "r":
            self._add_resistor(name, part.a, part.b, self._ohms(part) / copies)
        elif letter == "l":
            self._remark("at DC, inductors are wires, with any Rser", name)
            self._add_resistor(name, part.a, part.b, part.series_ohms / copies)
        elif letter == "c":
            self._remark("capacitors carry no direct current, and are left out", name)
        else:
            self._add_source(part)

        if letter in "lci" and part.parallel_ohms:
            ohms = part.parallel_ohms
            if letter == "c":  # What leaks through a capacitor flows through its Rser too.
                ohms += part.series_ohms
            self._add_resistor(f"{name}.rpar", part.a, part.b, ohms / copies)

    def _add_resistor(self, name: str, a: str, b: str, ohms: Fraction) -> None:
        if ohms < 0:
            raise BadInput("this is a negative resistor, which a rotor network cannot model")
        if not ohms:
            self.schematic.wires.append((a, b))
            return
        if name.lower() in self._resistor_names:
            self._remark("these names are used twice, and both parts are kept", name)
            name += f" ({len(self._resistor_names)})"
        self._resistor_names.add(name.lower())
        self.schematic.resistors.append(Resistor(name, a, b, 1 / ohms))

    def _ohms(self, resistor: _Part) -> Fraction:
        """The resistance of one copy."""
        pairs = resistor.card.pairs
        words = resistor.card.after_nodes
        not_models = [word for word in words if word.lower() not in self._netlist.models]
        values = [word for word in not_models if word.lower() != "noiseless"]
        values += [pairs[key] for key in _VALUE_PARAMETERS if key in pairs]
        if not values:
            raise BadInput("it has no value")
        if len(values) > 1:
            raise BadInput(f"expected one value, not {quote(' '.join(values))}")
        if unknown := set(pairs) - _RESISTOR_PARAMETERS:
            raise BadInput(f"its parameter {quote(min(unknown))} is not supported")
        (value,) = values

        has_model = len(not_models) < len(words)
        if has_model or not _THERMAL_PARAMETERS.isdisjoint(pairs):
            self._remark("temperature and models are left out, so these have their nominal values", resistor.name)
        if _CAPITAL_M.match(value):
            self._remark("in SPICE, M means milli and Meg means mega, so these are milliohms", resistor.name)
        if is_rkm(value) and resistor.scope.lookup(value.lower()) is None:
            self._remark(
                "these are read in RKM code, in which 4k7 is 4700 and R47 is 0.47, unlike ngspice's default",
                resistor.name,
            )

        ohms = resistor.scope.value(value)
        if "scale" in pairs:
            ohms *= resistor.scope.value(pairs["scale"])
        return ohms

    def _add_source(self, part: _Part) -> None:
        source = Source(part.card)
        if self._between is not None:
            self._add_passive_source(part, source, self._between)
            return
        amount = source.operating_value(part.scope)
        is_voltage = part.card.letter == "v"
        if source.carries_signal:
            if source.has_dc_value:
                remark = "these sources have their DC values, without their signals"
            elif source.has_waveform:
                remark = "these sources have their values at time 0"
            else:
                remark = "these sources have no DC value or waveform, so are 0"
            self._remark(remark, f"{part.name} = {float(amount):.6g} {'V' if is_voltage else 'A'}")

        where = f"{part.card.where}: {quote(part.name)}"
        if not is_voltage:  # A SPICE current source pushes from its first node, through itself, to its second.
            self.schematic.currents.append(Supply(where, plus=part.b, minus=part.a, amount=amount * part.copies))
        elif amount:
            self._add_voltage_source(part, where, amount)
        else:
            self.schematic.has_dead_sources = True
            self._add_resistor(part.name, part.a, part.b, part.series_ohms / part.copies)

    def _add_passive_source(self, part: _Part, source: Source, between: Sequence[str]) -> None:
        """A source of a plain 0 V is an ammeter, unless it would short the very nodes that are measured."""
        amount = source.dc_value(part.scope)
        is_ammeter = part.card.letter == "v" and not amount and not source.carries_signal
        is_short = not part.series_ohms and {part.a, part.b} == set(map(self.spelling, between))
        if is_ammeter and not is_short:
            self._remark("these sources of 0 V conduct", part.name)
            self._add_resistor(part.name, part.a, part.b, part.series_ohms / part.copies)
        else:
            self._remark("only resistors are measured, so these sources are left out", part.name)

    def _add_voltage_source(self, source: _Part, where: str, volts: Fraction) -> None:
        plus = source.a
        minus = source.b
        if source.series_ohms:
            internal = f"{source.name}.internal"
            self.schematic.nodes[internal] = None
            # The resistor goes on the side away from ground, so that the source stays grounded.
            if plus == GROUND:
                terminal = minus
                minus = internal
            else:
                terminal = plus
                plus = internal
            self._add_resistor(f"{source.name}.rser", internal, terminal, source.series_ohms / source.copies)
        self.schematic.voltages.append(Supply(where, plus, minus, volts))


def _copies(instance: _Instance, multiplier: str | None) -> Fraction:
    """How many of a card stand in parallel, if its ``m`` is this expression."""
    if multiplier is None:
        return instance.copies
    copies = instance.copies * instance.scope.value(multiplier)
    if copies <= 0:
        raise BadInput("m must be above 0")
    return copies


def _optional_ohms(card: Card, key: str, scope: Scope) -> Fraction:
    return scope.value(card.pairs[key]) if key in card.pairs else _NO_OHMS
