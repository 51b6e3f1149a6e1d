"""Which option would narrow a run's gap."""

import itertools
import math

from mpbh.algorithms import DEFAULT
from mpbh.algorithms.exact import Exact
from mpbh.result import Result
from mpbh.solving.schedule import seconds_for_a_proof
from mpbh.solving.tuning import Tuning
from mpbh.tree import plan_of

_WIDE_GAP = 0.01
_LONGER = 4  # than the limit at which a proof begins, and than the run's own


def narrowing_the_gap(result: Result) -> list[str]:
    """A line for the summary, if the gap is wide only for want of time."""
    if result.gap < _WIDE_GAP or result.stop_reason in ("target", "callback", "interrupted"):
        return []
    if result.algorithm == Exact.name and result.time_limit is None:
        return []
    seconds = seconds_for_a_proof(plan_of(result.tree).problem, Tuning())
    if math.isinf(seconds):
        return []
    limit = _rounded_up(_LONGER * max(seconds, result.time_limit or 0))
    method = "" if result.algorithm in (DEFAULT, Exact.name) else f"--algorithm {DEFAULT} "
    return [f"{method}--time-limit {limit} would narrow the gap between W and this floor"]


def _rounded_up(seconds: float) -> int:
    limits = (digit * 10**power for power in itertools.count() for digit in (1, 2, 3, 5))
    return int(next(limit for limit in limits if limit >= seconds))
