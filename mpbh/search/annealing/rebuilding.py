"""Phases of ruin and recreate, which take turns with the annealer's moves."""

import numpy as np

from mpbh._core.search.tree.search_tree import SearchTree
from mpbh.search.parameters import SearchParameters
from mpbh.search.workers import NOMINAL_RATE, Worker, WorkerPool
from mpbh.support.arrays import Indices


def phase_seconds(tree: SearchTree, parameters: SearchParameters) -> float:
    """The shortest phase that repays turning the tree into powers and back."""
    return parameters.rebuild_phase_work * tree.costs.n / NOMINAL_RATE


def rebuild(
    tree: SearchTree, seconds: float, temperature: float, keep_best: bool, worker: Worker
) -> None:
    """With `keep_best` W does not rise. Without, the tree is left where the last step took it."""
    if worker.rebuilder is not None:
        _take_steps(tree, seconds, temperature, None, worker)
        worker.rebuilder.store(tree, keep_best)


def rebuild_in_strips(
    tree: SearchTree,
    seconds: float,
    temperature: float,
    keep_best: bool,
    owner: Indices,
    pool: WorkerPool,
) -> None:
    """As `rebuild`. Each thread starts its steps in its own strip, and the changes are merged."""
    strips = int(owner.max()) + 1
    pool.anneal(lambda worker: _take_steps(tree, seconds, temperature, owner, worker), strips)
    first, *others = (worker.rebuilder for worker in pool.workers[:strips] if worker.rebuilder)
    for other in others:
        if not pool.run.stopped:
            first.absorb(other)
    first.store(tree, keep_best)


def _take_steps(
    tree: SearchTree, seconds: float, temperature: float, owner: Indices | None, worker: Worker
) -> None:
    assert worker.rebuilder is not None
    worker.rebuilder.load(tree)
    if owner is not None:
        worker.rebuilder.confine(np.flatnonzero(owner == worker.number).astype(np.int32))
    for part in worker.slices(seconds):
        worker.rebuilder.anneal(part.work, temperature)


def recentre(tree: SearchTree, worker: Worker) -> None:
    """Give the tree a new backbone, round other centres, if that is not far worse."""
    if worker.rebuilder is not None:
        worker.rebuilder.load(tree)
        worker.rebuilder.restart()
        worker.rebuilder.store(tree, False)
