"""Waveforms of the watched signals, under the names of their vertices and lines, each with a view for GTKWave."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .. import files
from ..errors import printable, quote
from ..files import PathLike
from ..plan.base import Watch
from ..toolchain.sim.simulator import Words
from .verification import Mismatch

if TYPE_CHECKING:
    from vcd import VCDWriter

_TOP_SCOPE = "rotorhdl"
_CLOCK = "clk"
_CLOCK_NS = 10
_LONGEST_IDENTIFIER = 60
_NO_VALUE = np.iinfo(np.uint64).max  #: that no signal has, so that each one's first is written

# The kinds of signal that belong to lines.
_OF_INPUT_LINES = ("input", "payload", "valid", "ready")
_OF_OUTPUT_LINES = ("tally", "output")

_VIEW_SUFFIX = ".gtkw"
_MOST_TRACES = 256  #: in a group of the view
_MOST_OWNERS = 64  #: that get a group each; the rest are in GTKWave's tree of scopes
_CLOCKS_BEFORE_MISMATCH = 12  #: that the view opens on
_WINDOW_PIXELS = (1200, 700)
_NAMES_PIXELS = 300
_ZOOM = -6.0  #: GTKWave's own measure, at which a clock is wide enough for a few digits


class _Variable(NamedTuple):
    """A watched signal, as the VCD file names it."""

    watch: Watch
    scope: str
    name: str

    @property
    def trace(self) -> str:
        """As GTKWave names it."""
        bits = f"[{self.watch.width - 1}:0]" if self.watch.width > 1 else ""
        return f"{_TOP_SCOPE}.{self.scope}.{self.name}{bits}"


class _Group(NamedTuple):
    """Signals that the view shows together."""

    title: str
    variables: list[_Variable]
    closed: bool = False


def _identifier(name: str, taken: set[str]) -> str:
    """A spelling of ``name`` that is not yet ``taken``, and is from now on.

    VCD has no quoting, so a minus becomes ``m``, and all other odd characters become underscores.
    """
    plain = re.sub(r"[^A-Za-z0-9_]", "_", name.replace("-", "m"))
    identifier = plain[:_LONGEST_IDENTIFIER] or "_"
    while identifier in taken:
        identifier += f"_{len(taken)}"
    taken.add(identifier)
    return identifier


def _variables(watched: Sequence[Watch]) -> list[_Variable]:
    """Each owner has a scope of its own, even if their names are spelt alike."""
    scopes: dict[tuple[str, bool], str] = {}
    in_top_scope = {_CLOCK}
    in_scope: dict[str, set[str]] = {}
    variables = []
    for watch in watched:
        owner = (watch.owner, watch.kind in _OF_OUTPUT_LINES)
        if owner not in scopes:
            scopes[owner] = _identifier(watch.owner, in_top_scope)
        scope = scopes[owner]
        name = _identifier(watch.signal, in_scope.setdefault(scope, set()))
        variables.append(_Variable(watch, scope, name))
    return variables


class Waveform:
    """A VCD file that is being written. Clock n rises at 10 n ns.

    Attributes
    ----------
    mismatch : Mismatch or None
        Set it to have the view open there.
    """

    def __init__(self, writer: VCDWriter, variables: Sequence[_Variable]) -> None:
        self.mismatch: Mismatch | None = None
        self._writer = writer
        self._signals = [
            writer.register_var((_TOP_SCOPE, scope), name, "wire", watch.width) for watch, scope, name in variables
        ]
        self._clock = writer.register_var(_TOP_SCOPE, _CLOCK, "wire", 1)
        self._previous = np.full(len(variables), _NO_VALUE, np.uint64)

    def record(self, first_clock: int, rows: Words) -> None:
        """Add a clock for each of ``rows``, which has the value of each watched signal."""
        for clock, row in enumerate(rows, first_clock):
            rising_edge = clock * _CLOCK_NS
            self._writer.change(self._clock, rising_edge, 1)
            for signal in np.flatnonzero(row != self._previous):
                self._writer.change(self._signals[signal], rising_edge, int(row[signal]))
            self._previous[:] = row
            self._writer.change(self._clock, rising_edge + _CLOCK_NS // 2, 0)


def _groups(variables: Sequence[_Variable], mismatch: Mismatch | None) -> list[_Group]:
    """What differs comes first, then the lines and the rotors, and then each vertex or lane."""

    def of_kinds(*kinds: str) -> list[_Variable]:
        return [variable for variable in variables if variable.watch.kind in kinds]

    groups = []
    if mismatch is not None and mismatch.vertex:
        suspects = [variable for variable in variables if variable.watch.owner == mismatch.vertex]
        groups.append(_Group(f"Mismatch at {quote(mismatch.vertex)}", suspects))
    groups.append(_Group("Input lines", of_kinds(*_OF_INPUT_LINES)))
    groups.append(_Group("Output lines", of_kinds(*_OF_OUTPUT_LINES)))
    groups.append(_Group("Rotors", of_kinds("rotor")))

    by_owner: dict[str, list[_Variable]] = {}
    for variable in variables:
        if variable.watch.kind not in (*_OF_INPUT_LINES, *_OF_OUTPUT_LINES):
            by_owner.setdefault(variable.watch.owner, []).append(variable)
    for owner in list(by_owner)[:_MOST_OWNERS]:
        groups.append(_Group(quote(owner) if owner else "Engine", by_owner[owner], closed=len(by_owner) > 1))
    return [group for group in groups if group.variables]


def _label(watch: Watch) -> str:
    """What the view calls a signal. GTKWave ends a label at a closing brace, and shows only what follows a dot."""
    label = f"{watch.signal} of {quote(watch.owner)}" if watch.owner else watch.signal
    return printable(label).replace("}", ")").replace(".", "·")[:_LONGEST_IDENTIFIER]


def _view(path: PathLike, view_path: Path, variables: Sequence[_Variable], mismatch: Mismatch | None) -> str:
    """GTKWave's save file for the waveform at ``path``."""
    from vcd.gtkw import GTKWSave

    text = io.StringIO()
    view = GTKWSave(text)
    # A save file has no quoting either, and some of its lines name programs to run.
    if os.path.abspath(path).isprintable():
        view.dumpfile(os.fspath(path))
        view.savefile(os.fspath(view_path))
    if mismatch is None or mismatch.clock is None:
        view.zoom_markers(_ZOOM)
    else:
        view.timestart(max(0, mismatch.clock - _CLOCKS_BEFORE_MISMATCH) * _CLOCK_NS)
        view.zoom_markers(_ZOOM, marker=mismatch.clock * _CLOCK_NS)
    view.size(*_WINDOW_PIXELS)
    view.signals_width(_NAMES_PIXELS)
    view.treeopen(_TOP_SCOPE)
    view.trace(f"{_TOP_SCOPE}.{_CLOCK}", datafmt="bin")
    for group in _groups(variables, mismatch):
        with view.group(group.title, closed=group.closed):
            for variable in group.variables[:_MOST_TRACES]:
                view.trace(variable.trace, alias=_label(variable.watch), datafmt="dec")
    return text.getvalue()


def _view_path(path: PathLike) -> Path | None:
    """Where the view of a waveform goes. A device or a pipe has none."""
    path = Path(path)
    if path.exists() and not path.is_file():
        return None
    if path.suffix.lower() == _VIEW_SUFFIX:
        return path.with_name(path.name + _VIEW_SUFFIX)
    return path.with_suffix(_VIEW_SUFFIX)


def require_writable(path: PathLike) -> None:
    """Raise :class:`BadInput` now if the waveform at ``path``, or its view, cannot be written later."""
    files.require_writable(files.require_path(path, "--vcd"))
    if view_path := _view_path(path):
        files.require_writable(view_path)


@contextmanager
def waveform(path: PathLike, watched: Sequence[Watch]) -> Iterator[Waveform]:
    """Write a VCD file at ``path`` of all that is recorded in the block, and GTKWave's save file beside it."""
    from vcd import VCDWriter

    variables = _variables(watched)
    with (
        files.replacing(path) as scratch,
        open(scratch, "w") as file,
        VCDWriter(file, timescale="1 ns", date="") as writer,
    ):
        waves = Waveform(writer, variables)
        yield waves
    if view_path := _view_path(path):
        files.write(view_path, _view(path, view_path, variables, waves.mismatch))
