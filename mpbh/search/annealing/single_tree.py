"""The search on a stage with time for one tree only. Threads share it, each with a strip."""

from collections.abc import Callable
from functools import partial

from mpbh._core.search.anneal.partition import Partition
from mpbh._core.search.tree.search_tree import SearchTree
from mpbh.search.annealing.cooling import CoolingSchedule
from mpbh.search.annealing.rebuilding import phase_seconds, rebuild, rebuild_in_strips
from mpbh.search.annealing.stage import Stage
from mpbh.search.strips import random_strips, strips_for
from mpbh.search.workers import Worker, WorkerPool

_ROUNDS = 32  # each reports the tree, and draws the threads' strips afresh
_LEAST_ROUND_SECONDS = 4e-6  # for each node, several times what its partition costs


def anneal_alone(
    stage: Stage,
    pool: WorkerPool,
    tree: SearchTree,
    schedule: CoolingSchedule,
    until: float,
    incumbent: SearchTree | None,
) -> None:
    """Cool the tree, then improve it or a better incumbent, with branches of the other."""
    costs, parameters, seconds = stage.problem.costs, pool.parameters, until - pool.now
    shortest, strips = _LEAST_ROUND_SECONDS * costs.n, 1
    if len(pool) > 1 and seconds > 2 * shortest:
        strips = strips_for(tree, len(pool), parameters.most_frozen, pool.run.rng)
    partition = Partition(stage.nearest) if strips > 1 else None

    def one_round(task: Callable[[Worker], object]) -> None:
        if partition is None:
            pool.workers[0].annealer.take(tree)
            pool.anneal(task, workers=1)
            tree.recount()
        else:
            partition.split(tree, random_strips(costs, strips, pool.run.rng))
            pool.anneal(partial(_in_own_part, partition, task), workers=strips)
            partition.join()
        stage.offer(tree)

    length = max(seconds / _ROUNDS, 1e-3 if partition is None else shortest)
    cooling = parameters.cooling_share * seconds
    phase = max(length, phase_seconds(tree, parameters) / len(pool))
    owed = 0.0  # to ruin and recreate, which works in phases of some length

    def rebuild_if_due(share: float, left: float, temperature: float, keep_best: bool) -> None:
        nonlocal owed
        owed += length * share / (1 - share)
        due = min(owed, left - length)
        if due < phase:
            return
        owed -= due
        if partition is None:
            pool.anneal(partial(rebuild, tree, due, temperature, keep_best), workers=1)
        else:
            owner = random_strips(costs, strips, pool.run.rng)
            rebuild_in_strips(tree, due, temperature, keep_best, owner, pool)

    for progress, left in pool.rounds(pool.now + cooling):
        rebuild_if_due(stage.rebuild_share, left, *schedule.for_rebuilding(progress))
        end = min(progress + length / cooling, 1)
        one_round(partial(schedule.apply, seconds=min(left, length), begin=progress, end=end))
    donor = incumbent
    if incumbent is not None and incumbent.power < tree.power:
        donor = tree.copy()
        tree.copy_from(incumbent)
    if partition is not None:
        donor = None
    share = stage.rebuild_share * parameters.rebuild_share_when_cold
    for _, left in pool.rounds(until):
        rebuild_if_due(share, left, parameters.rebuild_alone, True)
        one_round(partial(_improve, donor, min(left, length)))


def _in_own_part(partition: Partition, task: Callable[[Worker], object], worker: Worker) -> None:
    worker.annealer.take_part(partition, worker.number)
    task(worker)


def _improve(donor: SearchTree | None, seconds: float, worker: Worker) -> None:
    for part in worker.slices(seconds):
        worker.annealer.improve(part.work, donor)
