"""The search for good trees, without the proof."""

from collections.abc import Sequence

from mpbh.feasibility.centres import first_centres
from mpbh.prover.bounds.ascent import RoundedStart
from mpbh.search.annealing.population import evolve
from mpbh.search.annealing.stage import Stage
from mpbh.search.coarse.coarse_to_fine import solve_by_samples
from mpbh.search.coarse.quick_tree import quick_tree
from mpbh.search.workers import WorkerPool
from mpbh.solving.state import Run

# With less time than the first, and the second for each node, the samples may not be ready.
_SECONDS_TO_BEGIN, _SECONDS_FOR_A_NODE = 5e-3, 2.5e-6


def search(
    run: Run,
    pool: WorkerPool,
    until: float,
    samples: Sequence[int] = (),
    roundings: Sequence[RoundedStart] = (),
) -> None:
    """Improve on the run's tree, or build one, until the pool's clock shows `until`.

    It starts from the `roundings` if there are any, or else from samples of these sizes.
    """
    problem = run.problem
    least = _SECONDS_TO_BEGIN + _SECONDS_FOR_A_NODE * problem.n
    if run.parent is None and run.seconds_left < least:
        assert run.fallback is not None
        run.offer_parent(run.fallback)
        if (quick := quick_tree(problem, first_centres(problem))) is not None:
            run.offer_parent(quick)
    if run.stopped:
        return
    if samples and not roundings:
        solve_by_samples(run, pool, until, samples)
        return
    stage = Stage(problem, pool.parameters, run.offer, run.fallback)
    if stage.prepare(pool):
        stage.start_from_roundings(roundings)
        stage.equip(pool, until)
        incumbent = None if run.parent is None else stage.loaded(run.parent)
        run.offer(stage.first_start(pool.workers[0]))
        run.end_construction()
        evolve(stage, pool, until, incumbent)
