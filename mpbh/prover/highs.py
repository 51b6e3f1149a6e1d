"""Solves a subproblem with HiGHS: cuts on the linear relaxation first, then branching."""

import math
from contextlib import suppress

import numpy as np
from scipy import sparse

from mpbh._core.prover.cuts import Separator
from mpbh._core.prover.dual_ascent import DualAscent
from mpbh._core.support.budget import WorkBudget
from mpbh._core.tree import shape
from mpbh.arrays import Floats, Indices
from mpbh.errors import InputError
from mpbh.extras import needs_extra
from mpbh.prover import parameters
from mpbh.prover.interruption import AbandonedError, run_highs
from mpbh.prover.layered_graph import LayeredGraph
from mpbh.prover.programme import choice_rows, cut_rows, supply_rows
from mpbh.prover.quick_bounds import ROUNDING
from mpbh.prover.subproblem import Subproblem
from mpbh.search import Run

with needs_extra("exact"):
    import highspy

_Status = highspy.HighsModelStatus
# HiGHS's tolerances are absolute, so costs are scaled until the limit on W is this number.
_SCALED_LIMIT = 1e5
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "objective_bound": _SCALED_LIMIT * (1 + 1e-6),
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-9,
}
_ENOUGH_FLOW = 0.999


def solve_subproblem(run: Run, subproblem: Subproblem, limit: float) -> float:
    """Offer the subproblem's best tree if its W is below `limit`. Returns a bound for it."""
    programme = _Programme(run, subproblem, limit)
    with suppress(AbandonedError):
        if not programme.relax():
            programme.branch()
    return programme.bound


class _Programme:
    def __init__(self, run: Run, subproblem: Subproblem, limit: float) -> None:
        self.bound = subproblem.bound
        self._run, self._subproblem, self._limit = run, subproblem, limit
        self._layers = layers = LayeredGraph(subproblem)
        self._costs = layers.costs[: layers.paid] / limit * _SCALED_LIMIT
        self._columns = np.arange(layers.paid, dtype=np.int32)
        self._highs = highs = highspy.Highs()
        for option, value in _OPTIONS.items():
            highs.setOptionValue(option, value)
        highs.HandleUserInterrupt = True
        highs.addVars(layers.paid, np.zeros(layers.paid), np.ones(layers.paid))
        highs.changeColsCost(layers.paid, self._columns, self._costs)
        self._blocks: list[tuple[sparse.csr_array, float, float]] = []
        self._add_rows(choice_rows(subproblem, layers), 1, 1)
        self._add_rows(supply_rows(subproblem, layers), 0, math.inf)
        # With the cuts of a dual ascent the first relaxation is already about as good as the last.
        ascent = DualAscent(layers.graph, layers.costs, keep_cuts=True)
        with WorkBudget(math.inf, lambda: run.stopped) as budget:
            ascent.climb(layers.terminals, parameters.FINE_GROWTHS[0], budget)
        self._add_cuts(ascent.cuts)

    def relax(self) -> bool:
        """Add cuts to the linear programme while they help. True if nothing is left to do."""
        gaps = [math.inf] * parameters.STALLED_ROUNDS
        while self._optimise():
            solution = self._highs.getSolution()
            value = self._dual_value(np.array(solution.row_dual))
            self._raise_bound(value)
            if self.bound >= self._limit:
                return True
            gaps.append(_SCALED_LIMIT - value)
            values = np.array(solution.col_value)
            if self._offer(values) * (1 - 2 * ROUNDING) <= self.bound:
                return True
            if not self._add_cuts(self._violated(values)):
                return False
            if gaps[-1] > gaps[-1 - parameters.STALLED_ROUNDS] * (1 - parameters.STALLED_SHARE):
                return False
        return self._run.stopped or self.bound >= self._limit

    def branch(self) -> None:
        """A flat subproblem has no levels to forbid cycles, so it may need further cuts."""
        highs = self._highs
        integer = np.full(len(self._columns), highspy.HighsVarType.kInteger.value, np.uint8)
        highs.changeColsIntegrality(len(self._columns), self._columns, integer)
        while True:
            highs.clearSolver()
            finished, info = self._optimise(), highs.getInfo()
            if (
                info.valid
                and math.isfinite(info.mip_dual_bound)
                and (finished or self._run.stopped)
            ):
                self._raise_bound(info.mip_dual_bound)
            if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible.value:
                return
            values = np.round(highs.getSolution().col_value)
            if self._offer(values) < math.inf or not finished or self.bound >= self._limit:
                return
            if not self._add_cuts(self._violated(values)):
                return

    def _optimise(self) -> bool:
        """True at an optimum or at the limit on W."""
        run_highs(self._highs, self._run)
        status = self._highs.getModelStatus()
        if status == _Status.kInfeasible:
            self.bound = max(self.bound, self._limit)
        return status in (_Status.kOptimal, _Status.kObjectiveBound)

    def _dual_value(self, duals: Floats) -> float:
        """The Lagrangian bound, which holds however far HiGHS's duals are from feasible."""
        value, reduced, start = 0.0, self._costs.copy(), 0
        for rows, low, high in self._blocks:
            prices = duals[start : start + rows.shape[0]]
            prices = prices if low == high else np.maximum(prices, 0)
            value += low * float(prices.sum())
            reduced -= prices @ rows
            start += rows.shape[0]
        return value + float(np.minimum(reduced, 0).sum())

    def _raise_bound(self, scaled: float) -> None:
        self.bound = max(self.bound, (scaled / _SCALED_LIMIT - ROUNDING) * self._limit)

    def _violated(self, values: Floats) -> list[Indices]:
        layers = self._layers
        capacities = np.full(len(layers.costs), math.inf)
        capacities[: layers.paid] = values
        separator = Separator(layers.graph, capacities)
        cuts = {
            cut.tobytes(): cut
            for terminal in layers.terminals
            if not self._run.stopped
            for cut in separator.cuts(terminal, _ENOUGH_FLOW, parameters.CUTS_PER_TERMINAL)
        }
        return list(cuts.values())

    def _add_cuts(self, cuts: list[Indices]) -> bool:
        if cuts:
            self._add_rows(cut_rows(cuts, self._layers), 1, math.inf)
        return bool(cuts)

    def _add_rows(self, rows: sparse.csr_array, low: float, high: float) -> None:
        self._blocks.append((rows, low, high))
        count = rows.shape[0]
        starts, columns = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32)
        lows, highs = np.full(count, low, float), np.full(count, high, float)
        self._highs.addRows(count, lows, highs, rows.nnz, starts, columns, rows.data)

    def _offer(self, values: Floats) -> float:
        """Offer the solution's tree and return its W; inf if it is fractional or has a cycle."""
        choices = values[: self._subproblem.choices]
        if np.abs(choices - choices.round()).max() > 1e-6:
            return math.inf
        problem, parent = self._run.problem, self._subproblem.parents(choices > 0.5)
        if shape.depths(parent).min() < 0:
            return math.inf
        with suppress(InputError):  # the tree of a flat subproblem may have too many hops
            self._run.offer_parent(problem.tree(parent).parent)
        return problem.costs.power(parent)
