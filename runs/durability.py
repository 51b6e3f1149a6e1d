"""Tries to lose or double a finished run: by kills, full disks, and writers beside a reader.

    python -m runs.durability [--kills 200] [--disks 50] [--appends 100] [--small-disk FOLDER]

A full disk is a limit on file size, unless --small-disk names a folder on a file system of its own
(mount -t tmpfs -o size=8m tmpfs FOLDER), which is then really filled. The tests run these same
trials, fewer times.
"""

import argparse
import errno
import multiprocessing
import os
import random
import resource
import shutil
import tempfile
import time
from collections.abc import Callable
from contextlib import nullcontext
from multiprocessing.connection import Connection
from pathlib import Path

import h5py
import numpy as np

import mpbh

_LARGEST_SMALL_DISK = 64 << 20

Promised = dict[str, list[int]]  # the tree of each run whose append returned, by id


def kills(path: Path, count: int, seed: int = 0) -> int:
    """Kill writers at random moments. Returns the number of finished runs, all of them kept."""
    rng, promised = random.Random(seed), _begin(path)
    for trial in range(count):
        writer = _Writer(path, rng.randrange(2**32), appends=10**9)
        if trial % 4:  # otherwise the kill may strike while the last one's runs are picked up
            writer.wait_for_a_run()
        time.sleep(rng.uniform(0, 0.15))
        writer.process.kill()
        promised |= writer.finish()
        _read_with_h5py(path)
        if trial % 3 == 0:
            _check(path, promised)
    return _check(path, promised)


def full_disks(path: Path, count: int, seed: int = 0, really: bool = False) -> int:
    """Write until the disk refuses. Returns the number of finished runs, all of them kept."""
    rng, promised = random.Random(seed), _begin(path)
    ballast = path.with_name("ballast")
    for _ in range(count):
        size = path.stat().st_size
        # Too little for one run, for the copy, or for the copy to grow.
        room = rng.choice([0, size // 2, size, size]) + rng.randrange(12_000)
        if really:
            ballast.write_bytes(bytes(max(0, shutil.disk_usage(path).free - room)))
        writer = _Writer(path, rng.randrange(2**32), 10**9, file_size=None if really else room)
        promised |= writer.finish()
        assert writer.process.exitcode == errno.ENOSPC, "the writer did not get a clean OSError"
        _read_with_h5py(path)
        ballast.unlink(missing_ok=True)
        _check(path, promised)
    return _check(path, promised)


def writers_beside_a_reader(path: Path, appends: int, writers: int = 4) -> int:
    """Returns the number of runs, which is exactly the number appended."""
    promised = _begin(path)
    with h5py.File(path, "r") as reader:
        crowd = [_Writer(path, seed, appends) for seed in range(writers)]
        for writer in crowd:
            promised |= writer.finish(meanwhile=lambda: _read_with_h5py(path))
            assert writer.process.exitcode == 0
        assert len(reader["runs/power"][:]) == 1, "the reader's view changed under it"
    assert len(_read_with_h5py(path)) == 1 + writers * appends, "the file is incomplete"
    return _check(path, promised)


class _Writer:
    """A process that appends runs, in and out of `with` blocks, and reports each."""

    def __init__(self, path: Path, seed: int, appends: int, file_size: int | None = None) -> None:
        self._reports, theirs = multiprocessing.Pipe(duplex=False)
        arguments = path, seed, appends, file_size, theirs
        self.process = multiprocessing.get_context("fork").Process(target=_write, args=arguments)
        self.process.start()
        theirs.close()

    def wait_for_a_run(self) -> None:
        self._reports.poll(None)

    def finish(self, meanwhile: Callable[[], object] = lambda: None) -> Promised:
        promised: Promised = {}
        with self._reports:
            try:
                while True:
                    promised |= self._reports.recv()
                    meanwhile()
            except EOFError:
                self.process.join()
        return promised


def _write(path: Path, seed: int, appends: int, file_size: int | None, reports: Connection) -> None:
    rng = random.Random(seed)
    if file_size is not None:
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_size, file_size))
    try:
        archive = mpbh.Archive(path)
        while appends:
            batch = min(appends, rng.choice([1, 1, 2, 6]))
            with archive if batch > 1 else nullcontext():
                for _ in range(batch):
                    result = _any_run(rng)
                    archive.append(result)
                    reports.send({result.id: result.tree.parent.tolist()})
            appends -= batch
    except OSError as error:
        os._exit(errno.ENOSPC if error.errno in (errno.ENOSPC, errno.EFBIG) else 1)


def _any_run(rng: random.Random) -> mpbh.Result:
    net = mpbh.orlib(rng.choice([10, 20, 30]), rng.randint(1, 15))
    return mpbh.solve(net, rng.randint(3, 8), algorithm="mprtc", seed=rng.randrange(1000))


def _begin(path: Path) -> Promised:
    result = _any_run(random.Random(0))
    mpbh.Archive(path).append(result)
    return {result.id: result.tree.parent.tolist()}


def _read_with_h5py(path: Path) -> Promised:
    with h5py.File(path, "r") as file:
        runs = {name: column[:] for name, column in file["runs"].items()}
        parents, trace = file["trees/parent"][:], file["traces/power"][:]
        assert {key.decode() for key in runs["instance"]} == set(file["instances"])
    assert len({len(column) for column in runs.values()}) == 1
    assert len(set(runs["id"])) == len(runs["id"]), "a run was doubled"
    assert np.array_equal(trace[runs["trace_stop"] - 1], runs["power"])
    places = zip(runs["id"], runs["tree_start"], runs["n"], strict=True)
    return {run.decode(): parents[start : start + n].tolist() for run, start, n in places}


def _check(path: Path, promised: Promised) -> int:
    mpbh.Archive(path)
    stored = _read_with_h5py(path)
    assert all(stored.get(run) == tree for run, tree in promised.items()), "a run was lost"
    assert not Path(f"{path}.pending").exists()
    return len(promised)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--disks", type=int, default=50)
    parser.add_argument("--appends", type=int, default=100, help="by each of four writers")
    parser.add_argument("--small-disk", type=Path, metavar="FOLDER")
    args = parser.parse_args()
    really = args.small_disk is not None
    if really and shutil.disk_usage(args.small_disk).total > _LARGEST_SMALL_DISK:
        parser.error(f"--small-disk must hold at most {_LARGEST_SMALL_DISK >> 20} MB")
    with tempfile.TemporaryDirectory() as folder:
        kept = kills(Path(folder, "kills.h5"), args.kills)
        print(f"{args.kills} kills: all {kept} finished runs kept, none doubled")
        kept = writers_beside_a_reader(Path(folder, "writers.h5"), args.appends)
        print(f"4 writers beside an open reader: all {kept} runs kept, none doubled")
    with tempfile.TemporaryDirectory(dir=args.small_disk) as folder:
        kept = full_disks(Path(folder, "full.h5"), args.disks, really=really)
        print(f"{args.disks} full disks: all {kept} finished runs kept, none doubled")


if __name__ == "__main__":
    main()
