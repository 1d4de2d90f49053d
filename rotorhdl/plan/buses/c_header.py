"""A register map as a header for C99 and C++.

Every macro is the prefix, then what it tells, then the register: ``ROTOR_ADDRESS_TALLY_OUT2``. A user's name
always comes last, so it can be no keyword, and cannot turn one kind of macro into another.
"""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import asdict

from .registers import FORMAT, KINDS, WORD_BITS, RegisterMap, Status

_LONGEST_NAME = 40  #: C99 tells macros apart by their first 63 characters

_FUNCTIONS = """\
/* Reads the register at `address`, of `bits` bits, from the core at `base`. A running count is read whole. */
static inline uint64_t {prefix}_read(const volatile uint32_t *base, uint32_t address, unsigned bits)
{{
    uint64_t value = base[address / 4];
    if (bits > 32) {{
        uint64_t high = base[address / 4 + 1];
        value |= high << 32;
    }}
    return value;
}}

/* Writes it, lowest word first. */
static inline void {prefix}_write(volatile uint32_t *base, uint32_t address, unsigned bits, uint64_t value)
{{
    base[address / 4] = value & 0xffffffffu;
    if (bits > 32) {{
        uint64_t high = value >> 32;
        base[address / 4 + 1] = high & 0xffffffffu;
    }}
}}
"""


def identifiers(names: Sequence[str]) -> list[str]:
    """A different end of a macro's name for each of ``names``.

    >>> identifiers(["tally.out2", "rotor.-1,0", "rotor.a b", "rotor.A-B", "rotor.a_b_2"])
    ['TALLY_OUT2', 'ROTOR_M1_0', 'ROTOR_A_B', 'ROTOR_A_B_3', 'ROTOR_A_B_2']
    """
    wanted = [_plain(name) for name in names]
    taken = set(wanted)
    last_number: dict[str, int] = {}
    unique = []
    for plain in wanted:
        if plain not in last_number:
            last_number[plain] = 1
            unique.append(plain)
            continue
        numbered = plain
        while numbered in taken:
            last_number[plain] += 1
            numbered = f"{plain}_{last_number[plain]}"
        taken.add(numbered)
        unique.append(numbered)
    return unique


def _plain(name: str) -> str:
    """Capitals and digits, in groups with one underscore between them: C++ reserves two in a row."""
    signed = re.sub(r"(?<![A-Za-z0-9])-(?=[0-9])", "M", name)
    groups = re.findall(r"[A-Za-z0-9]+", signed)
    return "_".join(groups).upper()[:_LONGEST_NAME].rstrip("_")


def _inert(name: str) -> str:
    """A user's name as a JSON string that can neither open nor close a comment, and holds no trigraph."""
    return json.dumps(name).replace("*", "\\u002a").replace("?", "\\u003f")


def as_c_header(registers: RegisterMap, name: str) -> str:
    """The header for the module ``name``, which gives the prefix of all that it declares."""
    prefix = "_".join(re.findall(r"[A-Za-z0-9]+", name)).upper()
    if not prefix[:1].isalpha():
        prefix = f"CORE_{prefix}".rstrip("_")

    def define(macro: str, value: str, comment: str = "") -> str:
        return f"#define {prefix}_{macro} {value}" + (f" /* {comment} */" if comment else "")

    lines = [
        f"/* The registers of {_inert(registers.title)}, written by rotorhdl.",
        f" * Addresses are in bytes from the core's base. A register of more than {WORD_BITS} bits fills two words,",
        " * lowest first, and is read in that order. */",
        f"#ifndef {prefix}_REGISTERS_H",
        f"#define {prefix}_REGISTERS_H",
        "",
        "#include <stdint.h>",
        "",
        define("FORMAT", str(FORMAT)),
        define("IDENTITY", f"UINT64_C({registers.identity:#018x})", "what the register of that name holds"),
        define("SIZE", f"{registers.size:#x}u", "the bytes of address space that the core takes"),
        "",
        *(define(f"STATUS_{flag.name}", f"{flag.value:#x}u") for flag in Status),
    ]

    ends = dict(zip(registers.registers, identifiers([register.name for register in registers.registers])))
    for kind in KINDS:
        if of_kind := registers.of(kind):
            lines += ["", f"/* {kind.title} ({kind.access}): {kind.meaning} */"]
        for register in of_kind:
            owner = "" if register.owner is None else _inert(register.owner)
            lines.append(define(f"ADDRESS_{ends[register]}", f"{register.address:#x}u", owner))
            lines.append(define(f"BITS_{ends[register]}", f"{register.bits}u"))

    if sites := registers.sites:
        lines += ["", "/* The sites, a word each. X and Y are those of the first, and STRIDE is the bytes of a row. */"]
        for field, value in asdict(sites).items():
            lines.append(define(f"SITES_{field.upper()}", f"({value})"))
        row = f"((y) - {prefix}_SITES_Y) * {prefix}_SITES_STRIDE"
        column = f"((x) - {prefix}_SITES_X) * 4"
        lines.append(define("SITE(x, y)", f"({prefix}_SITES_ADDRESS + {row} + {column})"))
    if registers.standing_offset is not None:
        lines.append(define("STANDING(x, y)", f"({prefix}_SITE(x, y) + {registers.standing_offset})"))

    lines += ["", _FUNCTIONS.format(prefix=prefix.lower()), "#endif", ""]
    return "\n".join(lines)
