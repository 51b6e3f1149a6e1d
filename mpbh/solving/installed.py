"""A first plan for a network that is installed already, which changes as little as it can."""

import math
from contextlib import closing

import numpy as np

from mpbh._core.model import shape
from mpbh._core.support.budget import WorkBudget
from mpbh.model.plan import Plan
from mpbh.model.problem import Problem
from mpbh.model.routes import Routes
from mpbh.prover.bounds.least_powers import least_powers
from mpbh.search.powers.demands import Demands
from mpbh.search.powers.search import PowerStage
from mpbh.search.workers import WorkerPool
from mpbh.solving.schedule import Schedule
from mpbh.solving.state import Run
from mpbh.support.arrays import Floats, Indices


def installed_start(problem: Problem) -> Plan | None:
    """The installed levels, with the links that they make usable. Some nodes may have no route."""
    if problem.network.installed is None:
        return None
    sent = problem.routed.needs.floors
    routes = Routes(problem.routed.needs, problem.kdtree, problem.gateways, sent)
    return Plan.of_routes(problem, routes).sending(sent)


def start_from_installed(run: Run, schedule: Schedule) -> None:
    """Offer a tree that adds to the installed levels only where a node lacks a route."""
    problem, installed = run.problem, run.problem.network.installed
    if installed is None or not (centres := _installed_centres(problem, installed.parent)):
        return
    rooted = problem.rooted_at(centres, problem.costs)
    if rooted.full_routes.depth.max() > problem.depth:
        return
    seconds = run.tuning.shares.installed * min(schedule.usual, run.seconds_left)

    def offer(powers: Floats) -> None:
        run.offer_parent(problem.joined(rooted.routes(powers).parent, centres))

    with closing(WorkerPool(run)) as pool, WorkBudget(math.inf, lambda: run.stopped) as budget:
        least = np.maximum(
            least_powers(rooted, budget), problem.centre_powers(problem.costs, centres)
        )
        start = installed_start(rooted)
        assert start is not None
        demands = Demands.of(rooted, start, least, budget)
        PowerStage(demands, rooted.full_routes.depth, pool, offer).search(least, pool.now + seconds)


def _installed_centres(problem: Problem, parent: Indices) -> list[int]:
    """The gateways, or else the centres of the installed tree if they can still serve."""
    if problem.gateways or not (roots := np.flatnonzero((parent == -1) & ~problem.is_leaf)).size:
        return list(problem.gateways)
    root = int(roots[0])
    if not problem.two_centres:
        return [root]
    children = np.flatnonzero((parent == root) & ~problem.is_leaf).astype(np.int32)
    children = children[np.isfinite(problem.costs.between(children, np.full_like(children, root)))]
    heights = shape.heights(np.maximum(parent, -1))
    return [root, int(children[heights[children].argmax()])] if children.size else []
