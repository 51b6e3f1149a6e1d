"""Measures studies on a Dask cluster, which it starts on loopback. Needs the extra `dask`.

    python -m runs.cluster [memory] [ctrl-c]

memory: the peak memory of the scheduler and the workers, for one 8 MB matrix with 200 seeds.
ctrl-c: how long `mpbh run` takes to end after one Ctrl-C, with one job, two jobs, and Dask.
"""

import json
import os
import random
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

import mpbh
from runs.studies import run_parts

_LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"

Process = subprocess.Popen[Any]


@contextmanager
def background(*words: object, **options: Any) -> Iterator[Process]:
    """`python -m ...` in a process group of its own, which does not outlive the block."""
    environment = os.environ | {"PYTHONPATH": str(Path(mpbh.__file__).parents[1])}
    arguments = [sys.executable, "-m", *map(str, words)]
    process = subprocess.Popen(arguments, env=environment, start_new_session=True, **options)
    with process:
        try:
            yield process
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)


def wait_until(condition: Callable[[], object], seconds: float = 120) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


class LoopbackCluster(ExitStack):
    """A scheduler on a free port, and its workers. All are killed at the end of a `with` block."""

    def __init__(self, parent: Path) -> None:
        super().__init__()
        self._folder = Path(tempfile.mkdtemp(dir=parent))
        self._log = self._folder / "log"
        self.workers: list[Process] = []

    def start(self, workers: int) -> None:
        contact = self._folder / "scheduler.json"
        self.scheduler = self._dask("scheduler", "--port", 0, "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        self.address: str = json.loads(contact.read_text())["address"]
        self.add_workers(workers)

    def add_workers(self, count: int) -> None:
        options = "--no-nanny", "--nthreads", 1, "--local-directory", self._folder
        self.workers += [self._dask("worker", self.address, *options) for _ in range(count)]
        wait_until(lambda: self._log.read_text().count("Registered to") == len(self.workers))

    def _dask(self, *words: object) -> Process:
        with self._log.open("a") as log:
            return self.enter_context(
                background("dask", *words, *_LOOPBACK, stderr=log, cwd=self._folder)
            )


def peak_megabytes(process: Process) -> float:
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.findall(r"VmHWM:\s*(\d+) kB", status)[0]) * 1024 / 1e6


def matrix_network(n: int) -> mpbh.Instance:
    points = np.random.default_rng(n).random((n, 2))
    return mpbh.Instance.from_costs(np.square(points[:, None] - points).sum(axis=2))


def memory(folder: Path, seeds: int = 200) -> None:
    import distributed

    net = matrix_network(1000)
    assert net.matrix is not None
    np.savetxt(folder / "costs.csv", net.matrix, delimiter=",")
    suite = folder / "suite.toml"
    suite.write_text(
        'instances = [{ file = "costs.csv", costs = true }]\n'
        f"max_hops = 12\ntime_limit = 0.1\nruns = {seeds}\n"
    )

    def by_command(address: str, archive: Path) -> None:
        words = "run", "--suite", suite, "--scheduler", address, "--archive", archive
        with background("mpbh", *words, stdout=subprocess.DEVNULL) as study:
            study.wait()

    def by_executor(address: str, archive: Path) -> None:
        connect: Any = distributed.Client
        with connect(address) as client:
            mpbh.run_study(suite, archive, executor=client.get_executor())

    for name, way in ("mpbh run", by_command), ("run_study", by_executor):
        with LoopbackCluster(folder) as cluster:
            cluster.start(workers=2)
            idle, archive = peak_megabytes(cluster.scheduler), folder / f"{name}.h5"
            way(cluster.address, archive)
            assert len(mpbh.Archive(archive)) == seeds
            print(
                f"{name}: the scheduler peaks at {peak_megabytes(cluster.scheduler):.0f} MB "
                f"({idle:.0f} idle), a worker at {max(map(peak_megabytes, cluster.workers)):.0f} MB"
            )


def ctrl_c(folder: Path, trials: int = 20) -> None:
    rng = random.Random(0)
    with LoopbackCluster(folder) as cluster:
        cluster.start(workers=2)
        for where in ("--jobs", 1), ("--jobs", 2), ("--scheduler", cluster.address):
            delays = []
            for trial in range(trials):
                # Long runs, and runs that end faster than they are stored.
                suite = ("--runs", 10) if trial % 2 else ("--algorithm", "mprtc", "--runs", 200)
                archive = Path(tempfile.mkdtemp(dir=folder), "runs.h5")
                delays.append(_interrupt([*where, *suite], archive, rng.uniform(0, 4)))
            print(
                f"{where[0]} {where[1]}: ended {np.median(delays):.2f} s after Ctrl-C in the "
                f"median of {trials} trials, and {max(delays):.2f} s at most"
            )


def _interrupt(options: list[object], archive: Path, after: float) -> float:
    """Press Ctrl-C this long after the study has begun, and return the seconds until it ends."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with background("mpbh", "run", *options, "--archive", archive, text=True, **pipes) as study:
        wait_until(archive.exists)
        time.sleep(after)
        pressed = time.perf_counter()
        os.killpg(study.pid, signal.SIGINT)
        _, said = study.communicate()
        delay = time.perf_counter() - pressed
    # A shell shows either as 130. Python takes the second way if Ctrl-C struck in an import.
    assert study.returncode in (130, -signal.SIGINT) and "Traceback" not in said, said
    assert not mpbh.Archive(archive).select(stop_reason="interrupted")
    return delay


if __name__ == "__main__":
    run_parts(__doc__, {"memory": memory, "ctrl-c": ctrl_c})
