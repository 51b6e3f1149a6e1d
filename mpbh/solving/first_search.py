"""A run's first search for a tree, which starts from a dual ascent where the schedule has one."""

import math
from contextlib import suppress

from mpbh._core.support.budget import WorkBudget
from mpbh.prover.bounds.ascent import RoundedStart, ascend
from mpbh.prover.forecasts import STEPS_PER_SECOND
from mpbh.search.trees import search
from mpbh.search.workers import WorkerPool
from mpbh.solving.schedule import Schedule
from mpbh.solving.state import Run


def first_search(run: Run, pool: WorkerPool, schedule: Schedule, seconds: float) -> None:
    """Without a time limit, the ascent's work counts towards these seconds."""
    shares = run.tuning.shares
    roundings: list[RoundedStart] = []
    if schedule.ascent is not None:
        search(run, pool, pool.now + shares.pilot * seconds, schedule.samples)
        growth, most = schedule.ascent
        latest = run.seconds + most if run.time_limit is not None else math.inf
        budget = WorkBudget(most * STEPS_PER_SECOND, lambda: run.stopped or run.seconds > latest)
        with suppress(MemoryError), budget:
            roundings = [] if run.stopped else ascend(run, growth, budget)
        if run.time_limit is None:
            spent = budget.spent / STEPS_PER_SECOND / len(pool)
            seconds -= min(spent, (1 - shares.least_after_ascent) * seconds)
    if not run.proven_optimal:
        search(run, pool, min(pool.now + seconds, schedule.end), schedule.samples, roundings)
