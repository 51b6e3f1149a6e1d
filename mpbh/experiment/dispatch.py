"""Runs a study's tasks, here or on an executor, and reports each outcome as it arrives.

After Ctrl-C both ways raise KeyboardInterrupt, even if a library has swallowed the first one.
"""

import itertools
import time
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Executor, Future
from queue import SimpleQueue

from mpbh.experiment.cluster import Cluster
from mpbh.experiment.task import Task
from mpbh.result import Result
from mpbh.support.interrupts import InterruptWatch, uninterrupted

_MOST_SUBMITTED = 4096  # keeps a large cluster busy without flooding its scheduler
# After Ctrl-C, the time for storing results that wait. Only very short runs arrive faster.
_SALVAGE_SECONDS = 0.1

Outcome = Result | BaseException
Settle = Callable[[Task, Outcome], None]


def run_here(tasks: Sequence[Task], settle: Settle, between: Callable[[], None]) -> None:
    """Call `settle`, which Ctrl-C cannot split, with each outcome, and then `between`."""
    presses = []
    with InterruptWatch(lambda: presses.append(True)).watching():
        for task in tasks:
            outcome: Outcome
            try:
                outcome = task.solve()
            except Exception as error:
                outcome = error
            if presses or _was_interrupted(outcome):
                raise KeyboardInterrupt
            with uninterrupted():
                settle(task, outcome)
            between()
            if presses:
                raise KeyboardInterrupt


def run_on(
    executor: Executor, tasks: Sequence[Task], settle: Settle, between: Callable[[], None]
) -> None:
    """As `run_here`, in the order in which the runs end. Those that are left are cancelled."""
    cluster = Cluster.behind(executor, tasks)
    waiting = iter(tasks)
    submitted: dict[Future[Result], Task] = {}
    finished: SimpleQueue[Future[Result] | None] = SimpleQueue()  # None stands for Ctrl-C

    def submit(task: Task) -> Future[Result]:
        try:
            return executor.submit(task.solve) if cluster is None else cluster.submit(task)
        except Exception as error:  # a broken executor fails this run like any other cause
            failed: Future[Result] = Future()
            failed.set_exception(error)
            return failed

    def collect(future: Future[Result]) -> None:
        with uninterrupted():
            settle(submitted.pop(future), _outcome(future))

    try:
        with InterruptWatch(lambda: finished.put(None)).watching():
            while True:
                for task in itertools.islice(waiting, _MOST_SUBMITTED - len(submitted)):
                    future = submit(task)
                    submitted[future] = task
                    future.add_done_callback(finished.put)
                    if not finished.empty():  # store that result before submitting more
                        break
                if not submitted and finished.empty():
                    return
                if (arrived := finished.get()) is None:
                    raise KeyboardInterrupt
                collect(arrived)
                between()
    except KeyboardInterrupt:
        deadline = time.monotonic() + _SALVAGE_SECONDS
        for future in [f for f in submitted if f.done() and isinstance(_outcome(f), Result)]:
            collect(future)
            if time.monotonic() > deadline:
                break
        raise
    finally:
        for future in reversed(submitted):
            future.cancel()


def _outcome(future: Future[Result]) -> Outcome:
    if future.cancelled():
        return CancelledError("the executor cancelled it")
    if (error := future.exception()) is not None:
        return error
    if _was_interrupted(future.result()):
        return InterruptedError("its worker was interrupted")
    return future.result()


def _was_interrupted(outcome: Outcome) -> bool:
    return isinstance(outcome, Result) and outcome.stop_reason == "interrupted"
