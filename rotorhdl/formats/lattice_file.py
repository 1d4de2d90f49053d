"""The ``[lattice]`` form of a network file."""

from __future__ import annotations

from typing import Any

from ..errors import BadInput, place, quote
from ..network import Lattice
from ..network.lattice import COMPASS, FAR, Box, Limit, Region, Steps, parse_site
from ..network.numbers import count, fraction
from .tables import NUMBER, require_keys

_SHAPE: dict[str, Any] = {"steps": list, "x": list, "y": list}
_KEYS: dict[str, Any] = _SHAPE | {
    "radius": int,
    "regions": list,
    "outside": str,
    "outside_value": NUMBER,
    "state": (str, int),
    "seed": int,
    "patch": list,
    "patch_at": str,
    "aggregate": bool,
    "limit": dict,
}


def _steps(steps: list[Any]) -> Steps:
    pairs = [[step, 0] if type(step) is int else step for step in steps]
    for step in pairs:
        if not (isinstance(step, list) and len(step) == 2 and all(type(d) is int for d in step)):
            raise BadInput(f"a step is [dx, dy], or on a line a whole number, not {quote(step)}")
    return tuple((dx, dy) for dx, dy in pairs)


def _box(table: dict[str, Any]) -> Box:
    sides = []
    for axis in "xy":
        ends = table.get(axis, ["-inf", "inf"])
        ends = [{"-inf": -FAR, "inf": FAR}.get(str(end).lower().removesuffix("inity"), end) for end in ends]
        if len(ends) != 2 or any(type(end) is not int or abs(end) > FAR for end in ends) or ends[0] > ends[1]:
            raise BadInput(f"{axis} must be [least, greatest], each a whole number or inf")
        sides += ends
    return Box(*sides)


def from_document(document: dict[str, Any], name: str) -> Lattice:
    require_keys(document, {"format": int, "lattice": dict, "inputs": dict, "outputs": dict}, required=("inputs",))
    sites: dict[str, dict[Any, Any]] = {}
    for key, read in (("inputs", count), ("outputs", fraction)):
        with place(f"[{key}]"):
            sites[key] = {parse_site(site): read(value) for site, value in document.get(key, {}).items()}
            if len(sites[key]) != len(document.get(key, {})):
                raise BadInput("it names one site twice")
    with place("[lattice]"):
        table = document["lattice"]
        require_keys(table, _KEYS)
        regions = []
        for number, region in enumerate(table.get("regions", []), 1):
            with place(f"region {number}"):
                require_keys(region, _SHAPE, required=("steps",))
                regions.append(Region(_box(region), _steps(region["steps"])))
        if not all(isinstance(row, list) and all(type(s) is int for s in row) for row in table.get("patch", [])):
            raise BadInput("patch must be a list of rows of states")
        if not 0 <= table.get("radius", 0) < 1 << 24:
            raise BadInput("radius must be from 0 to 2^24")
        if limit := table.get("limit"):
            require_keys(limit, {"text": str, "value": NUMBER}, required=("text", "value"))
        return Lattice(
            sites["inputs"],
            _steps(table["steps"]) if "steps" in table else COMPASS,
            regions,
            _box(table),
            sinks=sites["outputs"],
            outside_value=fraction(table.get("outside_value", 0)),
            patch_at=parse_site(table.get("patch_at", "0,0")),
            limit=Limit(limit["text"], float(fraction(limit["value"]))) if limit else None,
            name=name,
            **{key: table[key] for key in ("radius", "outside", "state", "seed", "patch", "aggregate") if key in table},
        )


def to_document(lattice: Lattice) -> dict[str, Any]:
    def shape(box: Box, steps: Steps) -> dict[str, Any]:
        ends = [{-FAR: "-inf", FAR: "inf"}.get(end, end) for end in box]
        sides = {axis: pair for axis, pair in zip("xy", (ends[:2], ends[2:])) if pair != ["-inf", "inf"]}
        return {"steps": [list(step) for step in steps], **sides}

    table = shape(lattice.box, lattice.steps) | {"state": lattice.state}
    table |= {key: value for key in ("radius", "outside") if (value := getattr(lattice, key)) is not None}
    optional = {
        "regions": [shape(*region) for region in lattice.regions],
        "outside_value": lattice.outside_value and str(lattice.outside_value),
        "seed": lattice.seed,
        "patch": [[int(state) for state in row] for row in lattice.patch],
        "patch_at": len(lattice.patch) and "{},{}".format(*lattice.patch_at),
        "aggregate": lattice.aggregate,
        "limit": lattice.limit and lattice.limit._asdict(),
    }
    return {
        "lattice": table | {key: value for key, value in optional.items() if value},
        "inputs": {lattice.site_name(site): n for site, n in lattice.sources.items()},
        "outputs": {lattice.site_name(site): str(value) for site, value in lattice.sinks.items()},
    }
