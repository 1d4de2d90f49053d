"""Writing a network out: as hardware, as a network file, or as a graph."""

from __future__ import annotations

from typing import Unpack

from .. import files
from ..errors import BadInput, printable, quote
from ..formats import dot, network_file
from ..formats.source import Source, loaded
from ..network import Chips, Lattice
from ..plan.options import PARTS, OptionArguments
from .common import checked_options, chosen_plan, finite

_NETWORK_FILES = {".toml": network_file.as_toml, ".json": network_file.as_json}
_SUFFIXES = (".v", ".il", *_NETWORK_FILES, ".dot")


def export(
    network: Source,
    path: files.PathLike,
    *,
    part: str | None = None,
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
        reset. The file's header documents the ports.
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
        write = hdl.as_verilog if suffix == ".v" else hdl.as_rtlil
        text = write(plan, part or plan.default_part)
    files.write(path, text)
