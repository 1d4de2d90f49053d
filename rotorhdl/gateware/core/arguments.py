"""From what a user gives a core to its plan."""

from __future__ import annotations

import inspect
import os
from collections.abc import Mapping
from typing import Any

from ...errors import BadInput, not_one_of, quote, suggestion
from ...formats.loading import load
from ...formats.source import Source, loaded
from ...network import Lattice, Network
from ...plan.base import Plan
from ...plan.cells import CELL_KINDS
from ...plan.choose import choose_plan
from ...plan.options import OptionArguments, Options, whole_seed

_OF_LOAD = [name for name in inspect.signature(load).parameters if name not in ("spec", "seed", "for_rounds")]
_OF_HARDWARE = list(OptionArguments.__annotations__)
_KNOWN = [*_OF_LOAD, *_OF_HARDWARE, "chips", "seed"]
_RULES = list(dict.fromkeys(kind.rule for kind in CELL_KINDS.values()))


def plan_for(source: Source | Plan, arguments: Mapping[str, Any]) -> Plan:
    """The plan for ``source``, given keyword ``arguments`` of ``load`` and of ``run``.

    Raises :class:`BadInput` if any is wrong, and :class:`DoesNotFit` if no engine will do.
    """
    for name in arguments:
        if name not in _KNOWN:
            raise BadInput(f"a core has no argument {quote(name)}{suggestion(name, _KNOWN)}")
    if isinstance(source, Plan):
        if arguments:
            raise BadInput(f"a plan has its options already, and does not go with {next(iter(arguments))}")
        return source

    options = Options(**_among(arguments, _OF_HARDWARE), seed=whole_seed(arguments.get("seed")))
    if options.rule not in _RULES:
        raise not_one_of("a core's rule", _RULES, options.rule)
    network = _finite(source, _among(arguments, _OF_LOAD), options)
    chips = network.total_chips(network.feed(arguments.get("chips")))
    return choose_plan(network, options, chips)


def _among(arguments: Mapping[str, Any], names: list[str]) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if name in names}


def _finite(source: Source, of_load: Mapping[str, Any], options: Options) -> Network:
    for_rounds = options.rounds is not None
    if isinstance(source, str | os.PathLike):
        network = load(source, seed=options.seed, for_rounds=for_rounds, **of_load)
    else:
        network = loaded(source, for_rounds=for_rounds)
        if of_load:
            raise BadInput(f"{next(iter(of_load))} is for a family or a file, and {network.name} is loaded already")
    if not isinstance(network, Lattice):
        return network
    if options.window is None:
        raise BadInput(f"{network.name} is infinite, so its core needs a window, such as window=20")
    return network.network(options.window)
