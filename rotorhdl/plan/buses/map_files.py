"""The files that tell software where the registers are."""

from __future__ import annotations

from ... import files
from ...errors import BadInput, printable
from .c_header import as_c_header
from .registers import RegisterMap


def map_suffix(path: files.PathLike) -> str:
    """``.json`` or ``.h``. Raises :class:`BadInput` if ``path`` ends in neither."""
    suffix = files.require_path(path, "--map").suffix.lower()
    if suffix not in (".json", ".h"):
        raise BadInput(f"{printable(path)}: a register map's suffix must be .json or .h")
    return suffix


def map_text(registers: RegisterMap, path: files.PathLike, name: str) -> str:
    """What the file at ``path`` is to hold, for the module ``name``. Raises as :func:`map_suffix` does."""
    return registers.as_json() if map_suffix(path) == ".json" else as_c_header(registers, name)
