"""A budget of work for computations in the core that keep what they found when cut short."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from mpbh._core.meter import Meter

_STEPS_PER_POLL = 100_000  # the meter's slice


class _SpentError(Exception):
    """Unwinds the core."""


class Allowance:
    """So many steps, such as links priced, or fewer if `stopped` turns true."""

    def __init__(self, steps: float, stopped: Callable[[], bool]) -> None:
        self.left = steps
        self.over = False
        self._stopped = stopped
        self._meter = Meter(self._poll)

    @contextmanager
    def metered(self) -> Iterator[Meter]:
        """The block ends early, without an error, when the allowance is over."""
        with suppress(_SpentError):
            yield self._meter

    def spend(self, steps: float) -> bool:
        """Book work done outside the core, and say whether the allowance is over."""
        self.left -= steps
        self.over = self.over or self.left <= 0 or self._stopped()
        return self.over

    def _poll(self) -> None:
        if self.spend(_STEPS_PER_POLL):
            raise _SpentError
