"""The ports that every core has, with the timing of each."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Generic, TypeVar

from amaranth import Value, unsigned
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ...errors import quote
from ...plan.base import Plan, bits_for
from ...plan.state_map import WORD_BITS, StateMap
from ..fabric.fabric import line_named

#: What each port means, and when. A stream's are under its name without the number.
PORTS = {
    "clk": "the clock: every port is sampled and changes at its rising edge",
    "rst": "synchronous reset: one clock of it restores the start state, from any state",
    "run": "clear it to pause; chips stop within a few clocks, or drain from cells that have no queue",
    "ready": "clear from the clock after rst until the start state is back; till then no stream transfers",
    "idle": "ready, and no chip is moving: paused or done. It is set some clocks late, and never too early",
    "done": "every chip has been handed over, or is at rest for good; clear in the clock after an input's transfer",
    "working": "set in as many clocks as had work, some clocks late",
    "overflow": "a count ran over or a chip found no room, so there is no right answer; set until rst",
    "input__payload": "chips for the vertex {line}: any number, 0 too; hold it while valid and not ready",
    "input__valid": "they are on offer; hold it until ready",
    "input__ready": "they are taken in this clock, if on offer; it does not depend on valid",
    "output__payload": "chips, never 0, that left on the line {line} since the last transfer; held until taken",
    "output__valid": "they are on offer; held until ready, and does not depend on it",
    "output__ready": "they are taken in this clock, if on offer; it may stay clear for any time",
    "state__valid": "hold a request until ready; it is served only while run is clear and idle is set",
    "state__write": "the request is a write; that of a state which the vertex does not have changes nothing",
    "state__address": "of a word, as the state map gives it",
    "state__w_data": "the word to write",
    "state__ready": "the request is over in this clock",
    "state__r_data": "the word read, with ready",
}

P_co = TypeVar("P_co", bound=Plan, covariant=True)


def state_signature(words: int) -> wiring.Signature:
    """The port to so many ``words`` of state, seen from whoever asks for them."""
    return wiring.Signature(
        {
            "valid": Out(1),
            "write": Out(1),
            "address": Out(max(1, bits_for(max(words, 1) - 1))),
            "w_data": Out(WORD_BITS),
            "ready": In(1),
            "r_data": In(WORD_BITS),
        }
    )


class CorePorts(wiring.Component, Generic[P_co]):
    """The members of a :class:`Core`, and of each engine's body inside one. :data:`PORTS` gives their timing.

    A body needs no reset logic. The core puts all its registers back to their ``init``, the ``reset_less`` ones
    too, and hides its ports until then. A body with RAM keeps ``ready`` clear until it has filled that.

    Parameters
    ----------
    plan : Plan
    inputs, outputs : mapping of str to int
        The bits of each line's payload, by the name of its vertex or its line, in the order of the ports.
    state_map : VertexMap, SiteMap or None
        What the member ``state`` reaches, if there is to be one.
    """

    def __init__(
        self,
        plan: P_co,
        *,
        inputs: Mapping[str, int],
        outputs: Mapping[str, int],
        state_map: StateMap | None,
    ) -> None:
        self.plan = plan
        self.input_names = list(inputs)
        self.output_names = list(outputs)
        self.state_map = state_map
        #: For each input whose vertex can fill up, the chips that it took and will never place. They are 0 till then.
        self.stranded: dict[str, Value] = {}

        members = {
            "run": In(1, init=1),
            "ready": Out(1),
            "idle": Out(1),
            "done": Out(1),
            "working": Out(1),
            "overflow": Out(1),
        }
        for number, bits in enumerate(inputs.values()):
            members[f"input{number}"] = In(stream.Signature(unsigned(bits)))
        for number, bits in enumerate(outputs.values()):
            members[f"output{number}"] = Out(stream.Signature(unsigned(bits)))
        if state_map is not None:
            members["state"] = In(state_signature(state_map.words))
        super().__init__(members)
        self.inputs: list[stream.Interface] = [getattr(self, f"input{number}") for number in range(len(inputs))]
        self.outputs: list[stream.Interface] = [getattr(self, f"output{number}") for number in range(len(outputs))]

    def input(self, vertex: str) -> stream.Interface:
        """Find an input line by name.

        Parameters
        ----------
        vertex : str
            The vertex that the line feeds.

        Returns
        -------
        stream.Interface
            The member ``input<i>``.

        Raises
        ------
        BadInput
            If no line feeds that vertex. It is a :class:`KeyError` too.
        """
        return line_named(vertex, dict(zip(self.input_names, self.inputs)), "input", owner="core")

    def output(self, line: str) -> stream.Interface:
        """Find an output line by name.

        Parameters
        ----------
        line : str
            One of the network's ``lines``.

        Returns
        -------
        stream.Interface
            The member ``output<i>``.

        Raises
        ------
        BadInput
            If no chip can reach a line of that name. It is a :class:`KeyError` too.
        """
        return line_named(line, dict(zip(self.output_names, self.outputs)), "output", owner="core")

    def port_meanings(self, quoted: Callable[[str], str] = quote) -> dict[str, str]:
        """Say what each port means, and when.

        Parameters
        ----------
        quoted : callable
            Makes the name of a vertex or a line fit to stand in the text.

        Returns
        -------
        dict of str to str
            By the port's name in Verilog, ``clk`` and ``rst`` too.
        """
        lines = {f"input{number}": name for number, name in enumerate(self.input_names)}
        lines |= {f"output{number}": name for number, name in enumerate(self.output_names)}
        meanings = {"clk": PORTS["clk"], "rst": PORTS["rst"]}
        for (member, *rest), _, _ in self.signature.flatten(self):
            meaning = PORTS["__".join([member.rstrip("0123456789"), *rest])]
            if member in lines:
                meaning = meaning.format(line=quoted(lines[member]))
            meanings["__".join([member, *rest])] = meaning
        return meanings
