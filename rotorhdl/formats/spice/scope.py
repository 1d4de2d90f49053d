"""The parameters and functions that an expression can see."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from ...errors import BadInput, place, quote
from .conditions import Branch, Choice, condition
from .deck import Block, Definition
from .expressions import evaluate
from .functions import Lazy, call_built_in, wrong_arguments

#: The most characters that the bodies of functions may add, since a few lines can ask for billions of calls.
MAX_CALLED_IN_EXPRESSION = 100_000
MAX_CALLED_IN_NETLIST = 50_000_000
MAX_CALL_DEPTH = 64


@dataclass
class _Called:
    """The characters in the bodies of all the functions that have been called."""

    in_netlist: int = 0
    in_expression: int = 0

    def add(self, function: Definition) -> None:
        self.in_netlist += len(function.expression)
        self.in_expression += len(function.expression)
        if self.in_expression > MAX_CALLED_IN_EXPRESSION or self.in_netlist > MAX_CALLED_IN_NETLIST:
            raise BadInput(
                f"functions expand past the limit of {MAX_CALLED_IN_EXPRESSION:,} characters in one value, "
                f"or {MAX_CALLED_IN_NETLIST:,} in all"
            )


class Scope:
    """The parameters of one instance of a ``block``, each worked out when it is first needed.

    Values ``passed`` to the instance come first, then the block's own, then those of the ``outer`` scope.
    """

    def __init__(self, block: Block, passed: dict[str, Fraction], outer: Scope | None) -> None:
        self._block = block
        self._values = dict(passed)
        self._outer = outer
        self._begun: set[str] = set()
        self._branches_taken: dict[Choice, int | None] = {}
        self._being_chosen: set[Choice] = set()
        self._functions: dict[str, Definition | None] = {}
        self.called: _Called = outer.called if outer else _Called()

    def value(self, text: str) -> Fraction:
        """The value of a number, a parameter or an expression. Raises :class:`BadInput` if it has none."""
        self.called.in_expression = 0
        return evaluate(text, self)

    def lookup(self, name: str) -> Fraction | None:
        """The value of the parameter with this lower-case name, or ``None`` if there is no such parameter."""
        if name in self._values:
            return self._values[name]
        # A parameter that is defined by its own name means the one from outside.
        refers_to_itself = name in self._begun
        definition = None if refers_to_itself else self._in_force(self._block.parameters.get(name, ()))
        if definition is None:
            outer_value = self._outer.lookup(name) if self._outer else None
            if outer_value is None and refers_to_itself:
                raise BadInput(f"the parameter {quote(name)} depends on itself")
            return outer_value
        self._begun.add(name)
        try:
            self._values[name] = evaluate(definition.expression, self)
        except BadInput as error:
            if str(error).endswith("]"):  # It names the innermost parameter already.
                raise
            raise BadInput(f"{error} [the parameter {quote(name)}, {definition.where}]") from None
        return self._values[name]

    def parameters(self) -> list[str]:
        """The names of the parameters that it can see, but for those under an ``.if``, which may not count."""
        own = [name for name, definitions in self._block.parameters.items() if definitions[0].branch is None]
        return [*self._values, *own, *(self._outer.parameters() if self._outer else ())]

    def call(self, name: str, arguments: Sequence[Lazy]) -> Fraction:
        """The value of the function with this lower-case name."""
        return _Call(self, {}, begun=()).call(name, arguments)

    def function(self, name: str) -> Definition | None:
        """The netlist's own function of this lower-case name, if it has one."""
        if name not in self._functions:
            own = self._in_force(self._block.functions.get(name, ()))
            self._functions[name] = own or (self._outer.function(name) if self._outer else None)
        return self._functions[name]

    def takes(self, branch: Branch | None) -> bool:
        """Whether the cards in a branch of the block count in this instance."""
        if branch is None:
            return True
        choice = branch.choice
        if choice not in self._branches_taken:
            if choice in self._being_chosen:
                raise BadInput(f"the .if of {choice.cards[0].where} depends on what is defined inside it")
            self._being_chosen.add(choice)
            self._branches_taken[choice] = self._first_that_holds(choice) if self.takes(choice.outer) else None
        return self._branches_taken[choice] == branch.number

    def _first_that_holds(self, choice: Choice) -> int | None:
        for number, card in enumerate(choice.cards):
            text = condition(card)
            with place(card.where):
                if text is None or self.value(text):
                    return number
        return None

    def _in_force(self, definitions: Sequence[Definition]) -> Definition | None:
        """The last that is not in a branch which this instance passes over."""
        return next((definition for definition in reversed(definitions) if self.takes(definition.branch)), None)


@dataclass(frozen=True)
class _Call:
    """What a function's body sees. ngspice pastes a body in, so that is its arguments and all that its caller sees."""

    scope: Scope
    arguments: Mapping[str, Lazy]
    begun: tuple[str, ...]  #: the functions that are being worked out

    def lookup(self, name: str) -> Fraction | None:
        return self.arguments[name]() if name in self.arguments else self.scope.lookup(name)

    def parameters(self) -> list[str]:
        return [*self.arguments, *self.scope.parameters()]

    def call(self, name: str, arguments: Sequence[Lazy]) -> Fraction:
        function = self.scope.function(name)
        if function is None:
            return call_built_in(name, arguments)
        if name in self.begun:
            raise BadInput(f"the function {quote(name)} of {function.where} calls itself")
        if len(self.begun) >= MAX_CALL_DEPTH:
            raise BadInput(f"functions call each other more than {MAX_CALL_DEPTH} deep")
        if len(arguments) != len(function.arguments):
            raise wrong_arguments(name, arguments)
        self.scope.called.add(function)
        passed = {key: cache(argument) for key, argument in zip(function.arguments, arguments)}
        return evaluate(function.expression, _Call(self.scope, {**self.arguments, **passed}, (*self.begun, name)))
