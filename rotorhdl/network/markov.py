"""Markov chains as rotor-router networks: states are vertices, and absorbing states are output lines."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction

from .. import progress
from ..errors import BadInput, listing, printable, quote, suggestion
from .graph import Network, require_size
from .resistive import default_chips, shares

Rows = Mapping[str, Mapping[str, Fraction]]  #: state: next state: probability or count

_MOST_ROUNDING = Fraction(2, 100)


def _rounding_allows(row: Mapping[str, Fraction], whole: int) -> bool:
    """Whether the row's sum could be ``whole`` but for its entries' rounding to so many decimals, or digits."""
    miss = abs(sum(row.values(), Fraction(0)) - whole)
    if miss > _MOST_ROUNDING * whole:
        return False
    decimals = next((d for d in range(6) if all((p * 10**d).denominator == 1 for p in row.values())), 6)
    if miss < Fraction(len(row), 2 * 10**decimals):
        return True
    written = [(Decimal(p.numerator) / p.denominator).normalize() for p in row.values()]
    digits = max(len(p.as_tuple().digits) for p in written)
    return digits >= 3 and miss < sum(Fraction(10) ** (p.adjusted() + 1 - digits) for p in written) / 2


def _require_stochastic(rows: Rows, where: Mapping[str, str], name: str, counts_allowed: bool) -> None:
    sums = {state: sum(row.values()) for state, row in rows.items()}
    if counts_allowed and any(total > 1 for total in sums.values()):
        if all(p.denominator == 1 for row in rows.values() for p in row.values()):
            return
        if all(_rounding_allows(row, 100) for row in rows.values()):
            progress.note(f"{printable(name)}: every row adds up to about 100, so the entries are taken as percentages")
            return
    off = [state for state, total in sums.items() if total != 1]
    for state in off:
        if not _rounding_allows(rows[state], 1):
            columns: dict[str, Fraction] = {}
            for row in rows.values():
                for to, p in row.items():
                    columns[to] = columns.get(to, 0) + p
            transposed = len(columns) > 1 and all(abs(total - 1) <= _MOST_ROUNDING for total in columns.values())
            hint = "; its columns do, so transpose it" if transposed else "; name it with --absorb" * (not rows[state])
            raise BadInput(
                f"{where.get(state, '')}the row of {quote(state)} adds up to {float(sums[state]):.6g}, not 1{hint}"
            )
    if off:
        progress.note(f"{printable(name)}: the rows of {listing(off)} miss 1 by rounding, and were normalised")


def chain(
    rows: Rows,
    states: Sequence[str],
    start: str | None,
    absorb: Sequence[str] = (),
    *,
    where: Mapping[str, str] | None = None,
    kind: str = "either",
    precision: int,
    name: str,
) -> Network:
    """The network whose estimate is the chance of ending in the first absorbing state.

    A state absorbs if it has no row, if its row leads only to itself, or if ``absorb`` names it. ``kind`` is
    ``probabilities``, ``weights`` (any sums will do) or ``either`` (whole numbers are counts). ``where`` has
    a prefix for messages about each row.
    """
    require_size(len(states))
    known, where = set(states), where or {}
    if start is None:
        raise BadInput(f"say where the chain starts with --start STATE; the states are {listing(states)}")
    for flag, state in (("--start", start), *(("--absorb", state) for state in absorb)):
        if state not in known:
            hint = suggestion(state, states) or f"; the states are {listing(states)}"
            raise BadInput(f"{flag}: there is no state {quote(state)}{hint}")
    for state, row in rows.items():
        if negative := [to for to, p in row.items() if p < 0]:
            raise BadInput(f"{where.get(state, '')}the entry from {quote(state)} to {quote(negative[0])} is negative")
    named = dict.fromkeys(absorb)
    moving = {state: {to: p for to, p in row.items() if p} for state, row in rows.items() if state not in named}
    if kind != "weights":
        _require_stochastic(moving, where, name, counts_allowed=kind == "either")
    moving = {state: row for state, row in moving.items() if set(row) - {state}}
    lines = [*named, *(state for state in states if state not in moving and state not in named)]
    if not lines:
        raise BadInput("no state absorbs, so no chip would ever leave; name one with --absorb STATE")
    if start not in moving:
        raise BadInput(f"--start: {quote(start)} absorbs, so the chain ends there at once")
    if rowless := [state for state in lines if state not in rows and state not in named]:
        progress.note(f"{printable(name)}: no transitions are given from {listing(rowless)}, so chips end there")
    try:
        return Network.from_rotors(
            {state: shares(row.items()) for state, row in moving.items()},
            inputs={start: default_chips(len(moving))},
            outputs={line: int(line == lines[0]) for line in lines},
            quantity=f"chance of {lines[0]}",
            precision=precision,
            name=name,
        )
    except BadInput as error:
        raise BadInput(str(error).replace("an output line", "an absorbing state; name one with --absorb")) from None
