"""What is claimed of a core whose state is in RAM: all that lies between its ports and its machine.

The machine's outputs may be anything, but that they keep to its :class:`Bounds`. So these claims say nothing of how
chips are routed, nor of the start state's being loaded: only that none is lost on the way in or out.
"""

from __future__ import annotations

from collections.abc import Iterator

from amaranth import Cat

from ....errors import quote
from ...fabric.claims import Claims, Part
from ...fabric.control_claims import wire_part
from ..stream_claims import inlet_part, outlet_part
from .shell import Shell


def shell_parts(shell: Shell) -> Iterator[Part]:
    """Every part that has claims for the time between resets."""
    yield from _wires(shell)
    yield _control_part(shell)
    for number, inlet in enumerate(shell.inlets):
        yield inlet_part(f"inlet {number}", inlet)
    most = shell.machine.bounds.most_leaving
    for name, outlet in zip(shell.output_names, shell.outlets):
        yield outlet_part(f"the outlet of {quote(name)}", outlet, most, shell.most_after_crowding)


def _wires(shell: Shell) -> Iterator[Part]:
    machine = shell.machine
    for name, port, inlet in zip(shell.input_names, shell.inputs, shell.inlets):
        inner = inlet.i
        for start, end in ((port.payload, inner.payload), (port.valid, inner.valid), (inner.ready, port.ready)):
            yield wire_part(shell, f"the input of {quote(name)} reaches its inlet", start, end)
    for number, (inlet, source) in enumerate(zip(shell.inlets, machine.sources)):
        yield wire_part(shell, f"inlet {number} reaches the machine", inlet.o.payload, source.payload)

    for name, port, outlet, leaving in zip(shell.output_names, shell.outputs, shell.outlets, machine.leaving):
        inner = outlet.o
        yield wire_part(shell, f"line {quote(name)} reaches its outlet", leaving, outlet.arriving)
        for start, end in ((inner.payload, port.payload), (inner.valid, port.valid), (port.ready, inner.ready)):
            yield wire_part(shell, f"the outlet of {quote(name)} reaches its output", start, end)


def _control_part(shell: Shell) -> Part:
    machine = shell.machine
    crowded = [outlet.crowded for outlet in shell.outlets]
    holding = [machine.busy, *(inlet.pending for inlet in shell.inlets), *(outlet.occupied for outlet in shell.outlets)]
    taking = [source.ready for source in machine.sources]
    giving = [inlet.o.ready for inlet in shell.inlets]
    handshakes = [signal for port in shell.inputs for signal in (port.valid, port.ready)]

    def state_claims(claims: Claims) -> None:
        claims.always("the core is ready just when its machine is loaded", shell.ready == machine.loaded)
        taken = Cat(ready & shell.ready for ready in taking)
        claims.always("an inlet gives just what a loaded machine takes", Cat(giving) == taken)
        claims.claim("a crowded outlet leaves the machine no room", ~(claims.past(Cat(crowded).any()) & machine.room))
        claims.claim("a pause stops the machine", claims.past(shell.run & shell.ready) | ~machine.go)
        claims.always("done is clear while any part has chips to move", ~(shell.done & Cat(holding).any()))
        transfer = Cat(port.valid & port.ready for port in shell.inputs).any()
        claims.claim("done is clear after a transfer on an input", ~(claims.past(transfer) & shell.done))

    watched = [shell.ready, shell.run, shell.done, machine.loaded, machine.room, machine.go]
    watched += [*crowded, *holding, *taking, *giving, *handshakes]
    return Part("the core's control", [shell], watched, state_claims, kind="shell", nested=False)
