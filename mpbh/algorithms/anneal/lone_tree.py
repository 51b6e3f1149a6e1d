"""The search on a stage with time for one tree only. Threads share it, each with a strip."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mpbh._core.fences import Fences
from mpbh._core.rng import Random
from mpbh._core.tree import SearchTree
from mpbh.algorithms.anneal.crew import Crew, Worker
from mpbh.algorithms.anneal.heat import Heat
from mpbh.algorithms.anneal.stage import Stage
from mpbh.arrays import Floats, Indices

_COOLING_SHARE = 0.7  # of the stage's time; reheating discs has the rest
_ROUNDS = 32
_LEAST_STRIP = 500  # nodes
# A round lasts at least this long for each node, several times what its fences cost.
_LEAST_ROUND_SECONDS = 4e-6


def anneal_alone(
    stage: Stage, crew: Crew, tree: SearchTree, heat: Heat, until: float, guest: SearchTree | None
) -> None:
    """Cool the tree, go on with the guest if that is better, and reheat one disc after another."""
    n, points, seconds = stage.problem.n, stage.problem.costs.points, until - crew.now
    strips = 1 if points is None else min(len(crew), n // _LEAST_STRIP)
    shortest = _LEAST_ROUND_SECONDS * n
    fences = Fences(stage.nearest) if strips > 1 and seconds > 2 * shortest else None

    def one_round(task: Callable[[Worker], object]) -> None:
        if fences is None or points is None:
            crew.workers[0].annealer.take(tree)
            crew.anneal(task, workers=1)
            tree.recount()
        else:
            fences.put_up(tree, _random_strips(points, strips, crew.run.rng))
            crew.anneal(partial(_within_fences, fences, task), workers=strips)
            fences.take_down()
        stage.offer(tree)

    length = max(seconds / _ROUNDS, 1e-3 if fences is None else shortest)
    cooling = _COOLING_SHARE * seconds
    for progress, left in crew.rounds(crew.now + cooling):
        end = min(progress + length / cooling, 1)
        one_round(partial(heat.apply, seconds=min(left, length), begin=progress, end=end))
    if guest is not None and guest.power < tree.power:
        tree.copy_from(guest)
    for _, left in crew.rounds(until):
        one_round(partial(_reheat_discs, min(left, length)))


def _within_fences(fences: Fences, task: Callable[[Worker], object], worker: Worker) -> None:
    worker.annealer.take_part(fences, worker.number)
    task(worker)


def _reheat_discs(seconds: float, worker: Worker) -> None:
    for part in worker.slices(seconds):
        worker.annealer.improve(part.work, None)


def _random_strips(points: Floats, count: int, rng: Random) -> Indices:
    """Equal strips, at a new angle and offset each time so that no link stays frozen."""
    n, along = len(points), sum(axis * (rng.unit() - 0.5) for axis in points.T)
    owner = np.empty(n, np.int32)
    owner[np.argsort(along, kind="stable")] = (np.arange(n) + rng.below(n)) % n * count // n
    return owner
