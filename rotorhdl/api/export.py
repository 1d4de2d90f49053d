"""Writing a network out: as hardware, as a network file, or as a graph."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

from .. import files, progress
from ..errors import BadInput, not_one_of, printable
from ..formats import dot, network_file
from ..formats.source import Source, loaded
from ..network import Chips, Lattice
from ..plan.buses.map_files import map_suffix, map_text
from ..plan.options import BUSES, PARTS, OptionArguments
from .common import checked_options, chosen_plan, finite
from .standing import note_standing_left_out

_NETWORK_FILES = {".toml": network_file.as_toml, ".json": network_file.as_json}
_SUFFIXES = (".v", ".il", *_NETWORK_FILES, ".dot")


def export(
    network: Source,
    path: files.PathLike,
    *,
    part: str | None = None,
    name: str | None = None,
    map: files.PathLike | Sequence[files.PathLike] | None = None,
    testbench: files.PathLike | None = None,
    chips: Chips = None,
    seed: int = 0,
    **options: Unpack[OptionArguments],
) -> None:
    """Write a network as Verilog, RTLIL, a network file or a Graphviz graph.

    >>> rotorhdl.export("grid:3", "grid.toml", chips=20)
    >>> rotorhdl.run("grid.toml").outputs
    {'out1': 12, 'out2': 8}
    >>> rotorhdl.export("grid:3", "core.v", part="core", testbench="core_tb.v")

    Parameters
    ----------
    network : Network, Lattice, str or path
        A network, or what :func:`load` takes.
    path : str or path
        Its suffix says what to write: ``.v``, ``.il``, ``.toml``, ``.json`` or ``.dot``.
    part : str, optional
        For hardware: the bare ``fabric`` (the default where chips come down its input lines), the ``engine``
        with its counters and bus, the ``top`` with its UART, or the ``core``, which has back-pressure and a full
        reset. ``wishbone`` and ``axi`` are the core behind registers. The file's header documents the ports.
    name : str, optional
        For hardware: the top module's name, and the start of every other's. By default ``rotorhdl_<part>``.
    map : str or path, or a list of them, optional
        For those two parts: where to write the registers' addresses, as ``.json`` or as a C header, ``.h``.
    testbench : str or path, optional
        With a ``.v`` of a core, on a bus or not, or of a bare fabric: where to write a Verilog testbench that feeds it
        ``chips``, and checks it against the golden model's answer.
    chips : number or mapping, optional
        A network file's default chips. For hardware, they size only what depends on them.
    seed : int
        With which the dice of a core or a bare fabric start, under random routing.
    **options
        Choose the hardware, as for :func:`run`.

    Raises
    ------
    BadInput
        If the network or an argument is wrong, or ``path`` cannot be written.
    DoesNotFit
        If the network is too large for the engine.
    """
    suffix = files.require_path(path, "path").suffix.lower()
    if suffix not in _SUFFIXES:
        raise BadInput(f"{printable(path)}: the suffix must be .v, .il, .toml, .json or .dot")
    if part not in (None, *PARTS):
        raise not_one_of("--part", PARTS, part)
    if name is not None and suffix not in (".v", ".il"):
        raise BadInput("--name is for hardware, in a file that ends in .v or .il")
    files.require_writable(path)
    maps = _map_files(map, on_bus=part in BUSES and suffix in (".v", ".il"))
    if testbench is not None:
        _require_testbench_file(testbench, path)
    chosen = checked_options(options, seed)

    warning = None
    if suffix in _NETWORK_FILES:
        source = network if isinstance(network, Lattice) else loaded(network, for_rounds=chosen.rounds is not None)
        text = _NETWORK_FILES[suffix](source if chips is None else source.with_chips(chips))
    elif suffix == ".dot":
        text = dot.as_dot(finite(network, chips, chosen.window, chosen.rounds))
    else:
        from ..toolchain import hdl  # Only hardware needs Amaranth.

        ready = finite(network, chips, chosen.window, chosen.rounds)
        plan = chosen_plan(ready, ready.feed(chips), chosen)
        part = part or plan.default_part
        note_standing_left_out(plan, part)
        if testbench is not None:
            hdl.require_testbench(part)
        hardware = hdl.Export(plan, part, name, chosen)
        text = hardware.as_verilog() if suffix == ".v" else hardware.as_rtlil()
        warning = hardware.warning
        if testbench is not None:
            from .testbench import golden_answer

            files.write(testbench, hardware.testbench(golden_answer(plan, ready.feed(chips), chosen)))
        for map_file in maps:
            assert hardware.registers is not None
            files.write(map_file, map_text(hardware.registers, map_file, hardware.name))
    files.write(path, text)
    if warning:
        progress.note(warning)


def _require_testbench_file(testbench: files.PathLike, design: files.PathLike) -> None:
    if files.require_path(testbench, "--testbench").suffix.lower() not in (".v", ".sv"):
        raise BadInput(f"{printable(testbench)}: the suffix of a testbench must be .v or .sv")
    if Path(design).suffix.lower() != ".v":
        raise BadInput("--testbench is for Verilog, in a file that ends in .v")
    if os.path.realpath(testbench) == os.path.realpath(design):
        raise BadInput(f"{printable(testbench)}: the testbench needs a file of its own")
    files.require_writable(testbench)


def _map_files(given: files.PathLike | Sequence[files.PathLike] | None, on_bus: bool) -> list[files.PathLike]:
    """The files that ``map`` names. Raises :class:`BadInput` unless each can be written."""
    if given is None:
        return []
    paths = list(given) if isinstance(given, list | tuple) else [files.require_path(given, "--map")]
    for path in paths:
        map_suffix(path)
        files.require_writable(path)
    if paths and not on_bus:
        raise BadInput("--map needs --part wishbone or --part axi, written as .v or .il")
    return paths
