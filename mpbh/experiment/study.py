"""`run_study`: do the runs that the archive lacks."""

import itertools
import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import CancelledError, Executor, Future
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Any

from tqdm import tqdm

from mpbh.archive.keys import KEY_COLUMNS, cases, methods
from mpbh.archive.store import Archive, ArchiveLike, writable
from mpbh.benchmarks.suites import load_suite
from mpbh.errors import InputError
from mpbh.experiment.pool import LocalPool, available_cores
from mpbh.experiment.task import Task
from mpbh.interrupts import uninterrupted
from mpbh.result import Result
from mpbh.validation import whole_number

_MOST_SUBMITTED = 4096  # keeps a large cluster busy without flooding its scheduler

Runs = str | os.PathLike[str] | Iterable[Mapping[str, Any]]


@dataclass(frozen=True)
class Study:
    """What became of a study's runs."""

    ids: list[str]  # of those that the archive now holds, new or not, in the order given
    skipped: int  # how many it held already
    failures: list[tuple[dict[str, Any], BaseException]]  # the run's keywords, and its error

    def __repr__(self) -> str:
        done = len(self.ids) - self.skipped
        return f"<Study: {done} done, {self.skipped} skipped, {len(self.failures)} failed>"


def run_study(
    runs: Runs,
    archive: ArchiveLike,
    *,
    jobs: int | None = None,
    executor: Executor | None = None,
    fresh: bool = False,
    progress: bool = False,
) -> Study:
    """Do the runs that the archive lacks, or all of them if `fresh`, and archive each as it ends.

    `runs` is "orlib", the path of a suite file, or one dict of `solve`'s keywords for each run.
    They go to `jobs` local processes (by default one a core), or to any `executor`. A run that
    fails does not stop the others. Ctrl-C archives all that has finished, and then propagates.
    """
    if jobs is not None and executor is not None:
        raise InputError("give jobs or an executor, not both")
    if executor is not None and not hasattr(executor, "submit"):
        raise InputError(f"executor must be an Executor, not a {type(executor).__name__}")
    plan = Plan(runs, archive, jobs=jobs, fresh=fresh)
    plan.carry_out(executor, progress)
    return plan.study()


class Plan:
    """A study under way. It checks everything before it does anything."""

    def __init__(self, runs: Runs, archive: ArchiveLike, *, jobs: int | None, fresh: bool) -> None:
        if isinstance(runs, str | os.PathLike):
            runs = load_suite(runs).runs()
        if isinstance(runs, Mapping) or not isinstance(runs, Iterable):
            raise InputError("runs must be a suite's name or path, or a list of dicts")
        self._tasks = {task.key: task for task in map(Task.of, runs)}
        threads = max((task.threads for task in self._tasks.values()), default=1)
        cores = max(1, available_cores() // threads)
        self._jobs = cores if jobs is None else whole_number(jobs, "jobs", least=1)
        self.archive = writable(archive)
        stored = {} if fresh else _stored_ids(self.archive)
        self._ids = {key: stored[key] for key in self._tasks if key in stored}
        self._failures: dict[Any, BaseException] = {}
        self.skipped = len(self._ids)
        # The largest go first, so that no core waits for a long last run.
        lacking = (task for key, task in self._tasks.items() if key not in self._ids)
        self.lacking = sorted(lacking, key=lambda task: -task.instance.n)

    def carry_out(
        self,
        executor: Executor | None,
        progress: bool,
        on_failure: Callable[[Task, BaseException], None] | None = None,
    ) -> None:
        jobs = min(self._jobs, len(self.lacking))
        bar = tqdm(total=len(self.lacking), unit="run", disable=not progress, leave=False)

        def settle(task: Task, outcome: Result | BaseException) -> None:
            if isinstance(outcome, Result):
                with uninterrupted():
                    self.archive.append(outcome)
                    self._ids[task.key] = outcome.id
            else:
                self._failures[task.key] = outcome
                if on_failure is not None:
                    with bar.external_write_mode():
                        on_failure(task, outcome)
            bar.update()

        with self.archive, bar:
            if executor is not None:
                _run_on(executor, self.lacking, settle)
            elif jobs > 1:
                with LocalPool(jobs) as pool:
                    _run_on(pool, self.lacking, settle)
            else:
                _run_here(self.lacking, settle)

    def study(self) -> Study:
        failed = [(key, task) for key, task in self._tasks.items() if key in self._failures]
        return Study(
            ids=[self._ids[key] for key in self._tasks if key in self._ids],
            skipped=self.skipped,
            failures=[(dict(vars(task)), self._failures[key]) for key, task in failed],
        )


_Settle = Callable[[Task, Result | BaseException], None]


def _stored_ids(archive: Archive) -> dict[Any, str]:
    """The latest run under each key. One that was cut short has a key that no task has."""
    with archive._snapshot() as stored:
        table = stored.table([*KEY_COLUMNS, "id"])
    keys = zip(cases(table), methods(table), table["seed"].tolist(), strict=True)
    return dict(zip(keys, table["id"], strict=True))


def _run_here(tasks: list[Task], settle: _Settle) -> None:
    for task in tasks:
        try:
            result = task.solve()
        except Exception as error:
            settle(task, error)
            continue
        if result.stop_reason == "interrupted":
            raise KeyboardInterrupt
        settle(task, result)


def _run_on(executor: Executor, tasks: list[Task], settle: _Settle) -> None:
    waiting = iter(tasks)
    submitted: dict[Future[Result], Task] = {}
    finished: SimpleQueue[Future[Result]] = SimpleQueue()

    def collect(future: Future[Result]) -> None:
        with uninterrupted():
            settle(submitted.pop(future), _outcome(future))

    try:
        while True:
            for task in itertools.islice(waiting, _MOST_SUBMITTED - len(submitted)):
                future = _submit(executor, task)
                submitted[future] = task
                future.add_done_callback(finished.put)
                if not finished.empty():  # make it safe before submitting more
                    break
            if not submitted:
                return
            collect(finished.get())
    except KeyboardInterrupt:
        for future in [f for f in submitted if f.done() and isinstance(_outcome(f), Result)]:
            collect(future)
        raise
    finally:
        for future in reversed(submitted):
            future.cancel()


def _submit(executor: Executor, task: Task) -> Future[Result]:
    try:
        return executor.submit(task.solve)
    except Exception as error:  # a broken executor fails this run like any other cause
        failed: Future[Result] = Future()
        failed.set_exception(error)
        return failed


def _outcome(future: Future[Result]) -> Result | BaseException:
    if future.cancelled():
        return CancelledError("the executor cancelled it, or lost its scheduler")
    if (error := future.exception()) is not None:
        return error
    if future.result().stop_reason == "interrupted":
        return InterruptedError("its worker was interrupted")
    return future.result()
