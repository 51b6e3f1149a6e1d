"""`Archive`, the public interface of the store."""

import errno
import functools
import math
import operator
import os
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from mpbh.archive.access import check_writable
from mpbh.archive.instances import StoredInstance
from mpbh.archive.layout import Positions, Table
from mpbh.archive.pending import Pending
from mpbh.archive.query import matching
from mpbh.archive.reading import Snapshot, snapshot
from mpbh.archive.record import Record
from mpbh.archive.writing import add_records
from mpbh.errors import InputError
from mpbh.result import Result
from mpbh.support.interrupts import uninterrupted

# Inside a `with` block, runs merge once they take this much room, or half the file's if more.
_LEAST_MERGE_BYTES = 4 << 20
# A merge within both of these limits takes about a quarter of a second at most.
_QUICK_MERGE_BYTES, _QUICK_MERGE_RUNS = 32 << 20, 1000
_HURRIED_TIDYING_SECONDS = 0.1  # some disks take milliseconds to delete each file
_PAGE = 256  # runs restored at a time while iterating


class Archive:
    """An HDF5 file of runs, which any number of processes may read and append to.

    `path` names the file. A missing one is made, with its folders; with `create=False` it raises
    FileNotFoundError instead. Opening also picks up the runs that a killed process left pending.
    Raises InputError, and touches nothing, if the file is not a readable archive.

    `len(archive)` counts the runs, `for result in archive` gives each as a Result in the order of
    arrival, and `archive[i]` or `archive[id]` gives one. Put many appends inside `with archive:`,
    which rewrites the file now and then and at its end, instead of once for each run.

        with mpbh.Archive("runs.h5") as archive:
            for seed in range(10):
                archive.append(mpbh.solve(network, max_hops=8, seed=seed))
        best = min(archive.select(max_hops=8), key=lambda run: run.power)
    """

    def __init__(self, path: str | os.PathLike[str], *, create: bool = True) -> None:
        if (
            not isinstance(path, str | os.PathLike)
            or not (text := os.fsdecode(path))
            or "\0" in text
        ):
            raise InputError(f"an archive needs the path of a file, not {path!r}")
        # Resolved, so that all writers agree on one lock, and a link stays a link.
        self._path = Path(os.path.realpath(Path(text).expanduser()))
        self._open_blocks = 0
        self._unmerged_bytes = 0
        self._matrix_bytes = 0  # of the largest matrix that a merge may have to make from a list
        self._pending_checked = False
        if exists := self._path.exists():
            with snapshot(self._path):
                pass
        self._pending = Pending(self._path)
        if not exists:
            if not create and not self._pending.files():
                raise FileNotFoundError(errno.ENOENT, "there is no such archive", text)
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._check_writable()
            self._merge()
        elif self._pending.folder.exists():
            try:
                self._merge()
            except OSError as error:  # a full or read-only disk can still be read
                warnings.warn(error.strerror or str(error), stacklevel=2)

    @property
    def path(self) -> Path:
        """The file's absolute path, with symbolic links resolved."""
        return self._path

    def append(self, result: Result) -> None:
        """Store `result`, a run as `solve` returns it, with its instance, tree and trace.

        Returns nothing, once the run would survive a crash. A run whose id is already stored is
        not doubled. If the disk refuses, the OSError carries the run as its attribute `result`.
        """
        if not isinstance(result, Result):
            raise InputError(f"an archive stores a Result, not a {type(result).__name__}")
        try:
            self._add(result)
            if self._open_blocks:
                self._merge_if_due()
            else:
                self._merge()
        except OSError as error:
            error.result = result  # type: ignore[attr-defined]
            raise

    def merge(self, *others: "Archive | str | os.PathLike[str]") -> int:
        """Add the runs that `others` have and this archive lacks, and return how many they are.

        Each of `others` is an Archive or the path of one; a missing file raises FileNotFoundError.
        Runs are told apart by id, so merging twice adds nothing. The others keep their runs.
        """
        sources = [existing(other) for other in others]
        self._merge()
        return self._merge(chain.from_iterable(source._records() for source in sources))

    def table(self, **where: Any) -> Table:
        """List the runs that meet every condition in `where`; with no condition, all runs.

        Each keyword names a column, such as `name`, `n`, `max_hops`, `algorithm`, `seed`, `power`
        or `seconds` (`table().keys()` has them all), and gives one of these:

            seed=0                   a value
            n=[50, 100]              any of several values
            time_limit=None          absent
            power=lambda w: w < 1    a function that says whether a value will do
            settings={"k_max": 10}   part of the algorithm's settings
            instance=network         an Instance, or its key
            radio="cc2420"           a radio's name, or a Radio
            gateways=[0, 7]          exactly these gateways, by index; or a list of such lists
            survive="relays"         as given to `solve`; None for the runs without it

        Returns a dict from each column's name to a NumPy array with one entry a run, which
        `pandas.DataFrame` takes directly. An absent integer is -1, an absent float NaN, and absent
        text is empty. Raises InputError for an unknown column or a value of the wrong type.
        """
        with self._snapshot() as stored:
            return stored.table(rows=matching(stored, where))

    def select(self, **where: Any) -> list[Result]:
        """Restore the runs that meet every condition in `where`; with no condition, all runs.

        Each keyword names a column and gives a value, a list of values, None for absent, or a
        function of one value, as `table` explains: `select(algorithm="vns", n=[50, 100])`.

        Returns a list of Results in the order of arrival, each with its instance, tree and trace.
        """
        with self._snapshot() as stored:
            return results_at(stored, matching(stored, where))

    def __getitem__(self, run: int | str) -> Result:
        """The Result at position `run`, counted as in a list, or with the id `run`.

        Raises IndexError or KeyError if there is none.
        """
        with self._snapshot() as stored:
            if not isinstance(run, str):
                if not -len(stored) <= operator.index(run) < len(stored):
                    raise IndexError(f"there is no run {run} among {len(stored)}")
                return results_at(stored, np.array([run % len(stored)]))[0]
            if not len(found := matching(stored, {"id": run})):
                raise KeyError(f"no run has the id {run!r}")
            return results_at(stored, found)[0]

    def __len__(self) -> int:
        """The number of runs."""
        with self._snapshot() as stored:
            return len(stored)

    def __iter__(self) -> Iterator[Result]:
        """Each run as a Result, in the order of arrival."""
        return self._paged(results_at)

    def __enter__(self) -> "Archive":
        """Begin a block whose appends are gathered, and return this archive."""
        self._open_blocks += 1
        return self

    def __exit__(self, *_: object) -> None:
        """Write the gathered runs into the file, however the block ends."""
        self._open_blocks -= 1
        if self._unmerged_bytes:
            self._merge()

    def __repr__(self) -> str:
        return f"Archive({str(self._path)!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Archive, (self._path,)

    def _check_writable(self) -> None:
        check_writable(self._path)
        if not self._pending_checked:
            with self._explaining_failure():
                self._pending.check_usable()
            self._pending_checked = True

    def _records(self) -> Iterator[Record]:
        return self._paged(lambda stored, rows: list(stored.records(rows)))

    def _paged(self, read: Callable[[Snapshot, Positions], list[Any]]) -> Iterator[Any]:
        """All runs, read a page at a time. Other writers only add runs, so positions hold."""
        count = len(self)
        for start in range(0, count, _PAGE):
            with snapshot(self._path) as stored:
                page = read(stored, np.arange(start, min(start + _PAGE, count)))
            yield from page

    @contextmanager
    def _snapshot(self) -> Iterator[Snapshot]:
        if self._unmerged_bytes:
            self._merge()
        with snapshot(self._path) as stored:
            yield stored

    def _add(self, result: Result) -> None:
        """Write the run to the pending folder, where a crash cannot lose it."""
        with uninterrupted(), self._explaining_failure():
            check_writable(self._path)
            record = Record.of(result)
            self._unmerged_bytes += self._pending.add(record)
            if record.instance.has_key_of_matrix:
                self._matrix_bytes = max(self._matrix_bytes, 8 * result.instance.n**2)

    def _merge_if_due(self) -> None:
        if self._unmerged_bytes >= max(_LEAST_MERGE_BYTES, self._file_bytes() / 2):
            self._merge()

    @contextmanager
    def _merging_afterwards(self) -> Iterator[None]:
        """Merge at the end of the block, unless that would keep Ctrl-C waiting."""
        hurried = False
        try:
            yield
        except KeyboardInterrupt:
            hurried = True
            raise
        finally:
            if self._unmerged_bytes and (not hurried or self._merge_is_quick()):
                self._merge(tidying_seconds=_HURRIED_TIDYING_SECONDS if hurried else math.inf)
            elif self._unmerged_bytes:
                warnings.warn(self._whereabouts(), stacklevel=1)

    def _merge_is_quick(self) -> bool:
        size = self._file_bytes() + self._unmerged_bytes + self._matrix_bytes
        return size <= _QUICK_MERGE_BYTES and len(self._pending.files()) <= _QUICK_MERGE_RUNS

    def _file_bytes(self) -> int:
        return self._path.stat().st_size if self._path.exists() else 0

    def _merge(self, more: Iterable[Record] = (), tidying_seconds: float = math.inf) -> int:
        """Add the pending runs and `more`, and count the new ones.

        Pending files that cannot be deleted within `tidying_seconds` are left to the next merge.
        """
        with self._explaining_failure(), self._pending.locked():
            unmerged_bytes, files = self._unmerged_bytes, self._pending.files()
            records = chain(self._pending.records(files), more)
            added = add_records(self._path, records, self._pending.copy)
            deadline = time.monotonic() + tidying_seconds
            for file in files:
                if time.monotonic() < deadline:
                    file.unlink(missing_ok=True)
            self._unmerged_bytes -= unmerged_bytes
        return added

    @contextmanager
    def _explaining_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            message = f"cannot write to {self._path}: {error.strerror or error}"
            if self._pending.files():
                message += f"; {self._whereabouts()}"
            raise OSError(error.errno or errno.EIO, message) from error

    def _whereabouts(self) -> str:
        return (
            f"finished runs ({len(self._pending.files())}) are safe in {self._pending.folder}, "
            "and merge when the archive is next opened"
        )


ArchiveLike = Archive | str | os.PathLike[str]


def existing(archive: ArchiveLike) -> Archive:
    """An archive to read from."""
    return archive if isinstance(archive, Archive) else Archive(archive, create=False)


def writable(archive: ArchiveLike) -> Archive:
    """An archive to append to, checked before any work is done for it."""
    opened = archive if isinstance(archive, Archive) else Archive(archive)
    opened._check_writable()
    return opened


def results_at(stored: Snapshot, rows: Positions) -> list[Result]:
    restored = functools.cache(StoredInstance.restored)
    return [
        run.restored(
            restored(run.instance, run.row["name"], run.row["radio"], run.row["other_radios"])
        )
        for run in stored.records(rows)
    ]
