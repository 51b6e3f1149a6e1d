"""The threads of one run, and the time that they plan with.

With a time limit, time is the clock's. Without one it is the work done at a nominal rate, so that
the same schedule serves both and a seed gives the same tree on any machine.
"""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from time import perf_counter

from mpbh._core.model.link_lists import LinkLists
from mpbh._core.model.neighbours import NearestNeighbours
from mpbh._core.search.anneal.annealer import Annealer
from mpbh._core.search.powers.power_search import PowerSearch
from mpbh._core.search.rebuild.rebuilder import Rebuilder
from mpbh.search.parameters import CoreParameters
from mpbh.solving.state import Run

NOMINAL_RATE = 1e7  # units of work in a second; measured on the paper's rows
_SLICE_SECONDS = (
    1e-3  # of a call of the core: shorter ones heed limits sooner, and cost more Python
)


@dataclass(frozen=True)
class Slice:
    """One call of the core, and the shares of its phase that are over before and after it."""

    work: int
    begin: float
    end: float


class Worker:
    """One thread's annealer, generator and clock."""

    def __init__(self, run: Run, number: int) -> None:
        self.number, self.parameters = number, run.tuning.search
        self.pace = 1.0  # without a limit: how many threads' work it does in a second
        self.rng = run.rng.spawn()
        self.annealer: Annealer
        self.rebuilder: Rebuilder | None = None
        self.power_search: PowerSearch
        self.engines: list[Annealer | Rebuilder | PowerSearch] = []  # whose work is counted
        self._run = run
        self._rate = NOMINAL_RATE

    @property
    def work(self) -> int:
        return sum(engine.work for engine in self.engines)

    @property
    def evaluations(self) -> int:
        return sum(engine.evaluations for engine in self.engines)

    def slices(self, seconds: float) -> Iterator[Slice]:
        """Cut a phase into calls short enough for limits and Ctrl-C. The caller does the work."""
        began = latest = self._now()
        while not self._run.stopped and (left := seconds - (latest - began)) > 0:
            span, work_before = min(left, _SLICE_SECONDS / self.pace), self.work
            begin = 1 - left / seconds
            yield Slice(
                int(span * self.pace * self._rate) + 1, begin, min(begin + span / seconds, 1)
            )
            previous, latest = latest, self._now()
            if self._run.time_limit is not None and latest - previous > _SLICE_SECONDS / 2:
                measured = (self.work - work_before) / (latest - previous)
                self._rate += (measured - self._rate) / 4
            if left <= span:
                return

    def _now(self) -> float:
        if self._run.time_limit is None:
            return self.work / NOMINAL_RATE / self.pace
        return perf_counter()


class WorkerPool:
    """Runs a task on all workers, or on the first few. Only the calling thread offers trees."""

    def __init__(self, run: Run) -> None:
        self.run, self.parameters, threads = run, run.tuning.search, run.threads
        if run.time_limit is not None:  # further threads would only promise work that is not done
            threads = min(threads, len(os.sched_getaffinity(0)))
        self.workers = [Worker(run, number) for number in range(threads)]
        self._pool = ThreadPoolExecutor(max(1, threads - 1))
        self._nominal_seconds = 0.0

    def __len__(self) -> int:
        return len(self.workers)

    def close(self) -> None:
        self._pool.shutdown()

    @property
    def now(self) -> float:
        return self._nominal_seconds if self.run.time_limit is None else self.run.seconds

    def work_until(self, until: float) -> float:
        """That all threads together should do by then."""
        return (until - self.now) * len(self) * NOMINAL_RATE

    def equip(
        self, nearest: NearestNeighbours, links: LinkLists | None, tuning: CoreParameters
    ) -> None:
        for worker in self.workers:
            worker.annealer = Annealer(nearest, worker.rng, tuning)
            worker.rebuilder = (
                None if links is None else Rebuilder(links, worker.rng, worker.parameters.rebuild)
            )
            worker.engines = [worker.annealer, *filter(None, [worker.rebuilder])]

    def each(self, task: Callable[[Worker], object], workers: int | None = None) -> None:
        """Ctrl-C stops the run but returns normally, so that the caller can save the work."""
        others = [self._pool.submit(task, worker) for worker in self.workers[1:workers]]
        try:
            task(self.workers[0])
            for future in others:
                future.result()
        except KeyboardInterrupt:
            self.run.interrupt()
            for future in others:
                future.result()

    def anneal(self, task: Callable[[Worker], object], workers: int | None = None) -> None:
        """As `each`, for a task that uses the annealers: their work is booked.

        Without a time limit, the workers at it also do the work of those that are idle.
        """
        pace = len(self) / len(self.workers[:workers]) if self.run.time_limit is None else 1.0
        for worker in self.workers:
            worker.pace = pace
        before = [(w.work, w.evaluations) for w in self.workers]
        self.each(task, workers)
        longest = 0
        for worker, (work, evaluations) in zip(self.workers, before, strict=True):
            longest = max(longest, worker.work - work)
            self.run.evaluations += worker.evaluations - evaluations
        self._nominal_seconds += longest / NOMINAL_RATE / pace

    def rounds(self, until: float) -> Iterator[tuple[float, float]]:
        """Until the phase ends: the share of it that is over, and the seconds left."""
        began = self.now
        while not self.run.stopped and (left := until - self.now) > 1e-5:
            yield (self.now - began) / (until - began), left
