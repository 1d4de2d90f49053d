"""TOML and JSON documents, and checking the shape of their tables."""

from __future__ import annotations

import json
import tomllib
from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from ..errors import BadInput, listing, quote, suggestion
from ..files import PathLike
from .text import read_text, suffix

NUMBER = (int, str, Decimal)
_CALLED = {
    dict: "a table",
    list: "a list",
    str: "text in quotes",
    int: "a whole number",
    bool: "true or false",
    Decimal: "a number",
}


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) != len(pairs):
        raise BadInput(f"the key {quote(Counter(key for key, _ in pairs).most_common(1)[0][0])} appears twice")
    return table


def read_document(path: PathLike, *, as_json: bool = False) -> dict[str, Any]:
    """The file's top table. Decimals are kept exact."""
    text = read_text(path)
    try:
        if as_json or suffix(path) == ".json":
            document = json.loads(text, object_pairs_hook=_no_repeats, parse_float=Decimal)
            if "\\ud" in text.lower():  # JSON can spell half of a surrogate pair, which no file can hold.
                json.dumps(document, ensure_ascii=False, default=str).encode()
        else:
            document = tomllib.loads(text, parse_float=Decimal)
    except json.JSONDecodeError as error:
        cut = " (is the file cut short?)" * (error.pos >= len(text.rstrip()) or "Unterminated" in error.msg)
        raise BadInput(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}{cut}") from None
    except tomllib.TOMLDecodeError as error:
        raise BadInput(f"not valid TOML: {error}") from None
    except UnicodeEncodeError as error:
        raise BadInput(f"{quote(error.object[error.start])} is only half of a character") from None
    except RecursionError:
        raise BadInput("its brackets are nested too deeply") from None
    except BadInput:
        raise
    except (ValueError, ArithmeticError):
        raise BadInput("it holds a number with too many digits") from None
    if not isinstance(document, dict):
        raise BadInput("expected an object, in { }, at the top")
    return document


def require_format(document: Mapping[str, Any], newest: int) -> None:
    version = document.get("format", 1)
    if type(version) is not int or version < 1:
        raise BadInput(f"format must be a version number such as {newest}, not {quote(version)}")
    if version > newest:
        raise BadInput(f"it has format {quote(version)}, newer than the {newest} that this rotorhdl reads; upgrade it")


def require_keys(table: Any, types: Mapping[str, type | tuple[type, ...]], required: tuple[str, ...] = ()) -> None:
    """Every key of ``table`` is known and has the right type, and none of those ``required`` is missing."""
    if not isinstance(table, dict):
        raise BadInput(f"expected a table, not {quote(table)}")
    for key, value in table.items():
        if key not in types:
            hint = suggestion(key, types) or f"; the keys are {listing(types, 20)}"
            raise BadInput(f"unknown key {quote(key)}{hint}")
        wanted = types[key]
        allowed = wanted if isinstance(wanted, tuple) else (wanted,)
        if type(value) not in allowed:
            raise BadInput(f"{key} must be {_CALLED[allowed[-1]]}, not {quote(value)}")
    for key in required:
        if key not in table:
            raise BadInput(f"{f'[{key}]' if types[key] is dict else key} is missing")
