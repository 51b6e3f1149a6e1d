"""The search on a stage with time for one tree only. Threads share it, each with a strip."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mpbh._core.fences import Fences
from mpbh._core.tree import SearchTree
from mpbh.algorithms.anneal.crew import Crew, Worker
from mpbh.algorithms.anneal.heat import Heat, settle
from mpbh.algorithms.anneal.stage import Stage
from mpbh.algorithms.anneal.tune import P, T
from mpbh.arrays import Indices

_ROUNDS = 24
_LEAST_STRIP = 500  # nodes
_SECONDS_TO_FENCE_A_NODE = 4e-7


def anneal_alone(
    stage: Stage, crew: Crew, tree: SearchTree, warmth: float, settling: float, until: float
) -> None:
    n = stage.problem.n
    strips = min(len(crew), n // _LEAST_STRIP) if stage.problem.instance.points is not None else 1
    fences = Fences(stage.nearest) if strips > 1 else None

    def on_whole_tree(task: Callable[[Worker], object], worker: Worker) -> None:
        if worker.number == 0:
            worker.annealer.take(tree)
            task(worker)

    def on_strip(task: Callable[[Worker], object], fences: Fences, worker: Worker) -> None:
        if worker.number < strips:
            worker.annealer.take_part(fences, worker.number)
            task(worker)

    def one_round(task: Callable[[Worker], object]) -> None:
        if fences is None:
            crew.anneal(partial(on_whole_tree, task))
            tree.recount()
        else:
            fences.put_up(tree, _random_strips(stage, crew, strips))
            crew.anneal(partial(on_strip, task, fences))
            fences.take_down()
        stage.offer(tree)

    def reheat_discs(seconds: float, worker: Worker) -> None:
        for part in worker.slices(seconds):
            worker.annealer.improve(part.work, None, P)

    crew.anneal(partial(on_whole_tree, lambda worker: settle(worker, tree, settling)))
    heat = Heat.suiting(tree, warmth)
    cooling = T["solo"] * (until - crew.now)
    length = max(cooling / _ROUNDS, 10 * _SECONDS_TO_FENCE_A_NODE * n * (fences is not None), 1e-3)
    for progress, seconds in crew.rounds(crew.now + cooling, length):
        end = min(progress + seconds / cooling, 1)
        one_round(partial(heat.apply, seconds=seconds, begin=progress, end=end))
    for _, seconds in crew.rounds(until, length):
        one_round(partial(reheat_discs, seconds))
    stage.offer(tree)


def _random_strips(stage: Stage, crew: Crew, count: int) -> Indices:
    """Equal strips, at a new angle and offset each time so that no link stays frozen."""
    points, rng = stage.problem.costs.points, crew.run.rng
    assert points is not None
    along = sum(axis * (rng.unit() - 0.5) for axis in points.T)
    place = np.empty(len(points), np.int64)
    place[np.argsort(along, kind="stable")] = np.arange(len(points))
    return ((place + rng.below(len(points))) % len(points) * count // len(points)).astype(np.int32)
