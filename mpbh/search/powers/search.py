"""Anneals several solutions and lets them trade parts, or shares a large one among threads."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from mpbh._core.search.powers.power_search import PowerSearch
from mpbh._core.support.budget import WorkBudget
from mpbh.search.powers.demands import Demands
from mpbh.search.strips import random_strips
from mpbh.search.workers import Worker, WorkerPool
from mpbh.support.arrays import Floats, Indices

_ROUNDS = 24  # each reports the best solution
_SAME_POWER = 1 + 1e-10


@dataclass(frozen=True)
class PowerStage:
    """`fewest_hops` are the depths at full power. `offer` receives good solutions."""

    demands: Demands
    fewest_hops: Indices
    pool: WorkerPool
    offer: Callable[[Floats], object]

    def search(self, start: Floats, until: float) -> None:
        """From powers that need not meet the demands, until the pool's clock shows `until`."""
        pool, n, parameters = self.pool, len(start), self.pool.parameters
        for worker in pool.workers:
            tuning = parameters.power_rebuild, parameters.powers
            worker.power_search = PowerSearch(self.demands, worker.rng, *tuning)
            worker.engines = [worker.power_search]
        if (first := self._completed(start, trimmed=True)) is None:
            return
        pool.run.end_construction()
        work = pool.work_until(until)
        count = min(int(work / parameters.work_for_powers / n), parameters.most_solutions)
        if count < max(2, len(pool)):
            self._anneal_alone(first, until)
        else:
            annealed = pool.now + parameters.annealing_share * (until - pool.now)
            self._breed(self._anneal_many(first, count, annealed), until)

    def _completed(self, start: Floats, trimmed: bool) -> Floats | None:
        """Powers that meet the demands, or None if the run stops before they do."""
        found = None

        def complete(worker: Worker) -> None:
            nonlocal found
            search = worker.power_search
            with WorkBudget(math.inf, lambda: self.pool.run.stopped) as budget:
                search.load(start)
                search.complete(self.fewest_hops, budget)
                found = search.powers()
                if trimmed:
                    search.trim(budget)
            found = None if found is None else search.powers()

        self.pool.anneal(complete, workers=1)
        if found is not None:
            self.offer(found)
        return found

    def _anneal_many(self, first: Floats, count: int, until: float) -> list[Floats]:
        pool = self.pool
        each = (until - pool.now) / (count // len(pool))
        solutions = [first]

        def anneal_one(worker: Worker) -> None:
            worker.power_search.load(first)
            _cool(worker, each, 0, 1)

        while not pool.run.stopped and pool.now < until - each / 2:
            pool.anneal(anneal_one)
            solutions += [worker.power_search.powers(best=True) for worker in pool.workers]
            self.offer(min(solutions, key=np.sum))
        return solutions

    def _breed(self, solutions: list[Floats], until: float) -> None:
        """The solutions copy parts of each other, while the worst drop out until two are left."""
        pool, count = self.pool, len(solutions)
        length = (until - pool.now) / _ROUNDS

        def take_turns(donors: list[Floats], seconds: float, worker: Worker) -> None:
            own = range(worker.number, len(donors), len(pool))
            for number in own:
                worker.power_search.load(donors[number])
                for part in worker.slices(seconds / len(own)):
                    other = (number + 1 + worker.rng.below(len(donors) - 1)) % len(donors)
                    worker.power_search.anneal(
                        part.work, pool.parameters.powers_cold, donors[other]
                    )
                solutions[number] = worker.power_search.powers(best=True)

        for progress, left in pool.rounds(until) if count > 1 else ():
            solutions.sort(key=np.sum)
            totals = [float(each.sum()) for each in solutions]
            # Twins go first, or copies of one good solution would crowd out all others.
            is_twin = [i > 0 and w <= totals[i - 1] * _SAME_POWER for i, w in enumerate(totals)]
            kept = np.argsort(is_twin, kind="stable")[
                : max(2, len(pool), round(count ** (1 - progress)))
            ]
            solutions[:] = [solutions[i] for i in kept]
            pool.anneal(partial(take_turns, solutions.copy(), min(left, length)))
            self.offer(min(solutions, key=np.sum))

    def _anneal_alone(self, first: Floats, until: float) -> None:
        """Each thread works on a strip. Changes that clash at the edges are repaired afterwards."""
        pool, seconds = self.pool, until - self.pool.now
        latest: Floats | None = first

        def anneal_strip(owner: Indices, begin: float, length: float, worker: Worker) -> None:
            if len(pool) > 1 and latest is not None:
                worker.power_search.load(latest)
                strip = np.flatnonzero(owner == worker.number % len(owner))
                worker.power_search.confine(strip.astype(np.int32))
            _cool(worker, length, begin, min(begin + length / seconds, 1))

        for progress, left in pool.rounds(until):
            owner = (
                random_strips(self.demands.links, min(len(pool), len(first)), pool.run.rng)
                if len(pool) > 1
                else self.fewest_hops
            )
            pool.anneal(partial(anneal_strip, owner, progress, min(left, seconds / _ROUNDS)))
            self.offer(min((w.power_search.powers(best=True) for w in pool.workers), key=np.sum))
            if len(pool) > 1 and latest is not None:
                found = np.array([worker.power_search.powers() for worker in pool.workers])
                merged = np.where(found == latest, -1, found).max(axis=0)
                latest = self._completed(np.where(merged < 0, latest, merged), trimmed=False)


def _cool(worker: Worker, seconds: float, begin: float, end: float) -> None:
    """Take the worker's solution through this part of the cooling schedule."""
    parameters = worker.parameters
    hot, cold = parameters.powers_hot, parameters.powers_cold
    for part in worker.slices(seconds):
        progress = begin + (end - begin) * part.end
        frozen = progress > parameters.quench_from
        worker.power_search.anneal(part.work, 0 if frozen else hot * (cold / hot) ** progress)
