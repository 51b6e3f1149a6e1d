"""A file for h5py to write through, which never lets HDF5 see a failed write.

After one, HDF5 cannot close the file, and may crash the interpreter. So what the disk refuses is
kept in memory until HDF5 has finished, and the error is raised then.
"""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any


class _PatientFile(io.RawIOBase):
    def __init__(self, descriptor: int) -> None:
        self.error: OSError | None = None
        self._descriptor = descriptor
        self._size = os.fstat(descriptor).st_size
        self._position = 0
        self._refused: list[tuple[int, bytes]] = []

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        view, start = memoryview(buffer).cast("B"), self._position
        try:
            view[:] = os.pread(self._descriptor, len(view), start).ljust(len(view), b"\0")
        except OSError as error:
            self.error = self.error or error
        for offset, data in self._refused:
            low, high = max(start, offset), min(start + len(view), offset + len(data))
            if low < high:
                view[low - start : high - start] = data[low - offset : high - offset]
        self._position += len(view)
        return len(view)

    def write(self, buffer: Any) -> int:
        view, done = memoryview(buffer).cast("B"), 0
        try:
            while self.error is None and done < len(view):
                done += os.pwrite(self._descriptor, view[done:], self._position + done)
        except OSError as error:
            self.error = error
        if self.error is not None:
            self._refused.append((self._position, bytes(view)))
        self._position += len(view)
        self._size = max(self._size, self._position)
        return len(view)

    def truncate(self, size: int | None = None) -> int:
        self._size = self._position if size is None else size
        try:
            os.ftruncate(self._descriptor, self._size)
        except OSError as error:
            self.error = self.error or error
        return self._size


@contextmanager
def patient_file(path: Path) -> Iterator[io.RawIOBase]:
    """Open the file for update. The block ends in the first I/O error, or with all synced."""
    with path.open("rb+", buffering=0) as real:
        file = _PatientFile(real.fileno())
        try:
            yield file
        finally:
            if file.error is not None:
                raise file.error
        os.fsync(real.fileno())
