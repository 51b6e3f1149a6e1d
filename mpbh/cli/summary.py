"""A tree and its run, in words and as the facts that JSON outputs hold."""

import heapq
from typing import Any

from mpbh.cli.console import printable
from mpbh.problem import Problem
from mpbh.result import Result
from mpbh.search import OPTIMAL_GAP
from mpbh.tree import Tree

_DEAREST_SHOWN = 3
_ENDINGS = {
    "time_limit": "; stopped at the time limit",
    "interrupted": "; interrupted, and this is the best tree so far",
}


def is_optimal(result: Result) -> bool:
    return result.stop_reason == "optimal" or result.gap <= OPTIMAL_GAP


def hops_used(problem: Problem, tree: Tree) -> int:
    """What the bound limits: the hops across the tree, or down from the gateway."""
    return tree.hops if problem.gateway is None else int(tree.level.max())


def problem_of(result: Result) -> Problem:
    return result._problem


def tree_facts(problem: Problem, tree: Tree) -> dict[str, Any]:
    instance = problem.instance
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


def run_facts(result: Result) -> dict[str, Any]:
    keys = "algorithm", "settings", "seed", "seconds", "stop_reason", "lower_bound", "gap"
    return tree_facts(problem_of(result), result.tree) | {key: getattr(result, key) for key in keys}


def describe_tree(problem: Problem, tree: Tree) -> list[str]:
    names, used = problem.instance.names, hops_used(problem, tree)
    centres = " and ".join(printable(names[v]) for v in tree.centres)
    if problem.gateway is None:
        role = "centres" if len(tree.centres) == 2 else "centre"
        hops = f"{used} at most between two nodes (bound {problem.max_hops}); {role} {centres}"
    else:
        hops = f"{used} at most to the gateway {centres} (bound {problem.max_depth})"
    power, reach = tree.node_power.tolist(), tree.node_range
    unit = "" if problem.instance.latlon is None else " m"
    costs_only = problem.instance.matrix is not None and problem.instance.exponent == 1
    dearest = [
        f"{printable(names[v])}: power {power[v]:.6g}"
        + ("" if costs_only else f", range {reach[v]:.6g}{unit}")
        for v in heapq.nlargest(_DEAREST_SHOWN, range(len(power)), power.__getitem__)
    ]
    return [
        f"W = {tree.power:.9g}, the total power of {problem.n:,} node{'s' * (problem.n > 1)}",
        f"Hops     {hops}",
        "Dearest  " + "\n         ".join(dearest),
    ]


def describe_run(result: Result) -> list[str]:
    quality = "proven optimal: no tree needs less power"
    if not is_optimal(result):
        quality = "not proven optimal"
        if result.lower_bound > 0:
            quality += (
                f"; no tree can have W below {result.lower_bound:.6g}\n"
                "         (a proven floor, not an estimate: the best tree may lie far above it)"
            )
    ending = _ENDINGS.get(result.stop_reason, "")
    return [
        *describe_tree(problem_of(result), result.tree),
        f"Quality  {quality}",
        f"Time     {result.seconds:.3g} s with {result.algorithm}, seed {result.seed}{ending}",
    ]
