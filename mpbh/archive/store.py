"""`Archive`, the public face of the store."""

import errno
import functools
import operator
import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from mpbh.archive.layout import Positions, Table
from mpbh.archive.pending import Pending
from mpbh.archive.query import matching
from mpbh.archive.reading import Snapshot, snapshot
from mpbh.archive.record import Record, StoredInstance
from mpbh.archive.writing import add_records, check_writable
from mpbh.errors import InputError
from mpbh.instance import Instance
from mpbh.interrupts import uninterrupted
from mpbh.result import Result

# Inside a `with` block, runs merge once they take this much room, or half the file's if more.
_LEAST_MERGE_BYTES = 4 << 20
_PAGE = 256  # runs restored at a time while iterating


class Archive:
    """An HDF5 file of runs, which any number of processes may read and append to.

    Opening it creates the file, unless `create` is false, and picks up what a killed process left
    pending. Raises InputError, and touches nothing, if the file is not a readable archive.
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
        if exists := self._path.exists():
            with snapshot(self._path):
                pass
        self._pending = Pending(self._path)
        if not exists:
            if not create and not self._pending.files():
                raise FileNotFoundError(errno.ENOENT, "there is no such archive", text)
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._merge()
        elif self._pending.folder.exists():
            try:
                self._merge()
            except OSError as error:  # a full or read-only disk can still be read
                warnings.warn(error.strerror or str(error), stacklevel=2)

    @property
    def path(self) -> Path:
        return self._path

    def append(self, result: Result) -> None:
        """Store a run. It is safe on return; a run that is already stored is not doubled.

        If the disk refuses, the OSError carries the run as `result`.
        """
        if not isinstance(result, Result):
            raise InputError(f"an archive stores a Result, not a {type(result).__name__}")
        try:
            with uninterrupted(), self._explaining_failure():
                check_writable(self._path)
                self._unmerged_bytes += self._pending.add(Record.of(result))
            if not self._open_blocks or self._merge_is_due():
                self._merge()
        except OSError as error:
            error.result = result  # type: ignore[attr-defined]
            raise

    def merge(self, *others: "Archive | str | os.PathLike[str]") -> int:
        """Add the other archives' runs that this one lacks, and return how many they are."""
        sources = [existing(other) for other in others]
        self._merge()
        return self._merge(chain.from_iterable(source._records() for source in sources))

    def table(self, **where: Any) -> Table:
        """The runs as NumPy columns, which `pandas.DataFrame` takes directly.

        Each keyword names a column and gives a value, a list of values, or a function that says
        whether a value will do. None means absent, and a dict matches part of `settings`.
        """
        with self._snapshot() as stored:
            return stored.table(rows=matching(stored, where))

    def select(self, **where: Any) -> list[Result]:
        """The runs that `table` would list, each restored with its instance, tree and trace."""
        with self._snapshot() as stored:
            return results_at(stored, matching(stored, where))

    def __getitem__(self, run: int | str) -> Result:
        """One run, by its position or its id."""
        with self._snapshot() as stored:
            if not isinstance(run, str):
                if not -len(stored) <= operator.index(run) < len(stored):
                    raise IndexError(f"there is no run {run} among {len(stored)}")
                return results_at(stored, np.array([run % len(stored)]))[0]
            if not len(found := matching(stored, {"id": run})):
                raise KeyError(f"no run has the id {run!r}")
            return results_at(stored, found)[0]

    def __len__(self) -> int:
        with self._snapshot() as stored:
            return len(stored)

    def __iter__(self) -> Iterator[Result]:
        return self._paged(results_at)

    def __enter__(self) -> "Archive":
        self._open_blocks += 1
        return self

    def __exit__(self, *_: object) -> None:
        self._open_blocks -= 1
        if self._unmerged_bytes:
            self._merge()

    def __repr__(self) -> str:
        return f"Archive({str(self._path)!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Archive, (self._path,)

    def _records(self) -> Iterator[Record]:
        return self._paged(lambda stored, rows: list(stored.records(rows)))

    def _paged(self, read: Callable[[Snapshot, Positions], list[Any]]) -> Iterator[Any]:
        """No file stays open between pages. Runs are only ever added, so positions hold."""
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

    def _merge_is_due(self) -> bool:
        if self._unmerged_bytes < _LEAST_MERGE_BYTES:
            return False
        return not self._path.exists() or self._unmerged_bytes >= self._path.stat().st_size / 2

    def _merge(self, more: Iterable[Record] = ()) -> int:
        with self._explaining_failure(), self._pending.locked():
            unmerged_bytes, files = self._unmerged_bytes, self._pending.files()
            records = chain(self._pending.records(files), more)
            added = add_records(self._path, records, self._pending.copy)
            for file in files:
                file.unlink(missing_ok=True)
            self._unmerged_bytes -= unmerged_bytes
        return added

    @contextmanager
    def _explaining_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            message = f"cannot write to {self._path}: {error.strerror or error}"
            if waiting := len(self._pending.files()):
                message += (
                    f"; finished runs ({waiting}) are safe in {self._pending.folder}, "
                    "and merge when the archive is next opened"
                )
            raise OSError(error.errno or errno.EIO, message) from error


ArchiveLike = Archive | str | os.PathLike[str]


def existing(archive: ArchiveLike) -> Archive:
    """An archive to read from."""
    return archive if isinstance(archive, Archive) else Archive(archive, create=False)


def writable(archive: ArchiveLike) -> Archive:
    """An archive to append to, checked before any work is done for it."""
    opened = archive if isinstance(archive, Archive) else Archive(archive)
    check_writable(opened.path)
    return opened


def results_at(stored: Snapshot, rows: Positions) -> list[Result]:
    restored: Callable[[StoredInstance, str], Instance] = functools.cache(StoredInstance.restored)
    return [run.restored(restored(run.instance, run.row["name"])) for run in stored.records(rows)]
