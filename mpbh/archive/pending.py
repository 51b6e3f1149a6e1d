"""The folder `<archive>.pending`: runs that are safe but not merged yet, and the writers' lock.

Whoever empties the folder removes it, so each step here is ready to find it gone. It may also
find it barred, because another user has made it anew and not shared it yet, which means the same.
"""

import fcntl
import os
import time
import uuid
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from mpbh.archive.access import copy_access
from mpbh.archive.packing import is_whole, packed, unpacked
from mpbh.archive.record import Record

# How long to wait for another user, who has just made the folder or the lock, to share it.
_SHARING_SECONDS = 2.0
_GONE = FileNotFoundError, PermissionError


class Pending:
    def __init__(self, archive: Path) -> None:
        self.folder = archive.with_name(f"{archive.name}.pending")
        self.copy = self.folder / "copy"  # of the archive, for whoever holds the lock
        self._lock = self.folder / "lock"
        self._archive = archive

    def add(self, record: Record) -> int:
        """Put the run on disk for good, and return the bytes that it takes."""
        parts = packed(record)
        draft = self._new_draft()
        with self._holding(draft) as file:
            file.writelines(parts)
            file.flush()
            os.fsync(file.fileno())
            draft.rename(draft.with_suffix(".run"))
        return sum(map(len, parts))

    def files(self) -> list[Path]:
        """The runs' files, oldest first."""
        try:
            return sorted((f for f in self.folder.iterdir() if f.suffix == ".run"), key=str)
        except (*_GONE, NotADirectoryError):
            return []

    def records(self, files: list[Path]) -> Iterator[Record]:
        """The runs in these files. An unreadable file is set aside, with a warning."""
        for file in files:
            try:
                yield unpacked(file.read_bytes())
            except ValueError as error:
                kept = file.rename(file.with_suffix(".unreadable"))
                warnings.warn(f"{kept} was not merged: {error}", stacklevel=1)

    def check_usable(self) -> None:
        """Raise the OSError that `add` would, if the folder is read-only or has no locks."""
        with self._tidying(), self._holding(self._new_draft()):
            pass

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Be the only one to merge, and clear up after killed writers."""
        with self._tidying(), self._holding(self._lock):
            self.copy.unlink(missing_ok=True)
            for draft in self.folder.glob("*.tmp"):
                _settle(draft)
            for file in self.folder.glob("*.unreadable"):
                _take_back(file)
            yield

    def _new_draft(self) -> Path:
        return self.folder / f"{time.time_ns():020d}-{uuid.uuid4().hex}.tmp"

    @contextmanager
    def _tidying(self) -> Iterator[None]:
        """Remove the folder at the end, if it is empty."""
        try:
            yield
        finally:
            with suppress(OSError):
                self.folder.rmdir()

    @contextmanager
    def _holding(self, path: Path) -> Iterator[BinaryIO]:
        """Create and lock a file, which goes again at the end. A kill releases the lock."""
        while True:
            with self._open(path) as file:
                try:
                    fcntl.flock(file, fcntl.LOCK_EX)
                except OSError as error:
                    if path != self._lock:  # which a writer on another host may hold
                        path.unlink(missing_ok=True)
                    cause = f"its file system cannot lock files (flock: {error.strerror})"
                    raise OSError(error.errno, cause) from error
                if _still_named(file, path):
                    try:
                        yield file
                    finally:
                        with suppress(*_GONE):
                            path.unlink()
                        fcntl.flock(file, fcntl.LOCK_UN)  # a forked child may share the file
                    return

    def _open(self, path: Path) -> BinaryIO:
        """Open a file in the folder. What is new is made usable by all who use the archive."""
        deadline = time.monotonic() + _SHARING_SECONDS
        while True:
            try:
                with suppress(FileExistsError):
                    self.folder.mkdir()
                    self._share_folder()
                    sync_folder(self.folder.parent)
                try:
                    file = path.open("xb")
                except FileExistsError:
                    return path.open("rb+")
                self._share(file.fileno())
                return file
            except FileNotFoundError:
                if any(map(os.path.islink, (self.folder, path))) or not self.folder.parent.exists():
                    raise
            except PermissionError as error:
                if not self.folder.exists() and not os.access(self.folder.parent, os.W_OK):
                    raise
                if time.monotonic() > deadline:
                    cause = f"no permission to write in {self.folder}"
                    raise PermissionError(error.errno, cause) from error
                time.sleep(_SHARING_SECONDS / 100)

    def _share_folder(self) -> None:
        descriptor = os.open(self.folder, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
        try:
            self._share(descriptor)
        finally:
            os.close(descriptor)

    def _share(self, descriptor: int) -> None:
        with suppress(FileNotFoundError):  # the archive is only now being made
            copy_access(self._archive, descriptor, temporary=True)


def sync_folder(folder: Path) -> None:
    """Make new names in the folder survive a power cut, where the file system can."""
    descriptor = os.open(folder, os.O_RDONLY)
    with suppress(OSError):
        os.fsync(descriptor)
    os.close(descriptor)


def _settle(draft: Path) -> None:
    """Keep a draft that is whole, as after a power cut that undid its renaming; drop the others."""
    with suppress(OSError), draft.open("rb+") as file:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)  # fails while its writer lives
        if is_whole(file.read()):
            draft.rename(draft.with_suffix(".run"))
        else:
            draft.unlink()


def _take_back(file: Path) -> None:
    """An earlier release sets aside the runs that are too new for it."""
    with suppress(OSError, ValueError):
        unpacked(file.read_bytes())
        file.rename(file.with_suffix(".run"))


def _still_named(file: BinaryIO, path: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(file.fileno()), path.stat())
    except _GONE:
        return False
