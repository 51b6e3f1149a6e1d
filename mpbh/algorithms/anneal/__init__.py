"""The default solver. docs/anneal.md describes it."""

from contextlib import closing
from dataclasses import dataclass
from typing import ClassVar

from mpbh.algorithms.anneal.coarse_to_fine import solve_by_samples
from mpbh.algorithms.anneal.crew import Crew
from mpbh.algorithms.anneal.population import evolve
from mpbh.algorithms.anneal.stage import Stage
from mpbh.algorithms.anneal.tune import T
from mpbh.algorithms.base import Algorithm
from mpbh.algorithms.stars import solve_stars
from mpbh.search import Run


@dataclass(frozen=True)
class Anneal(Algorithm):
    name: ClassVar[str] = "anneal"

    def _search(self, run: Run) -> None:
        if solve_stars(run):
            return
        with closing(Crew(run)) as crew:
            until = run.time_limit or T.get("secs", 1e-3 * run.problem.n) / run.threads
            if run.problem.n <= T["single"] or run.problem.instance.points is None:
                _solve_directly(run, crew, until)
            else:
                solve_by_samples(run, crew, until)


def _solve_directly(run: Run, crew: Crew, until: float) -> None:
    stage = Stage(run.problem, run.offer, run.fallback, int(T["K"]))
    if stage.prepare(crew):
        run.offer(stage.random_start(crew.workers[0]))
        run.end_construction()
        guest = None if run.initial is None else stage.loaded(run.initial)
        evolve(stage, crew, stage.random_start, T["hot"], until, guest)
