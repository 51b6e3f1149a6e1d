"""The default solver. docs/anneal.md describes it."""

from contextlib import closing
from dataclasses import dataclass
from typing import ClassVar

from mpbh.algorithms.anneal import parameters
from mpbh.algorithms.anneal.search import search
from mpbh.algorithms.anneal.workers import WorkerPool
from mpbh.algorithms.base import Algorithm
from mpbh.prover import parameters as shares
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
                search(run, pool, usual / run.threads)
                tiny = run.problem.n <= shares.TINY
                _prove(
                    run,
                    shares.TINY_PROOF_SECONDS if tiny else 3 * shares.BOUND_SHARE * usual,
                )
                return
            end = run.time_limit - parameters.SECONDS_TO_CLOSE * run.problem.n
            if run.time_limit > shares.LONG_LIMIT * usual:
                search(run, pool, pool.now + usual)
                _prove(run, shares.BOUND_SHARE * run.time_limit)
                search(run, pool, end)
            else:
                proving = shares.BOUND_SHARE * run.time_limit * _can_bound(run)
                search(run, pool, end - proving)
                _prove(run, proving)
            run.stop("time_limit")


def _can_bound(run: Run) -> bool:
    return run.problem.n <= shares.MOST_NODES_TO_BOUND


def _prove(run: Run, seconds: float) -> None:
    if _can_bound(run) and not run.stopped:
        tighten_bound(run, seconds)
    if run.proven_optimal:
        run.stop("optimal")
