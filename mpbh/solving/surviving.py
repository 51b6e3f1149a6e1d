"""A run that plans to survive failures: a tree to start from, the search for powers, the proof."""

import math
from contextlib import closing

from mpbh._core.support.budget import WorkBudget
from mpbh.model.plan import Plan
from mpbh.prover.bounds.least_powers import least_powers
from mpbh.search.powers.demands import Demands
from mpbh.search.powers.search import PowerStage
from mpbh.search.workers import WorkerPool
from mpbh.solving.first_search import first_search
from mpbh.solving.installed import installed_start
from mpbh.solving.schedule import Schedule
from mpbh.solving.state import InnerRun, Run
from mpbh.solving.turns import take_turns
from mpbh.support.interrupts import uninterrupted


def plan_to_survive(run: Run, schedule: Schedule) -> None:
    problem = run.problem
    with closing(WorkerPool(run)) as pool, WorkBudget(math.inf, lambda: run.stopped) as budget:
        least = least_powers(problem, budget)
        start = _tree(run, schedule)
        start = run.initial if run.powers is not None and run.initial else start
        demands = Demands.of(problem, start, least, budget)
        stage = PowerStage(demands, problem.full_routes.depth, pool, run.offer_powers)

        def search_turn(_: int, seconds: float) -> None:
            until = min(pool.now + seconds, schedule.end)
            stage.search(start.node_power if run.powers is None else run.powers, until)

        search_turn(0, schedule.first_search)
        if schedule.turns and run.powers is not None:
            with uninterrupted():  # Ctrl-C inside the import of HiGHS would become an ImportError
                from mpbh.prover.survival.branch_and_cut import prove_survival

            proof = prove_survival(run, least, budget)
            take_turns(run, proof, budget, search_turn, schedule.turns, schedule.usual)
            if run.time_limit is not None and not run.proven_optimal:
                search_turn(0, math.inf)
    run.conclude()


def _tree(run: Run, schedule: Schedule) -> Plan:
    """A start. Every plan that survives holds a tree, so the tree's bound is the run's too."""
    if (start := installed_start(run.problem)) is not None:
        return start
    inner = InnerRun(run, run.problem.for_a_tree, run.seconds_left)
    inner.fallback = run.fallback
    with closing(WorkerPool(inner)) as pool:
        first_search(inner, pool, schedule, schedule.tree)
    inner.pass_on_evaluations()
    run.raise_lower_bound(inner.lower_bound)
    parent = run.fallback if inner.parent is None else inner.parent
    assert parent is not None
    return Plan.of(run.problem, parent)
