"""What a planner asks of a plan: its savings, its weakest link, and what failures do to it."""

from collections.abc import Callable
from dataclasses import asdict

import numpy as np

from mpbh.feasibility.common_level import CommonLevel, common_levels, lowest_common_level
from mpbh.formats.plan_columns import Facts as Facts
from mpbh.formats.plan_columns import backup_facts
from mpbh.instance import instance_of
from mpbh.model.plan import Plan
from mpbh.model.problem import Problem
from mpbh.review.changes import change_facts
from mpbh.review.delivery import delivery_facts
from mpbh.review.hardware import hardware_facts
from mpbh.review.survival import SECONDS_FOR_A_SUMMARY, failure_facts
from mpbh.support.arrays import Indices
from mpbh.tree import Tree, plan_of

_RELAYS_SHOWN = 3
_SECONDS_FOR_A_COMMON_LEVEL = 2e-6  # for each node, in one trial of a level


def review(
    problem: Problem,
    tree: Tree,
    seconds: float = SECONDS_FOR_A_SUMMARY,
    stopped: Callable[[], bool] = bool,
) -> Facts:
    """The audit of failures is left out if it takes more `seconds`, or once `stopped` is true."""
    plan, names = plan_of(tree), problem.network.names
    failures = failure_facts(plan, seconds, stopped)
    if is_plain(problem):
        return failures | backup_facts(tree)
    # A common level that survives takes several audits to find.
    audited = not problem.survive or failures["failures"] is not None
    has_time = audited and _SECONDS_FOR_A_COMMON_LEVEL * problem.n < seconds
    return {
        "gateways": [names[v] for v in problem.gateways],
        "leaves": [names[v] for v in problem.network.nodes.leaves],
        **_radio_facts(problem, tree, has_time),
        **_load_facts(problem, tree),
        **failures,
        **backup_facts(tree),
        **delivery_facts(plan),
        **hardware_facts(plan),
        **change_facts(plan),
    }


def is_plain(problem: Problem) -> bool:
    """True without a radio, a leaf or a second gateway."""
    network = problem.network
    return network.radio is None and not network.nodes.leaves and len(problem.gateways) < 2


def _radio_facts(problem: Problem, tree: Tree, has_time: bool) -> Facts:
    if (radio := problem.network.radio) is None:
        return {}
    tx_dbm = tree.tx_dbm
    levels, counts = np.unique(tx_dbm[~np.isnan(tx_dbm)], return_counts=True)
    return {
        "unit": radio.unit,
        "radio": asdict(radio),
        "reference_loss": instance_of(problem.network).reference_loss,
        "levels_used": [
            {"dbm": level, "nodes": count}
            for level, count in zip(levels.tolist(), counts.tolist(), strict=True)
        ],
        "full_power": common_levels(problem)[-1].power,
        "common_level": _common_level(plan_of(tree), has_time),
        "weakest_link": _weakest_link(plan_of(tree)),
    }


def _common_level(plan: Plan, has_time: bool) -> Facts:
    """Without time to search, this is the plan's highest level, which always works."""
    if has_time or not plan.sent.any():
        common, lowest = lowest_common_level(plan.problem)
    else:
        common, lowest = CommonLevel(plan.problem, float(np.nanmax(plan.tx_dbm))), False
    return {"dbm": common.dbm, "power": common.power, "proven_lowest": lowest}


def _weakest_link(plan: Plan) -> Facts | None:
    if not len(links := np.concatenate([plan.edges, plan.backup_links])):
        return None
    tails, heads = links.ravel(), links[:, ::-1].ravel()
    margins = plan.network.margins(tails, heads, plan.tx_dbm[tails])
    weakest, names = margins.argmin(), plan.network.names
    return {
        "from": names[tails[weakest]],
        "to": names[heads[weakest]],
        "margin_db": float(margins[weakest]),
    }


def _load_facts(problem: Problem, tree: Tree) -> Facts:
    names = problem.network.names
    children = np.bincount(tree.edges[:, 1], minlength=problem.n)
    busiest = int(children.argmax())
    cut_off = _cut_off(problem, tree)
    worst = np.argsort(-cut_off, kind="stable")[:_RELAYS_SHOWN].tolist()
    return {
        "most_children": {"name": names[busiest], "children": int(children[busiest])},
        "critical_relays": [
            {"name": names[v], "cuts_off": int(cut_off[v])} for v in worst if cut_off[v]
        ],
    }


def _cut_off(problem: Problem, tree: Tree) -> Indices:
    """How many nodes each relay's loss parts from the tree, as if there were no other links."""
    size = plan_of(tree).subtree_size
    if problem.gateways:
        return np.where(tree.parent < 0, 0, size - 1)
    largest_piece = problem.n - size
    nodes, parents = tree.edges.T
    np.maximum.at(largest_piece, parents, size[nodes])
    return problem.n - 1 - largest_piece
