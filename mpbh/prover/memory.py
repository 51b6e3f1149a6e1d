"""How much memory the proof may take."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from mpbh.prover.parameters import ProofParameters

_SHARE_OF_MEMORY = 0.25
_BYTES_PER_PRICE, _BYTES_PER_CHOICE = 4, 250
_CONTAINER_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"


def most_prices(parameters: ProofParameters) -> float:
    """That diffusion may have at work."""
    return min(parameters.most_prices, _SHARE_OF_MEMORY * _bytes() / _BYTES_PER_PRICE)


def most_choices_to_ascend() -> float:
    """In a layered graph that only a dual ascent works on."""
    return _SHARE_OF_MEMORY * _bytes() / _BYTES_PER_CHOICE


@cache
def _bytes() -> int:
    """Of the machine or the container. What is free would make one run differ from the next."""
    sizes = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # no such file, or the word "max"
            sizes.append(int(Path(path).read_text()))
    return min(sizes)
