"""The local executor.

Unlike ProcessPoolExecutor, it outlives a worker that crashes, stops its workers at once on Ctrl-C,
leaves none behind when the study is killed, and does not import the caller's script again.
"""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from multiprocessing.connection import Connection, Pipe
from typing import Any

_START = (
    f"import sys; sys.path[:] = sys.argv[2:]; import {__name__} as p; p.serve(int(sys.argv[1]))"
)
_ATTEMPTS = 2  # a worker may be killed for a reason that has nothing to do with its run


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalPool(ThreadPoolExecutor):
    """Each thread hands its calls to a process of its own."""

    def __init__(self, jobs: int) -> None:
        # Threads and their workers never see Ctrl-C: the main thread decides what it means.
        deaf = signal.SIG_BLOCK, {signal.SIGINT}
        super().__init__(jobs, initializer=signal.pthread_sigmask, initargs=deaf)
        self._workers: dict[int, _Worker] = {}
        self._guard = threading.Lock()
        self._closed = False

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self._call, (fn, args, kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Abandon whatever has not finished."""
        super().shutdown(wait=False, cancel_futures=True)
        with self._guard:
            self._closed = True
            for worker in self._workers.values():
                worker.process.kill()
        super().shutdown()
        while self._workers:
            self._workers.popitem()[1].close()

    def _call(self, call: object) -> Any:
        thread = threading.get_ident()
        for _ in range(_ATTEMPTS):
            with self._guard:
                if self._closed:
                    raise ChildProcessError("the pool has shut down")
                worker = self._workers[thread] = self._workers.get(thread) or _Worker()
            try:
                worker.connection.send(call)
                value, error = worker.connection.recv()
            except (EOFError, OSError):
                with self._guard:
                    status = self._workers.pop(thread).close()
                continue
            if error is not None:
                raise error
            return value
        how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
        raise ChildProcessError(f"its worker died on each of {_ATTEMPTS} attempts ({how})")


class _Worker:
    def __init__(self) -> None:
        self.connection, theirs = Pipe()
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-c", _START, str(theirs.fileno()), *map(str, sys.path)],
                stdin=subprocess.PIPE,
                pass_fds=[theirs.fileno()],
            )

    def close(self) -> int:
        self.connection.close()
        self.process.communicate()
        return self.process.returncode


def serve(descriptor: int) -> None:
    """The main loop of a worker process. It answers calls on this pipe until the pool has gone."""
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    connection = Connection(descriptor)
    try:
        while True:
            function, args, kwargs = connection.recv()
            try:
                answer: tuple[Any, Exception | None] = function(*args, **kwargs), None
            except Exception as error:
                answer = None, error
            connection.send(answer)
    except (EOFError, OSError):
        return


def _exit_with_parent() -> None:
    """End even in mid-run once stdin closes, as it does when the pool's process dies."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)
