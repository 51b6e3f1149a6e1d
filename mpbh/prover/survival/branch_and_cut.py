"""Branch and cut on the covering problem: raises a run's lower bound towards its best plan's W."""

import heapq
import itertools
import math
from collections.abc import Generator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from mpbh._core.support.budget import WorkBudget
from mpbh.prover import forecasts
from mpbh.prover.branching.granularity import Granularity
from mpbh.prover.relaxations.candidates import candidate_edges
from mpbh.prover.relaxations.interruption import AbandonedError
from mpbh.prover.relaxations.linear_programme import LinearProgramme, Solution
from mpbh.prover.survival.covers import Covering
from mpbh.solving.state import Run
from mpbh.support.arrays import Flags, Floats

_WHOLE = 1e-6  # a value this near to 0 or 1 is whole


class _Branch(NamedTuple):
    """The plans in which some variables are 1 and some 0. None has a W below `bound`."""

    bound: float
    serial: int
    ones: Flags
    zeros: Flags
    # What made it: the variable, its value before, and the bound of the relaxation then.
    origin: tuple[int, float, float] | None = None


def prove_survival(run: Run, least: Floats, budget: WorkBudget) -> Generator[None]:
    """Pauses after each relaxation, in which the run may get better plans. It must have one."""
    problem = run.problem
    edges = candidate_edges(
        problem, least, run.cutoff - least.sum(), run.tuning.proof.most_choices, budget
    )
    if edges is not None:
        with suppress(AbandonedError):
            yield from _BranchAndCut(run, Covering(problem, edges, least), budget).steps()


class _BranchAndCut:
    def __init__(self, run: Run, covering: Covering, budget: WorkBudget) -> None:
        self._run, self._covering, self._budget = run, covering, budget
        self._base = float(covering.least.sum()) * (1 - 1e-12)
        self._granularity = Granularity.of(np.append(covering.power, covering.least))
        self._programme = LinearProgramme(run, covering.costs, run.power - self._base)
        self._programme.add_rows(chains := covering.chain_rows(), 0)
        self._chains = chains.shape[0]
        self._idle = np.zeros(self._chains)  # by row: the relaxations since it last was binding
        self._serial = itertools.count()
        # By direction and variable: the gains of branching, for each unit moved, and their number.
        self._gains, self._tries = np.zeros((2, 2, len(covering.node)))
        unfixed = np.zeros(len(covering.node), bool)
        self._open = [_Branch(0.0, next(self._serial), unfixed, unfixed)]

    def steps(self) -> Generator[None]:
        while self._open and not self._run.proven_optimal:
            branch: _Branch | None = heapq.heappop(self._open)
            while branch is not None and branch.bound < self._limit:
                branch = yield from self._explore(branch)
            self._report(math.inf)

    @property
    def _limit(self) -> float:
        return self._granularity.lowered_limit(self._run.cutoff)

    def _report(self, in_hand: float) -> None:
        least = min(in_hand, self._open[0].bound if self._open else math.inf)
        self._run.raise_lower_bound(min(self._run.cutoff, self._granularity.raised_bound(least)))

    def _explore(self, branch: _Branch) -> Generator[None, None, _Branch | None]:
        """Add cuts while they pay, then split. One half is returned, to go on with at once."""
        covering, parameters, bound, stalls = (
            self._covering,
            self._run.tuning.proof,
            branch.bound,
            0,
        )
        patience = parameters.stalls_in_a_branch if branch.origin else parameters.stalls_at_the_root
        self._programme.fix(branch.ones, branch.zeros)
        for turn in itertools.count():
            solution = self._solve()
            relaxed = self._base + solution.bound
            if branch.origin and not turn:
                self._learn(branch, min(relaxed, self._limit))
            stalls += relaxed - bound < parameters.least_gain_of_cuts * (self._limit - bound)
            bound = max(bound, relaxed)
            self._report(bound)
            yield
            if bound >= self._limit:
                return None
            values = solution.values
            if np.abs(values - values.round()).max(initial=0) < _WHOLE:
                if not (cuts := covering.unmet(values, self._budget)):
                    self._run.offer_powers(covering.powers(values))
                    if bound >= self._limit:
                        return None
                    break
            elif stalls >= patience:
                break
            else:
                noise = parameters.noise * (stalls % 2)
                cuts = covering.violated(values, noise, parameters.pairs_in_a_round, self._budget)
            if cuts:
                self._programme.add_rows(covering.rows(cuts), 1)
                self._idle = np.append(self._idle, np.zeros(len(cuts)))
        return self._split(branch._replace(bound=bound), solution)

    def _solve(self) -> Solution:
        stale = self._idle > self._run.tuning.proof.idle_rounds
        stale[: self._chains] = False
        if 4 * stale.sum() > len(stale):
            self._programme.keep_rows(~stale)
            self._idle = self._idle[~stale]
        if (solution := self._programme.solve(math.inf)) is None:
            raise AbandonedError
        self._budget.spend(solution.steps + forecasts.TO_SOLVE_A_COLUMN * len(solution.values))
        self._idle = np.where(solution.is_binding, 0, self._idle + 1)
        return solution

    def _learn(self, branch: _Branch, relaxed: float) -> None:
        assert branch.origin is not None
        variable, value, before = branch.origin
        up = int(branch.ones[variable])
        self._gains[up, variable] += max(relaxed - before, 0) / max(abs(up - value), 0.01)
        self._tries[up, variable] += 1

    def _split(self, branch: _Branch, solution: Solution) -> _Branch | None:
        covering, values, room = self._covering, solution.values, self._limit - self._base
        free = ~(branch.ones | branch.zeros)
        ones = branch.ones | (free & (solution.bounds_if_lowered >= room))
        zeros = branch.zeros | (free & (solution.bounds_if_raised >= room))
        if not (free := ~(ones | zeros)).any():
            if not covering.unmet(ones.astype(float), self._budget):
                self._run.offer_powers(covering.powers(ones.astype(float)))
            return None
        # A variable that was never branched on is expected to gain in proportion to its power.
        spare = covering.power - covering.least[covering.node]
        rates = (self._gains.sum(axis=1) + 1e-9) / ((self._tries * spare).sum(axis=1) + 1e-8)
        expected = (self._gains + rates[:, None] * spare) / (self._tries + 1)
        merit = (expected * np.stack([values, 1 - values])).prod(axis=0)
        variable = int(np.where(free, merit, -1).argmax())
        chosen = np.arange(len(values)) == variable
        origin = variable, float(values[variable]), self._base + solution.bound
        halves = [
            _Branch(branch.bound, next(self._serial), ones | chosen, zeros, origin),
            _Branch(branch.bound, next(self._serial), ones, zeros | chosen, origin),
        ]
        heapq.heappush(self._open, halves[1])
        return halves[0]
