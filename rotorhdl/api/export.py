"""Writing a network out: as hardware, as a network file, or as a graph."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Unpack

from .. import files
from ..errors import BadInput, printable, quote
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
    map: files.PathLike | Sequence[files.PathLike] | None = None,
    chips: Chips = None,
    seed: int = 0,
    **options: Unpack[OptionArguments],
) -> None:
    """Write a network as Verilog, RTLIL, a network file or a Graphviz graph.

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
    map : str or path, or a list of them, optional
        For those two parts: where to write the registers' addresses, as ``.json`` or as a C header, ``.h``.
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
    Error
        If Yosys fails.
    """
    suffix = files.require_path(path, "path").suffix.lower()
    if suffix not in _SUFFIXES:
        raise BadInput(f"{printable(path)}: the suffix must be .v, .il, .toml, .json or .dot")
    if part not in (None, *PARTS):
        raise BadInput(f"--part is one of {', '.join(PARTS)}, not {quote(part)}")
    files.require_writable(path)
    maps = _map_files(map, on_bus=part in BUSES and suffix in (".v", ".il"))
    chosen = checked_options(options, seed)

    if suffix in _NETWORK_FILES:
        source = network if isinstance(network, Lattice) else loaded(network, for_rounds=chosen.rounds is not None)
        text = _NETWORK_FILES[suffix](source if chips is None else source.with_chips(chips))
    elif suffix == ".dot":
        text = dot.as_dot(finite(network, chips, chosen.window, chosen.rounds))
    else:
        from ..toolchain import hdl  # Only hardware needs Amaranth.

        ready = finite(network, chips, chosen.window, chosen.rounds)
        plan = chosen_plan(ready, ready.feed(chips), chosen)
        note_standing_left_out(plan, part or plan.default_part)
        write = hdl.as_verilog if suffix == ".v" else hdl.as_rtlil
        text, registers = write(plan, part or plan.default_part)
        for map_file in maps:
            assert registers is not None
            files.write(map_file, map_text(registers, map_file, f"rotorhdl_{part}"))
    files.write(path, text)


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
