"""The cooling schedule."""

from dataclasses import dataclass

import numpy as np

from mpbh._core.search.tree.search_tree import SearchTree
from mpbh.search.annealing.rebuilding import phase_seconds, rebuild
from mpbh.search.parameters import SearchParameters
from mpbh.search.workers import NOMINAL_RATE, Worker


@dataclass(frozen=True)
class CoolingSchedule:
    """Falls geometrically from `hot` to `cold`, and in a closing quench to a tenth of that."""

    hot: float
    cold: float
    heat: float  # the share of a random tree's first temperatures
    parameters: SearchParameters

    @classmethod
    def suiting(
        cls, tree: SearchTree, heat: float, parameters: SearchParameters
    ) -> "CoolingSchedule":
        """Hot enough to move the tree's long links, and cold enough to settle its short ones."""
        power = tree.costs.node_powers(tree.parents())
        cold = parameters.cold * float(np.sqrt(power).mean()) ** 2
        return cls(max(heat * parameters.hot * float(power.mean()), cold), cold, heat, parameters)

    def at(self, progress: float) -> float:
        quench = self.parameters.quench_from
        if not self.cold:
            return 0.0
        if progress > quench:
            return float(self.cold * 0.1 ** ((progress - quench) / (1 - quench)))
        return float(self.hot * (self.cold / self.hot) ** (progress / quench))

    def for_rebuilding(self, progress: float) -> tuple[float, bool]:
        """The temperature of ruin and recreate, and whether it must keep its best solution."""
        cold = self.parameters.rebuild_cold
        hot = max(self.heat * self.parameters.rebuild_hot, cold)
        return hot * (cold / hot) ** progress, progress > self.parameters.quench_from

    def anneal(self, tree: SearchTree, seconds: float, share: float, worker: Worker) -> None:
        """The whole schedule, of which turns of ruin and recreate take this share."""
        worker.annealer.take(tree)
        turns = max(1, round(share * seconds * worker.pace / phase_seconds(tree, self.parameters)))
        for turn in range(turns):
            begin, end = turn / turns, (turn + 1) / turns
            rebuild(tree, share * seconds / turns, *self.for_rebuilding((begin + end) / 2), worker)
            self.apply(worker, (1 - share) * seconds / turns, begin, end)
        tree.recount()

    def apply(self, worker: Worker, seconds: float, begin: float = 0.0, end: float = 1.0) -> None:
        """Take the worker's tree through this part of the schedule."""
        if begin < (quench := self.parameters.quench_from) < end:
            before = seconds * (quench - begin) / (end - begin)
            self.apply(worker, before, begin, quench)
            self.apply(worker, seconds - before, quench, end)
            return
        for part in worker.slices(seconds):
            hot, cold = (self.at(begin + (end - begin) * share) for share in (part.begin, part.end))
            worker.annealer.cool(part.work, hot, cold)


def settle(tree: SearchTree, most_seconds: float, worker: Worker) -> None:
    """Take the worst faults out of a new tree, at a temperature that follows its falling W."""
    n, parameters = tree.costs.n, worker.parameters
    worker.annealer.take(tree)
    seconds = parameters.settling_work * n / NOMINAL_RATE / worker.pace
    for part in worker.slices(min(most_seconds, seconds)):
        temperature = parameters.settling_temperature * max(tree.power, 0.0) / n
        worker.annealer.cool(part.work, temperature, temperature)
