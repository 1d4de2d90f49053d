"""Which of a result's estimates are worth a person's reading, and their text. The JSON has them all."""

from __future__ import annotations

from fractions import Fraction

from ..digits import with_bound
from ..network import Network, Result
from ..network.named_array import Table
from ..network.numbers import total
from ..theory.measure import possible_values


def _narrows(bound: float | None, span: Fraction | int) -> bool:
    """Whether an estimate does better than to name the middle of a range that is known without a run."""
    return bound is None or 2 * bound < span


def _span(network: Network) -> Fraction:
    """Of all that the estimate could be."""
    values = possible_values(network)
    return abs(network.scale) * (max(values) - min(values)) if values else Fraction(0)


def has_unknown(network: Network) -> bool:
    """Whether there is anything to estimate. There is not if every chip is worth the same, or the aim is a shape."""
    if network.keeps or network.endless:
        return False
    return network.read_from_odometer or _span(network) > 0


def says_something(network: Network, bound: float | None) -> bool:
    """Whether an estimate with this ``bound`` tells more of ``network`` than was known without a run."""
    if not has_unknown(network):
        return False
    if network.sourced:  # A voltage has no range of its own.
        return True
    return _narrows(bound, 1 if network.long_run else _span(network))


def _is_about_its_final_state(result: Result) -> bool:
    """Whether it is a sandpile, an aggregate or a run in rounds that measures nothing, or has barely begun to."""
    if not isinstance(result.standing, Table):
        return False
    network = result.network
    if result.how.get("rounds") is not None:
        return sum(result.outputs.values()) < total(result.standing.array)
    return not has_unknown(network) and not network.quantity


def shows_estimate(result: Result) -> bool:
    """Whether :func:`figures` has the result's own estimate."""
    if result.estimate is None or _is_about_its_final_state(result):
        return False
    return says_something(result.network, result.bound)


def figures(result: Result) -> list[tuple[str, str]]:
    """The estimate, the resistance and the moves per chip, each after its label. The user names the first."""
    network = result.network
    found = result.measurements
    rows = []
    if result.estimate is not None and shows_estimate(result):
        rows.append((network.quantity or "estimate", with_bound(result.estimate, result.bound, network.unit)))
        if _is_told_from_zero(result, "resistance"):
            rows.append(("resistance", with_bound(found["resistance"], found.get("resistance_bound"), "ohm")))
    if network.may_never_end:
        rows.append(("moves per chip", "infinite"))
    elif _is_told_from_zero(result, "moves_per_chip") and not _is_about_its_final_state(result):
        rows.append(("moves per chip", with_bound(found["moves_per_chip"], found.get("moves_per_chip_bound"))))
    return rows


def voltage(result: Result, node: str) -> str:
    """One voltage is also the estimate, whose bound is derived in another way. It reads the same in both places."""
    if result.estimate is not None and result.network.quantity == f"V({node})":
        return with_bound(result.estimate, result.bound, "V")
    found = result.measurements
    return with_bound(found["voltages"][node], found.get("voltage_bounds", {}).get(node), "V")


def _is_told_from_zero(result: Result, key: str) -> bool:
    value = result.measurements.get(key)
    return value is not None and result.measurements.get(f"{key}_bound", 0) < value


def left_out_for_its_bound(result: Result) -> str | None:
    """What to call the figure that the run was made for, if :func:`figures` lacks it only for want of chips."""
    network = result.network
    if result.refusal or result.how.get("rounds") is not None:
        return None
    if result.estimate is not None and has_unknown(network) and not shows_estimate(result):
        return "figure"
    if _is_lost_in_its_bound(result, "resistance"):
        return "resistance"
    # A chain with one end has only its length to tell.
    is_about_its_length = not has_unknown(network) and network.window is None and not _is_about_its_final_state(result)
    if is_about_its_length and _is_lost_in_its_bound(result, "moves_per_chip"):
        return "figure"
    return None


def _is_lost_in_its_bound(result: Result, key: str) -> bool:
    return bool(result.measurements.get(key)) and not _is_told_from_zero(result, key)


def _share(value: float, bound: float | None) -> str:
    return with_bound(value, bound) if _narrows(bound, 1) else ""


def long_run_share(result: Result, state: str) -> str:
    """Of the time that a chain spends in ``state``; or nothing."""
    found = result.measurements
    return _share(found["stationary"][state], found.get("stationary_bounds", {}).get(state))


def chance(result: Result, line: str) -> str:
    """Of leaving on ``line``; or nothing, as when it is the only one."""
    if len(result.outputs) == 1 or _is_about_its_final_state(result):
        return ""
    found = result.measurements
    if "exact_chances" in found:
        return str(found["exact_chances"][line])
    if "chances" in found:
        return _share(found["chances"][line], found.get("chance_bounds", {}).get(line))
    return ""
