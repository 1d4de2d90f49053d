"""Names that every Verilog tool takes, and users' text inside comments."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Iterable

from ...errors import BadInput, quote

#: Between the top module's name and the rest of another module's.
SEPARATOR = "__"

_LONGEST_MODULE_NAME = 64
_LONGEST_WORD = 24
_LONGEST_QUOTATION = 1000  #: Each character may take 12 to write, and Icarus reads no comment of over 16,384.

#: Those of SystemVerilog, as which Verilator reads every file, with its built-in classes and Icarus's own few.
KEYWORDS = frozenset(
    """
    accept_on alias always always_comb always_ff always_latch and assert assign assume automatic before begin bind bins
    binsof bit bool break buf bufif0 bufif1 byte case casex casez cell chandle checker class clocking cmos config const
    constraint context continue cover covergroup coverpoint cross deassign default defparam design disable dist do edge
    else end endcase endchecker endclass endclocking endconfig endfunction endgenerate endgroup endinterface endmodule
    endpackage endprimitive endprogram endproperty endsequence endspecify endtable endtask enum event eventually expect
    export extends extern final first_match for force foreach forever fork forkjoin function generate genvar global
    highz0 highz1 if iff ifnone ignore_bins illegal_bins implements implies import incdir include initial inout input
    inside instance int integer interconnect interface intersect join join_any join_none large let liblist library
    local localparam logic longint macromodule mailbox matches medium modport module nand negedge nettype new nexttime
    nmos nor noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge primitive priority
    process program property protected pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure rand
    randc randcase randsequence rcmos real realtime ref reg reject_on release repeat restrict return rnmos rpmos rtran
    rtranif0 rtranif1 s_always s_eventually s_nexttime s_until s_until_with scalared semaphore sequence shortint
    shortreal showcancelled signed small soft solve specify specparam static std string strong strong0 strong1 struct
    super supply0 supply1 sync_accept_on sync_reject_on table tagged task this throughout time timeprecision timeunit
    tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union unique unique0 unsigned until until_with
    untyped use uwire var vectored virtual void wait wait_order wand weak weak0 weak1 while wildcard wire with within
    wone wor wreal xnor xor
    """.split()
)


class Namespace:
    """Gives out identifiers, none of them twice, and none that is a keyword or is ``taken``."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(taken)
        self._last_number: dict[str, int] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._taken

    def claim(self, wanted: str) -> str:
        """``wanted`` if that is free, or else with a number from 2 up."""
        stem = f"{wanted}_" if wanted in KEYWORDS else wanted
        name = stem
        while name in self._taken:
            number = self._last_number[stem] = self._last_number.get(stem, 1) + 1
            name = f"{stem.rstrip('_')}_{number}"
        self._taken.add(name)
        return name


def require_module_name(name: object) -> None:
    """Raise :class:`BadInput` unless ``name`` can be that of a module."""
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        raise BadInput(f"--name is an ASCII letter, then letters, digits and underscores, not {quote(name)}")
    if name in KEYWORDS:
        raise BadInput(f"--name cannot be {quote(name)}, which is a keyword of Verilog or SystemVerilog")
    if len(name) > _LONGEST_MODULE_NAME:
        raise BadInput(f"--name has at most {_LONGEST_MODULE_NAME} characters, not {len(name):,}")


def word_for(text: str) -> str:
    """Any text as a short part of an identifier. It may start with a digit, and other texts may give the same.

    >>> [word_for(text) for text in ("-1,2", "V+", "Zürich-Nord", "α", "東", "???")]
    ['m1_2', 'Vp', 'Zurich_Nord', 'alpha', 'u6771', 'unnamed']
    """
    signed = re.sub(r"(?<![^\W_])[-−]|[-−]$", "m", text).replace("+", "p")
    spelled = "".join(map(_in_ascii, unicodedata.normalize("NFKD", signed)))
    joined = "_".join(re.findall(r"[A-Za-z0-9]+", spelled))
    return joined[:_LONGEST_WORD].rstrip("_") or "unnamed"


def _in_ascii(character: str) -> str:
    if character.isascii():
        return character
    if unicodedata.combining(character):
        return ""
    title = unicodedata.name(character, "")
    if title.startswith("GREEK") and character.isalpha():
        return f" {title.split()[-1].lower()} "
    return f" u{ord(character):04x} " if character.isalnum() else " "


def snake_case(name: str) -> str:
    """A class's name as a module's."""
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", name.strip("_")).lower()


def inert(text: str) -> str:
    """A user's text inside a comment: one line of ASCII, with nothing that a tool could take for a directive.

    It is a string of JSON, so it can be read back exactly. Of a very long text it has the start, and dots follow it.
    """
    quoted = json.dumps(text[:_LONGEST_QUOTATION])
    escaped = re.sub(r"[*`\x7f ]", lambda found: f"\\u{ord(found[0]):04x}", quoted)
    return escaped if len(text) <= _LONGEST_QUOTATION else f"{escaped}..."
