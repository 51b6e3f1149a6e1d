"""A tree and its run, in words and as the facts that JSON outputs hold."""

import math
import warnings
from collections.abc import Sequence

import numpy as np

from mpbh._core.support.budget import WorkBudget
from mpbh.formats.plan_columns import length_unit, power_unit, without_nan
from mpbh.instance import Instance, instance_of
from mpbh.model.problem import Problem
from mpbh.result import Result
from mpbh.review.advice import narrowing_the_gap
from mpbh.review.changes import change_entries
from mpbh.review.delivery import delivery_entries
from mpbh.review.entries import Entry, Line, Name, as_text, counted, series
from mpbh.review.facts import Facts
from mpbh.review.hardware import hardware_entries, is_weighted
from mpbh.review.survival import failure_entries
from mpbh.solving.state import OPTIMAL_GAP
from mpbh.tree import Tree, plan_of

_EXPENSIVE_NODES_SHOWN = 3
_LEVELS_IN_A_LINE = 4
_STEPS_IN_A_HURRY = 25e6  # about a quarter of a second
_ENDINGS = {
    "time_limit": "; stopped at the time limit",
    "interrupted": "; interrupted, and this is the best tree so far",
}


def is_optimal(result: Result) -> bool:
    return result.stop_reason == "optimal" or result.gap <= OPTIMAL_GAP


def hops_used(problem: Problem, tree: Tree) -> int:
    """What the bound limits: the hops across the tree, or down from the gateways."""
    return int(tree.level.max()) if problem.gateways else tree.hops


def has_ranges(instance: Instance) -> bool:
    """False for a matrix of costs or losses, whose links have no length."""
    return instance.points is not None or instance.exponent != 1


def problem_of(plan: Tree | Result) -> Problem:
    return plan_of(plan.tree if isinstance(plan, Result) else plan).problem


def tree_facts(problem: Problem, tree: Tree) -> Facts:
    instance = instance_of(problem.network)
    return {
        "n": instance.n,
        "power": tree.power,
        "hops": hops_used(problem, tree),
        "max_hops": problem.max_hops,
        "gateway": None if problem.gateway is None else instance.names[problem.gateway],
        "max_depth": problem.max_depth,
        "exponent": instance.exponent,
        "max_range": instance.max_range,
    }


def node_facts(tree: Tree, hurried: bool = False) -> Facts:
    problem = problem_of(tree)
    facts = {
        "tx_dbm": without_nan(tree.tx_dbm),
        "margin_db": without_nan(tree.margin_db),
        "spare_parents": _quick_spare_parents(tree) if hurried else tree.spare_parents.tolist(),
    }
    if problem.network.survey is not None:
        facts["delivery"] = tree.delivery.tolist()
    if problem.survive:  # without a radio, nothing else says what the backup links need
        facts["node_power"] = tree.node_power.tolist()
    return facts


def _quick_spare_parents(tree: Tree) -> Sequence[int | None]:
    """A search's first tree may be a star, whose billions of spare parents hold up Ctrl-C."""
    with WorkBudget(_STEPS_IN_A_HURRY, lambda: False) as budget:
        return list(plan_of(tree).count_spare_parents(budget).tolist())
    warnings.warn("the spare parents are left uncounted, to end quickly", stacklevel=1)
    return [None] * len(tree.parent)


def run_facts(result: Result) -> Facts:
    keys = "algorithm", "settings", "seed", "seconds", "stop_reason", "lower_bound", "gap"
    return tree_facts(problem_of(result), result.tree) | {key: getattr(result, key) for key in keys}


def describe_tree(problem: Problem, tree: Tree, review: Facts) -> list[str]:
    return as_text(tree_entries(problem, tree, review))


def describe_run(result: Result, review: Facts | None = None) -> list[str]:
    return as_text(run_entries(result, review or {}))


def tree_entries(problem: Problem, tree: Tree, review: Facts) -> list[Entry]:
    total = "sending current" if review.get("unit") == "mA" else "power"
    total = "weighted " * is_weighted(review) + total
    nodes = counted(problem.n, "node")
    if leaves := len(instance_of(problem.network).leaves):
        nodes += f", with {counted(leaves, 'leaf', 'leaves')}"
    entries = [
        Entry("", [f"W = {tree.power:.9g}{_unit(problem)}, the total {total} of {nodes}"]),
        Entry("Hops", [_hops(problem, tree)]),
    ]
    if "radio" in review:
        entries += [
            Entry("Budget", _budget(problem, review)),
            *hardware_entries(review),
            Entry("Levels", _levels(problem, review)),
            Entry("Saving", _savings(tree, review)),
        ]
    return [
        *entries,
        *change_entries(review),
        Entry("Top cost", _most_expensive(tree)),
        *_risks(review),
    ]


def run_entries(result: Result, review: Facts) -> list[Entry]:
    problem = problem_of(result)
    least = "current" if power_unit(result.instance) == "mA" else "power"
    rival = "plan that survives" if problem.survive else "tree"
    quality = [f"proven optimal: no {rival} needs less {least}"]
    if not is_optimal(result):
        quality = ["not proven optimal"]
        if result.lower_bound > 0:
            quality[0] += f"; no {rival} can have W below {result.lower_bound:.6g}{_unit(problem)}"
            quality += ["(a proven floor, not an estimate: the best plan may lie far above it)"]
            quality += narrowing_the_gap(result)
    ending = _ENDINGS.get(result.stop_reason, "")
    time = f"{result.seconds:.3g} s with {result.algorithm}, seed {result.seed}{ending}"
    return [
        *tree_entries(problem, result.tree, review),
        Entry("Quality", quality),
        Entry("Time", [time]),
    ]


def _hops(problem: Problem, tree: Tree) -> Line:
    used = hops_used(problem, tree)
    bound = "" if not problem.has_bound else f" (bound {problem.bound})"
    names: list[str] = [Name(problem.network.names[v]) for v in tree.centres]
    if not problem.gateways:
        centres = "centres" if len(names) == 2 else "centre"
        return f"{used} at most between two nodes{bound}; {centres} ", *series(names)
    goal = "the gateway" if len(names) == 1 else "one of the gateways"
    return f"{used} at most to {goal} ", *series(names), bound


def _budget(problem: Problem, review: Facts) -> list[str]:
    radio = review["radio"]
    sensitivity, margin, highest = radio["sensitivity"], radio["margin"], radio["levels"][-1]
    losses = "losses as measured"
    if (at_one_metre := review["reference_loss"]) is not None:
        exponent = review.get("loss_exponent", instance_of(problem.network).exponent)
        losses = f"a loss of {at_one_metre:.4g} dB at 1 m, and exponent {exponent:g}"
    elif (sent := review.get("sent_dbm")) is not None:
        losses += f", from a survey sent at {sent:g} dBm"
    if (share := review.get("min_pdr")) is not None:
        losses += f"; a delivery ratio of at least {share:g}"
    return [
        f"{radio['name'] or 'the radio'}: sensitivity {sensitivity:g} dBm, margin {margin:g} dB; "
        f"a link may lose {highest - sensitivity - margin:g} dB at {highest:g} dBm",
        losses,
    ]


def _levels(problem: Problem, review: Facts) -> list[str]:
    used = review["levels_used"]
    parts = [f"{level['dbm']:g} dBm: {counted(level['nodes'], 'node')}" for level in used]
    if unlinked := problem.n - sum(level["nodes"] for level in used):
        parts.append(f"no link: {counted(unlinked, 'node')}")
    starts = range(0, len(parts), _LEVELS_IN_A_LINE)
    return ["; ".join(parts[start : start + _LEVELS_IN_A_LINE]) for start in starts]


def _savings(tree: Tree, review: Facts) -> list[str]:
    def against(other: float, what: str) -> str:
        total = f"({other:.6g} {review['unit']})"
        if tree.power > other * (1 + OPTIMAL_GAP):  # as levels that were set by hand may be
            return f"none: W is above that of {what} {total}"
        return f"{max(0, 1 - tree.power / other) if other else 0:.1%} against {what} {total}"

    highest = {kind["max_dbm"] for kind in review.get("hardware", ())}
    highest = highest or {review["radio"]["levels"][-1]}
    level = f"{highest.pop():g} dBm" if len(highest) == 1 else "each node's own"
    common = review["common_level"]
    which = "the best common level" + " found" * (not common["proven_lowest"])
    which += " that survives" * ("survive" in review)
    which += f", {common['dbm']:g} dBm"
    if "changes" in review:  # without this, a level that would cut nodes off seems to work
        which += " with no installed level lowered"
    elif "hardware" in review:
        which += " as far as each node's hardware allows"
    return [
        against(review["full_power"], f"full power, {level}"),
        against(common["power"], which),
    ]


def _most_expensive(tree: Tree) -> list[Line]:
    instance = tree.instance
    power, lengths, tx_dbm = tree.node_power, tree.node_range, tree.tx_dbm
    unit = f" {length_unit(instance)}".rstrip()
    lines: list[Line] = []
    for v in np.argsort(-power, kind="stable")[:_EXPENSIVE_NODES_SHOWN].tolist():
        cost = f"power {power[v]:.6g}"
        if instance.radio is not None:
            level = "no link" if math.isnan(tx_dbm[v]) else f"{tx_dbm[v]:g} dBm"
            cost = f"{level}, {power[v]:.4g} {instance.radio.unit}"
        length = f", range {lengths[v]:.6g}{unit}" if has_ranges(instance) else ""
        lines.append((Name(instance.names[v]), f": {cost}{length}"))
    return lines


def _risks(review: Facts) -> list[Entry]:
    entries = []
    if link := review.get("weakest_link"):
        ends = Name(link["from"]), " to ", Name(link["to"])
        margin = f" has a margin of {abs(link['margin_db']):.1f} dB"  # never -0.0
        entries.append(Entry("Weakest", [("the link from ", *ends, margin)]))
    if (busiest := review.get("most_children")) and busiest["children"]:
        children = counted(busiest["children"], "child", "children")
        entries.append(Entry("Busiest", [(Name(busiest["name"]), f" has {children}")]))
    return [*entries, *delivery_entries(review), *failure_entries(review)]


def _unit(problem: Problem) -> str:
    return f" {power_unit(instance_of(problem.network))}".rstrip()
