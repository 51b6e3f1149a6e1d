"""The default solver. docs/anneal.md describes it."""

from contextlib import closing
from dataclasses import dataclass
from typing import ClassVar

from mpbh.algorithms.anneal import parameters
from mpbh.algorithms.anneal.coarse_to_fine import solve_by_samples
from mpbh.algorithms.anneal.population import evolve
from mpbh.algorithms.anneal.stage import Stage
from mpbh.algorithms.anneal.workers import WorkerPool
from mpbh.algorithms.base import Algorithm
from mpbh.prover import tighten_bound
from mpbh.prover.stars import solve_stars
from mpbh.search import Run


@dataclass(frozen=True)
class Anneal(Algorithm):
    name: ClassVar[str] = "anneal"

    def _search(self, run: Run) -> None:
        if solve_stars(run):
            return
        usual = parameters.usual_seconds(run.problem.n)
        with closing(WorkerPool(run)) as pool:
            if run.time_limit is None:
                _anneal(run, pool, usual / run.threads)
                tiny = run.problem.n <= parameters.TINY
                _prove(
                    run,
                    parameters.TINY_PROOF_SECONDS if tiny else 3 * parameters.BOUND_SHARE * usual,
                )
                return
            end = run.time_limit - parameters.SECONDS_TO_CLOSE * run.problem.n
            if run.time_limit > parameters.LONG_LIMIT * usual:
                _anneal(run, pool, pool.now + usual)
                _prove(run, parameters.BOUND_SHARE * run.time_limit)
                _anneal(run, pool, end)
            else:
                proving = parameters.BOUND_SHARE * run.time_limit * _can_bound(run)
                _anneal(run, pool, end - proving)
                _prove(run, proving)
            run.stop("time_limit")


def _can_bound(run: Run) -> bool:
    return run.problem.n <= parameters.MOST_NODES_TO_BOUND


def _anneal(run: Run, pool: WorkerPool, until: float) -> None:
    if run.stopped:
        return
    if (
        run.problem.n > parameters.MOST_NODES_WITHOUT_SAMPLES
        and run.problem.instance.points is not None
    ):
        solve_by_samples(run, pool, until)
        return
    stage = Stage(run.problem, run.offer, run.fallback)
    if stage.prepare(pool):
        incumbent = None if run.parent is None else stage.loaded(run.parent)
        run.offer(stage.first_start(pool.workers[0]))
        run.end_construction()
        evolve(stage, pool, until, incumbent)


def _prove(run: Run, seconds: float) -> None:
    if _can_bound(run) and not run.stopped:
        tighten_bound(run, seconds)
    if run.proven_optimal:
        run.stop("optimal")
