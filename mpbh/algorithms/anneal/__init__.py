"""The default solver. docs/anneal.md describes it."""

from contextlib import closing
from dataclasses import dataclass
from typing import ClassVar

from mpbh.algorithms.anneal.coarse_to_fine import solve_by_samples
from mpbh.algorithms.anneal.crew import Crew
from mpbh.algorithms.anneal.population import evolve
from mpbh.algorithms.anneal.stage import Stage
from mpbh.algorithms.base import Algorithm
from mpbh.algorithms.stars import solve_stars
from mpbh.bounds import tighten_bound
from mpbh.search import Run

_MOST_NODES_WITHOUT_SAMPLES = 150
_MOST_NODES_TO_BOUND = 600
_BOUND_SHARE = 0.05
# Up to this size the proof is part of the search, and mostly ends long before its time is up.
_TINY, _TINY_PROOF_SECONDS = 24, 1.0
# With a time limit this many times the usual work, the usual run comes first. It gives an early
# tree, and the proof that may make the rest needless.
_LONG_LIMIT = 20
_CLOSING_SECONDS_PER_NODE = 4e-7


@dataclass(frozen=True)
class Anneal(Algorithm):
    name: ClassVar[str] = "anneal"

    def _search(self, run: Run) -> None:
        if solve_stars(run):
            return
        usual = _usual_seconds(run.problem.n)
        with closing(Crew(run)) as crew:
            if run.time_limit is None:
                _anneal(run, crew, usual / run.threads)
                tiny = run.problem.n <= _TINY
                _prove(run, _TINY_PROOF_SECONDS if tiny else 3 * _BOUND_SHARE * usual)
                return
            end = run.time_limit - _CLOSING_SECONDS_PER_NODE * run.problem.n
            if run.time_limit > _LONG_LIMIT * usual:
                _anneal(run, crew, crew.now + usual)
                _prove(run, _BOUND_SHARE * run.time_limit)
                _anneal(run, crew, end)
            else:
                proving = _BOUND_SHARE * run.time_limit * _can_bound(run)
                _anneal(run, crew, end - proving)
                _prove(run, proving)
            run.stop("time_limit")


def _usual_seconds(n: int) -> float:
    """The work of a run without a time limit, in seconds at the nominal rate."""
    return float(min(0.00025 * n * n, 0.08 + 0.0009 * n, 0.52 * (n / 500) ** 0.6))


def _can_bound(run: Run) -> bool:
    return run.problem.n <= _MOST_NODES_TO_BOUND


def _anneal(run: Run, crew: Crew, until: float) -> None:
    if run.stopped:
        return
    if run.problem.n > _MOST_NODES_WITHOUT_SAMPLES and run.problem.instance.points is not None:
        solve_by_samples(run, crew, until)
        return
    stage = Stage(run.problem, run.offer, run.fallback)
    if stage.prepare(crew):
        guest = None if run.parent is None else stage.loaded(run.parent)
        run.offer(stage.first_start(crew.workers[0]))
        run.end_construction()
        evolve(stage, crew, until, guest)


def _prove(run: Run, seconds: float) -> None:
    if _can_bound(run) and not run.stopped:
        tighten_bound(run, seconds)
    if run.proven_optimal:
        run.stop("optimal")
