"""A Dask cluster as an executor."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from mpbh.errors import InputError
from mpbh.extras import needs_extra


@contextmanager
def dask_executor(address: str) -> Iterator[tuple[Executor, int]]:
    """An executor on the scheduler at this address, and how many workers it has just now."""
    with needs_extra("dask"):
        import distributed

    connect: Any = distributed.Client
    if not address.strip():
        raise InputError("the scheduler's address is empty")
    try:
        client = connect(address, set_as_default=False)
    except ValueError as error:
        raise InputError(f"{address!r} is not a scheduler's address: {error}") from None
    except OSError as error:
        raise ConnectionError(f"no Dask scheduler answers at {address}") from error
    with client:
        # A run is not pure: it has its own id and timing, and a fresh one must really happen.
        yield client.get_executor(pure=False), len(client.nthreads())
