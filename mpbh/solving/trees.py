"""A run that plans a tree: the search, and the proof as far as time allows."""

from contextlib import closing
from typing import Any

from mpbh._core.support.budget import WorkBudget
from mpbh.prover.bounds.neighbourhood import neighbourhood_bound
from mpbh.prover.bounds.stars import solve_stars
from mpbh.prover.branching.branch_and_bound import BranchAndBound
from mpbh.prover.branching.refining import Relaxation
from mpbh.prover.forecasts import STEPS_PER_SECOND
from mpbh.search.trees import search
from mpbh.search.workers import WorkerPool
from mpbh.solving.first_search import first_search
from mpbh.solving.installed import start_from_installed
from mpbh.solving.schedule import Schedule
from mpbh.solving.state import Run
from mpbh.solving.steering import follow
from mpbh.solving.turns import take_turns
from mpbh.support.interrupts import uninterrupted


def plan_a_tree(run: Run, schedule: Schedule) -> None:
    if solve_stars(run):
        return
    start_from_installed(run, schedule)
    if schedule.bound_first:
        with WorkBudget(schedule.bound_first * STEPS_PER_SECOND, lambda: run.stopped) as budget:
            run.raise_lower_bound(neighbourhood_bound(run.problem, run.tuning.proof, budget)[0])
    with closing(WorkerPool(run)) as pool:
        if not run.proven_optimal:
            first_search(run, pool, schedule, schedule.first_search)
        if schedule.bound_last and _is_open(run):
            BranchAndBound(run, schedule.bound_last * STEPS_PER_SECOND).pursue()
        if schedule.turns and _is_open(run):
            _take_turns(run, pool, schedule, schedule.turns)
            if run.time_limit is not None and _is_open(run):
                search(run, pool, schedule.end, schedule.samples)
    run.conclude()


def _is_open(run: Run) -> bool:
    """Whether there is a tree that may yet be proven or beaten."""
    return run.parent is not None and not (run.proven_optimal or run.stopped)


def _take_turns(
    run: Run, pool: WorkerPool, schedule: Schedule, search_shares: tuple[float, float]
) -> None:
    def relax(*arguments: Any) -> Relaxation:
        """HiGHS is slow to load, and most proofs do without it."""
        with uninterrupted():  # Ctrl-C inside the import would become an ImportError
            from mpbh.prover.relaxations import highs

        return highs.relax(run, *arguments)

    proof = BranchAndBound(run, solver=relax, share_of_time=1 - search_shares[0])

    def search_turn(turn: int, seconds: float) -> None:
        if proof.lead is not None and turn % run.tuning.shares.free_turn_in:
            follow(run, proof.lead, seconds)
        else:
            search(run, pool, min(pool.now + seconds, schedule.end), schedule.samples)

    take_turns(run, proof.steps(), proof.budget, search_turn, search_shares, schedule.usual)
