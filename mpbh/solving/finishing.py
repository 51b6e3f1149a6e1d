"""The last steps of every run. They raise no W, and settle what the search was indifferent to."""

import math
from dataclasses import replace

import numpy as np

from mpbh._core.search.powers.power_search import PowerSearch
from mpbh._core.support.budget import WorkBudget
from mpbh._core.support.rng import Random
from mpbh.feasibility.common_level import no_worse_than_a_common_level
from mpbh.model.plan import Plan
from mpbh.model.routes import Routes
from mpbh.search.parameters import SearchParameters
from mpbh.search.powers.demands import Demands
from mpbh.support.arrays import Indices


def finished(plan: Plan, parameters: SearchParameters) -> Plan:
    """Only mixed hardware leaves anything open: a node may send more, or move, at no cost."""
    plan = no_worse_than_a_common_level(plan)
    problem, network = plan.problem, plan.network
    if network.installed is None and (network.hardware is None or problem.needs is problem.costs):
        return plan
    centres = [v for v in problem.centres_of(plan.parent) if v >= 0]
    rooted = problem.rooted_at(centres, problem.needs)
    plan = replace(plan, problem=rooted)
    if problem.needs is not problem.costs:
        least = problem.centre_powers(problem.needs, centres)
        budget = WorkBudget(math.inf, bool)
        demands = Demands.of(rooted, plan, least, budget, raising=False)
        search = PowerSearch(demands, Random(0), parameters.power_rebuild, parameters.powers)
        search.load(plan.sent)
        search.trim(budget)
        plan = plan.sending(search.powers())
    routes, parent = plan.routes, plan.routes.parent
    if network.installed is not None:
        routes = rooted.routes(plan.sent, network.installed.parent)
        parent = _keeping_parents(plan, routes, network.installed.parent)
    return Plan.of_routes(problem, routes, problem.joined(parent, centres))


def _keeping_parents(plan: Plan, routes: Routes, installed: Indices) -> Indices:
    """A tree of the usable links within the bound, in which nodes keep their installed parents."""
    problem, nodes = plan.problem, np.arange(plan.problem.n, dtype=np.int32)
    old = np.maximum(installed, 0)
    usable = (installed >= 0) & (routes.depth > 0) & ~problem.is_leaf[old]
    for tails, heads in (nodes, old), (old, nodes):
        usable &= problem.needs.between(tails, heads) <= plan.sent[tails]
    tree = problem.search_tree()
    wished = np.where(usable, installed, -1).astype(np.int32)
    # Going up from the deepest nodes, each tells its parent how deep that may be at most.
    due, parent = np.where(routes.depth > 0, problem.depth, 0), routes.parent.copy()
    for depth in range(problem.depth, 0, -1):
        here = np.flatnonzero(due == depth)
        keeps = usable[here] & (routes.depth[old[here]] < depth)
        parent[here] = np.where(keeps, installed[here], routes.parent[here])
        due[parent[here]] = np.minimum(due[parent[here]], depth - 1)
    tree.load(parent)
    tree.move_where_allowed(wished)
    return tree.parents()
