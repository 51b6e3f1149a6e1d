"""One round of diffusion on a layered subproblem: some sweeps, and the reduced costs they give."""

import math
import sys
from collections.abc import Callable
from functools import partial
from itertools import pairwise

import numpy as np

from mpbh._core.prover.chains import Chains
from mpbh._core.prover.diffusion import Diffusion, empty_rows
from mpbh._core.prover.potentials import Potentials
from mpbh._core.support.budget import WorkBudget
from mpbh.prover.parameters import ProofParameters
from mpbh.prover.relaxations.layered_graph import LayeredGraph
from mpbh.prover.relaxations.prices import Prices, RowKeys
from mpbh.prover.relaxations.subproblem import Subproblem
from mpbh.prover.team import Team
from mpbh.support.arrays import Floats, Singles

_LEAST_TEMPERATURE = 1e-5  # single precision ends here

_Pass = Callable[[int, int, Singles, WorkBudget], None]


class DiffusionRound:
    """Takes over the subproblem's prices, if it has any that still suit the limit on W."""

    def __init__(
        self,
        subproblem: Subproblem,
        layers: LayeredGraph,
        limit: float,
        parameters: ProofParameters,
        budget: WorkBudget,
    ) -> None:
        self._subproblem, self._layers, self._limit = subproblem, layers, limit
        self._parameters, self._budget = parameters, budget
        offset = 1 + len(subproblem.centres)
        links = slice(offset - 1, subproblem.choices)
        first_port = np.flatnonzero(np.append(layers.lowest, True)).astype(np.int32)
        self._chains = chains = Chains(
            len(subproblem.ports.first),
            subproblem.ports.node[layers.port[layers.lowest]],
            first_port,
            layers.centre_vertices - offset,
            layers.tails[links] - offset,
            layers.heads[links] - offset,
        )
        climbs = chains.climbs()
        climb_arcs = subproblem.choices - 1 + np.cumsum(~layers.lowest)[climbs]
        self._arcs = np.append(np.arange(subproblem.choices), climb_arcs)  # by row
        width = np.int64(len(subproblem.ports.node))
        keys = RowKeys(
            subproblem.centres[:, 0] * width + subproblem.centres[:, -1],
            (subproblem.level * width + subproblem.receiver) * width + subproblem.sender,
            layers.keys[climbs - 1],
            layers.keys[climbs],
        )
        old = subproblem.prices
        self._afresh = old is None or limit < parameters.stale_prices * old.unit
        if old is not None and not self._afresh:
            self.prices = old.moved_to(keys, budget)
        else:
            tables = [empty_rows(chains.rows, chains.terminals) for _ in range(2)]
            levels = np.zeros(chains.rows, np.float32)
            self.prices = Prices(keys, limit, parameters.first_temperature, levels, tables)

    def cool(self, gap: float, team: Team) -> bool:
        """Sweep at a falling temperature. True if a lower one would not suit this relative gap."""
        prices, parameters = self.prices, self._parameters
        sweeps, cooling = parameters.sweeps, parameters.cooling
        if self._afresh:
            sweeps, cooling = parameters.first_sweeps, parameters.first_cooling
        elif prices.gain > parameters.little_gained:
            cooling = parameters.cooling_while_gaining
        if not prices.sweeps:
            reheated = min(parameters.after_branching * gap, parameters.first_temperature)
            prices.temperature = max(prices.temperature, reheated)
        last = min(prices.temperature * cooling, parameters.hottest * gap)
        coldest = max(parameters.coldest * gap, _LEAST_TEMPERATURE)
        self._sweep(sweeps, max(last, min(coldest, prices.temperature)), team)
        return last <= coldest

    def _sweep(self, count: int, last_temperature: float, team: Team) -> None:
        prices, chains, parameters = self.prices, self._chains, self._parameters
        costs = np.minimum(self._layers.costs[self._arcs] / prices.unit, 1).astype(np.float32)
        diffusion = Diffusion(chains, costs, prices.levels, *prices.tables)
        scratch, stages = [diffusion.scratch() for _ in range(len(team))], self._stages(len(team))

        def work(run_pass: _Pass, stage: list[int]) -> None:
            shares = zip(pairwise(stage), scratch, strict=True)
            team.share([partial(run_pass, *ends, rows) for ends, rows in shares], self._budget)

        for left in range(count, 0, -1):
            prices.sweeps += 1
            # Its root falls evenly, which is near enough to a geometric fall.
            root = math.sqrt(prices.temperature)
            root += (math.sqrt(last_temperature) - root) / left
            prices.temperature = root * root
            diffusion.blur = self._blur
            momentum = prices.sweeps / (prices.sweeps + parameters.sweeps_to_half_momentum)
            diffusion.momentum = min(momentum, parameters.most_momentum)
            diffusion.most_ahead = parameters.most_ahead * self._blur
            diffusion.leave_root()
            for stage in stages:
                work(diffusion.forward, stage)
            diffusion.reach_terminals()
            for stage in reversed(stages):
                work(diffusion.backward, stage)
            diffusion.reprice_root()

    def reduced_costs(self) -> Floats:
        """By arc. No tree costs less than those of its arcs; only the centres' may be negative."""
        costs, roots = self._layers.costs, len(self._subproblem.centres)
        potentials = Potentials(self._chains, costs[self._arcs], self.prices.tables[0])
        potentials.derive(self.prices.unit, self._budget)
        reduced = costs.copy()
        reduced[self._arcs] = potentials.reduced
        terms = 2 * self._chains.terminals + 8  # in any one sum
        rounding = terms * sys.float_info.epsilon * (potentials.magnitude + self._limit)
        reduced[:roots] += np.minimum(reduced[roots:], 0).sum() - rounding
        reduced[roots:] = np.maximum(reduced[roots:], 0)
        return reduced

    def usage(self) -> Floats:
        """By arc that is paid for: about how far the relaxation uses it, from 0 to 1."""
        subproblem, n = self._subproblem, self._chains.terminals
        levels = self.prices.levels.astype(float) / (_BLUR_TO_SCALE * self._blur)
        # The choices of centres are rivals, and so are the links into one node.
        rivals = np.append(np.full(len(subproblem.centres), n), subproblem.children)
        highest = np.full(n + 1, -np.inf)
        np.maximum.at(highest, rivals, levels[: len(rivals)])
        levels[: len(rivals)] -= highest[rivals]
        usage = np.zeros(self._layers.paid)
        x = np.maximum(-levels, 0)  # what follows is nearly exp(-x), but the same on every machine
        usage[self._arcs] = 1 / (1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x / 24))))
        usage[: len(rivals)] /= np.bincount(rivals, usage[: len(rivals)])[rivals]
        return usage

    @property
    def _blur(self) -> float:
        prices = self.prices
        return prices.temperature * (self._limit / prices.unit) / self._chains.terminals

    def _stages(self, threads: int) -> list[list[int]]:
        """Runs of chains to be swept one after the other, each cut into a share for each thread."""
        if threads == 1:
            return [[0, self._chains.count]]
        layers, work = self._layers, self._chains.work()
        level = layers.keys[layers.lowest] // len(self._subproblem.ports.node)
        starts = level.searchsorted(np.arange(self._subproblem.depth + 2))
        return [
            work.searchsorted(np.linspace(work[begin], work[end], threads + 1)).tolist()
            for begin, end in pairwise(starts)
        ]


# The core's parabola lowers the minimum of two equal ways as a softmin of this scale would.
_BLUR_TO_SCALE = 0.36
