"""The search for good trees, without the proof."""

from mpbh.algorithms.anneal import parameters
from mpbh.algorithms.anneal.coarse_to_fine import solve_by_samples
from mpbh.algorithms.anneal.population import evolve
from mpbh.algorithms.anneal.stage import Stage
from mpbh.algorithms.anneal.workers import WorkerPool
from mpbh.search import Run


def search(run: Run, pool: WorkerPool, until: float) -> None:
    """Improve on the run's tree, or build one, until the pool's clock shows `until`."""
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
