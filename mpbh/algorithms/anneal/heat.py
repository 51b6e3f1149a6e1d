"""The cooling schedule."""

from dataclasses import dataclass

import numpy as np

from mpbh._core.tree import SearchTree
from mpbh.algorithms.anneal.crew import NOMINAL_RATE, Worker

_COLD = 0.18  # times a typical node's power
_QUENCH_FROM = 0.92
_SETTLING_WORK = 30  # for each node


@dataclass(frozen=True)
class Heat:
    """Falls geometrically from `hot` to `cold`, and in a closing quench to a tenth of that."""

    hot: float
    cold: float

    @classmethod
    def suiting(cls, tree: SearchTree, warmth: float) -> "Heat":
        """Hot enough to move the tree's long links, and cold enough to settle its short ones."""
        power = tree.costs.node_powers(tree.parents())
        typical = float(np.sqrt(power).mean()) ** 2
        return cls(warmth * float(power.mean()), _COLD * typical)

    def at(self, progress: float) -> float:
        if not self.cold:
            return 0.0
        if progress > _QUENCH_FROM:
            return float(self.cold * 0.1 ** ((progress - _QUENCH_FROM) / (1 - _QUENCH_FROM)))
        return float(self.hot * (self.cold / self.hot) ** (progress / _QUENCH_FROM))

    def apply(self, worker: Worker, seconds: float, begin: float = 0.0, end: float = 1.0) -> None:
        """Take the worker's tree through this part of the schedule."""
        if begin < _QUENCH_FROM < end:
            before = seconds * (_QUENCH_FROM - begin) / (end - begin)
            self.apply(worker, before, begin, _QUENCH_FROM)
            self.apply(worker, seconds - before, _QUENCH_FROM, end)
            return
        for part in worker.slices(seconds):
            hot, cold = (self.at(begin + (end - begin) * share) for share in (part.begin, part.end))
            worker.annealer.cool(part.work, hot, cold)


def settle(tree: SearchTree, most_seconds: float, worker: Worker) -> None:
    """Take the worst faults out of a new tree, at a heat that follows its falling W."""
    worker.annealer.take(tree)
    for part in worker.slices(min(most_seconds, _SETTLING_WORK * tree.costs.n / NOMINAL_RATE)):
        heat = 0.05 * max(tree.power, 0.0) / tree.costs.n
        worker.annealer.cool(part.work, heat, heat)
