"""A linear programme in variables from 0 to 1, which HiGHS solves.

Nothing that HiGHS reports is trusted. The bound is derived from its duals, and holds whatever they
are. A further column that stands for no plan at all, at twice the limit on W, keeps the programme
feasible, so that there is no infeasibility to take on trust either.
"""

import math
from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from mpbh.prover import forecasts
from mpbh.prover.bounds.quick import ROUNDING
from mpbh.prover.relaxations.interruption import run_highs
from mpbh.solving.state import Run
from mpbh.support.arrays import Flags, Floats

# HiGHS's tolerances are absolute, so costs are scaled until the limit on W is this number.
_SCALED_LIMIT = 1e5
_OPTIONS = {"output_flag": False, "threads": 1, "objective_bound": _SCALED_LIMIT * (1 + 1e-6)}


class Solution(NamedTuple):
    """Its bounds hold for all solutions that cost less than the limit."""

    values: Floats
    bound: float
    bounds_if_raised: Floats  # by free variable: of the solutions in which it is 1
    bounds_if_lowered: Floats  # and of those in which it is 0
    is_binding: Flags  # by row
    steps: float  # that it took


class LinearProgramme:
    def __init__(self, run: Run, costs: Floats, limit: float) -> None:
        self._run, self._unit = run, limit / _SCALED_LIMIT
        self._costs = np.append(np.minimum(costs / limit, 2), 2) * _SCALED_LIMIT
        count = len(self._costs)
        self._columns = np.arange(count, dtype=np.int32)
        self._low, self._high = np.zeros(count), np.ones(count)
        self._rows = sparse.csr_array((0, count))
        self._sides, self._is_equation = np.zeros(0), np.zeros(0, bool)
        self._highs = highs = highspy.Highs()
        for option, value in _OPTIONS.items():
            highs.setOptionValue(option, value)
        highs.HandleUserInterrupt = True
        highs.addVars(count, self._low, self._high)
        highs.changeColsCost(count, self._columns, self._costs)

    def add_rows(self, rows: sparse.csr_array, side: float | Floats, equal: bool = False) -> None:
        """Each row is at least its right-hand side, or equal to it."""
        sides = np.full(rows.shape[0], side, float)
        rows = sparse.csr_array(sparse.hstack([rows, sparse.csr_array(sides[:, None])], "csr"))
        self._rows = sparse.csr_array(sparse.vstack([self._rows, rows], "csr"))
        self._sides = np.append(self._sides, sides)
        self._is_equation = np.append(self._is_equation, np.full(len(sides), equal))
        starts, columns = rows.indptr[:-1].astype(np.int32), rows.indices.astype(np.int32)
        highs = sides if equal else np.full(len(sides), math.inf)
        self._highs.addRows(len(sides), sides, highs, rows.nnz, starts, columns, rows.data)

    def keep_rows(self, kept: Flags) -> None:
        dropped = np.flatnonzero(~kept).astype(np.int32)
        self._highs.deleteRows(len(dropped), dropped)
        self._rows = self._rows[np.flatnonzero(kept)]
        self._sides, self._is_equation = self._sides[kept], self._is_equation[kept]

    def fix(self, ones: Flags, zeros: Flags) -> None:
        """All other variables are free again."""
        self._low[:-1], self._high[:-1] = ones, ~zeros
        self._highs.changeColsBounds(len(self._columns), self._columns, self._low, self._high)

    def solve(self, steps: float) -> Solution | None:
        """Gives up after about so many steps, with what it has by then. None if HiGHS fails."""
        per_iteration = forecasts.TO_PIVOT_A_NONZERO * max(self._rows.nnz, 1)
        iterations = min(max(steps, 0) / per_iteration + 1, 2**31 - 1)
        self._highs.setOptionValue("simplex_iteration_limit", int(iterations))
        run_highs(self._highs, self._run)
        solution = self._highs.getSolution()
        duals, values = np.array(solution.row_dual), np.array(solution.col_value)
        if len(duals) != len(self._sides) or not np.isfinite(np.append(duals, values)).all():
            return None
        bound, reduced = self._bound(np.where(self._is_equation, duals, np.maximum(duals, 0)))
        scale = self._unit * (1 - ROUNDING)
        return Solution(
            np.clip(values[:-1], 0, 1),
            bound * scale,
            (bound + np.maximum(reduced[:-1], 0)) * scale,
            (bound - np.minimum(reduced[:-1], 0)) * scale,
            duals != 0,
            max(self._highs.getInfo().simplex_iteration_count, 0) * per_iteration,
        )

    def _bound(self, duals: Floats) -> tuple[float, Floats]:
        """The Lagrangian bound, less all that rounding can have added, and the reduced costs."""
        prices = duals.astype(np.longdouble)
        reduced = self._costs - prices @ self._rows
        value = prices @ self._sides + np.minimum(reduced * self._low, reduced * self._high).sum()
        magnitude = self._costs.sum() + (abs(duals) @ abs(self._rows)).sum()
        rounding = (len(duals) + len(reduced) + 2) * np.finfo(np.longdouble).eps * magnitude
        return float(value - rounding), reduced.astype(float)
