"""What the failure of one node does to a plan, judged by all links that its levels make usable."""

import bisect
import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mpbh._core.model.breadth_first import BreadthFirstSearch
from mpbh.model.plan import Plan
from mpbh.model.routes import Detour, Routes
from mpbh.support.arrays import Indices

# The routes cannot be found in slices, so an audit begins only with this much time for each node.
_SECONDS_TO_ROUTE = 4e-6
_PIECES_TRIED = 8


class Harm(NamedTuple):
    failed: int
    cut_off: Indices  # the nodes that are left without a route
    too_deep: Indices  # those whose shortest route is then beyond the bound

    @property
    def severity(self) -> tuple[int, int]:
        return len(self.cut_off) + len(self.too_deep), len(self.cut_off)


class Audit:
    """Of a plan in which every node has a route within the bound while nothing fails.

    Without gateways, a node is cut off if it is parted from the main piece of the network, and
    no node is too deep. The main piece holds half of the nodes or, if none does, the most.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan, problem = plan, plan.problem
        self.middle: int | None = None  # where the routes lead if there is no gateway
        if problem.gateways:
            self.routes, self.bound = plan.routes, problem.depth_after_failure
        else:
            # No other node's failure can part half of the network from this one.
            size = plan.subtree_size
            self.middle = int(np.where(2 * size > problem.n, size, problem.n + 1).argmin())
            self.routes = Routes(problem.needs, problem.kdtree, [self.middle], plan.sent)
            self.bound = problem.n - 1

    def detour(self, failed: int) -> Detour:
        """The shortest routes that take over, in a plan with gateways."""
        return self.routes.without(failed)

    def harm(self, failed: int) -> Harm:
        n = self._plan.problem.n
        if failed == self.middle:
            return Harm(failed, self._outside_the_largest_piece(failed), np.empty(0, np.int32))
        nodes, depth, _ = self.routes.without(failed, self.bound)
        return Harm(failed, nodes[depth == n], nodes[(depth > self.bound) & (depth < n)])

    def worst(
        self, count: int | None = None, stopped: Callable[[], bool] = bool
    ) -> list[Harm] | None:
        """The `count` worst failures that harm some node, or all of them, with the worst first.

        None if `stopped` turned true before they were known.
        """
        found: list[Harm] = []
        for failed, most in self.routes.failures(self._plan.problem.may_fail):
            if len(found) == count and found[-1].severity >= (most, most):
                break
            if stopped():
                return None
            if any((harm := self.harm(failed)).severity):
                bisect.insort(found, harm, key=lambda each: [-x for x in each.severity])
                del found[count or len(found) :]
        return found

    def _outside_the_largest_piece(self, failed: int) -> Indices:
        problem, sent = self._plan.problem, self._plan.sent.copy()
        sent[failed] = -1  # at which not even a free link is usable
        search = BreadthFirstSearch(problem.needs, problem.kdtree, sent)
        piece = search.components()
        piece[failed] = -1
        # A leaf is counted here for one piece, but it stays with any to which it has a link.
        sizes = np.bincount(piece[piece >= 0], minlength=problem.n)
        sizes[failed] = -1
        tried = min(_PIECES_TRIED, np.count_nonzero(sizes > 0)) if problem.is_leaf.any() else 1
        firsts = np.argsort(-sizes, kind="stable")[: max(tried, 1)].tolist()
        pieces = (search.breadth_first([first])[0] < problem.n for first in firsts)
        inside = max(pieces, key=np.count_nonzero)
        inside[failed] = True
        return np.flatnonzero(~inside).astype(np.int32)


def worst_failures(
    plan: Plan, count: int | None, seconds: float = math.inf, stopped: Callable[[], bool] = bool
) -> list[Harm] | None:
    """As `Audit.worst`, but None if that would take more CPU time than `seconds`."""
    if _SECONDS_TO_ROUTE * plan.problem.n > seconds:
        return None
    deadline = time.thread_time() + seconds
    return Audit(plan).worst(count, lambda: stopped() or time.thread_time() > deadline)
