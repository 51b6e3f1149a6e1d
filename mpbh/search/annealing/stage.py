"""One network to anneal, the whole or a sample, and the trees that a search there starts from."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from mpbh._core.model import shape
from mpbh._core.model.link_lists import LinkLists
from mpbh._core.model.neighbours import NearestNeighbours
from mpbh._core.search.coarse.fitting import fitted
from mpbh._core.search.tree.search_tree import SearchTree
from mpbh._core.support.budget import WorkBudget
from mpbh.feasibility import breadth_first
from mpbh.model.problem import Problem
from mpbh.prover.bounds.ascent import RoundedStart
from mpbh.search.annealing.steepness import between, is_geometric, steep_share
from mpbh.search.candidates import links_to_relays
from mpbh.search.parameters import CoreParameters, SearchParameters
from mpbh.search.workers import Worker, WorkerPool
from mpbh.support.arrays import Indices

_CENTRE_TRIES = 6  # for centres that reach all nodes, before using those known to


class Stage:
    """`offer` receives good trees. `fallback` is a valid tree, needed only if links are missing."""

    def __init__(
        self,
        problem: Problem,
        parameters: SearchParameters,
        offer: Callable[[SearchTree], object],
        fallback: Indices | None,
    ) -> None:
        self.problem, self.offer, self._parameters, n = problem, offer, parameters, problem.n
        count = max(parameters.neighbours_in_all // n, parameters.fewest_neighbours)
        self._neighbours = min(count, parameters.neighbours, n - 1)
        self.nearest = NearestNeighbours(n, self._neighbours)
        self._steep = steep_share(problem)
        self.rebuild_share = 0.0  # of the work, for ruin and recreate
        self.random_share = min(parameters.random_starts, parameters.nodes_for_random_starts / n)
        self.starts: list[SearchTree] = []  # best first
        self.heat = 1.0  # that suits them
        self._fallback = fallback

    def prepare(self, pool: WorkerPool, spare_seconds: float = 0.0) -> bool:
        """Find the neighbours. False if that leaves no `spare_seconds`."""
        self._fill(self.nearest, pool, spare_seconds)
        return not pool.run.stopped and pool.run.seconds_left >= spare_seconds

    def equip(self, pool: WorkerPool, until: float) -> None:
        """Give the pool its engines, once the starts are known."""
        n, parameters, links = self.problem.n, self._parameters, None
        work, (gentle, steep) = pool.work_until(until) / n, parameters.least_work_to_rebuild
        if work >= self.by_steepness(min(gentle, 4 * n), steep):
            with WorkBudget(math.inf, lambda: pool.run.stopped) as budget:
                ends = np.concatenate([*self._candidates(pool, work, budget)], axis=1)
                budget.spend(0)
                links = LinkLists(self.problem.costs, ends)
                self.rebuild_share = self.by_steepness(*parameters.rebuild_shares)
        pool.equip(self.nearest, links, self._core_parameters())

    def _candidates(self, pool: WorkerPool, work: float, budget: WorkBudget) -> Iterator[Indices]:
        """The links for ruin and recreate. With more `work` for each node there are more."""
        n, parameters, wide = self.problem.n, self._parameters, self.nearest
        count = min(work / parameters.work_for_a_neighbour, parameters.rebuild_neighbours, n - 1)
        if not is_geometric(self.problem):  # its backbone needs its longest links
            count = min(parameters.measured_neighbours, n - 1)
        if (count := max(int(count), self._neighbours)) > self._neighbours:
            self._fill(wide := NearestNeighbours(n, count), pool, 0.0)
            budget.spend(0)
        yield wide.links()
        if self.starts and is_geometric(self.problem):
            power, each = self.starts[0].node_powers(), parameters.nearest_relays
            sizes = n * each // count // 2, n // parameters.nodes_for_a_relay
            yield from links_to_relays(self.problem, power, sizes, each, budget)

    def _fill(self, lists: NearestNeighbours, pool: WorkerPool, spare_seconds: float) -> None:
        costs, index, run = self.problem.costs, self.problem.kdtree, pool.run

        def too_late() -> bool:
            return run.stopped or run.seconds_left < spare_seconds

        def fill(worker: Worker) -> None:
            with WorkBudget(math.inf, too_late) as budget:
                lists.fill(costs, index, worker.number, len(pool), budget)

        pool.each(fill)

    def _core_parameters(self) -> CoreParameters:
        core, graft = self._parameters.core, self._parameters.core.graft
        useless = () if is_geometric(self.problem) else self._parameters.geometric_moves
        largest = min(max(self.problem.n // 7, graft.least_size), graft.most_size)
        return replace(
            core,
            moves={name: move for name, move in core.moves.items() if name not in useless},
            graft=replace(graft, most_size=largest),
            costly_exponent=core.costly_exponent * self._steep,
        )

    def by_steepness(self, gentle: float, steep: float) -> float:
        return between(gentle, steep, self._steep)

    def start_from(self, trees: Sequence[Indices], heat: float) -> None:
        """Start from these trees, best first, which may use links that are missing."""
        self.starts, self.heat = [self._fitted_to_links(tree) for tree in trees], heat

    def start_from_roundings(self, roundings: Sequence[RoundedStart]) -> None:
        """Each keeps its centres until it has cooled, since heat would soon trade them away."""
        self.heat = self._parameters.heat_of_roundings if roundings else self.heat
        for centres, parent in roundings:
            self.starts.append(self.problem.search_tree(pinned=True))
            self.starts[-1].load(parent, *centres[1:] if self.problem.two_centres else ())

    def start(self, rank: int) -> SearchTree:
        return self.starts[rank].copy()

    def first_start(self, worker: Worker) -> SearchTree:
        return self.unpinned(self.starts[0]) if self.starts else self.random_start(worker)

    def unpinned(self, tree: SearchTree) -> SearchTree:
        free = self.problem.search_tree()
        free.copy_from(tree)
        return free

    def loaded(self, parent: Indices) -> SearchTree:
        tree = self.problem.search_tree()
        tree.load(parent)
        return tree

    def _fitted_to_links(self, projection: Indices) -> SearchTree:
        if self.problem.complete or math.isfinite(self.problem.costs.power(projection)):
            return self.loaded(projection)
        centres = self.problem.centres_of(projection)
        hops, shortest = breadth_first(self.problem, centres)
        if not self._spans(hops, centres):
            assert self._fallback is not None
            hops, shortest = breadth_first(self.problem, self.problem.centres_of(self._fallback))
        split = projection.copy()
        split[centres] = -1
        # Only the centres of the breadth-first tree may stay on level 0.
        wished = np.maximum(shape.depths(split), 1)
        return self.loaded(
            fitted(self.problem.costs, self.nearest, projection, wished, hops, shortest)
        )

    def random_start(self, worker: Worker) -> SearchTree:
        if self.problem.complete:
            tree = self.problem.search_tree()
            worker.annealer.take(tree)
            worker.annealer.scatter(self._random_centres(worker))
            return tree
        for _ in range(_CENTRE_TRIES):
            centres = self._random_centres(worker)
            hops, shortest = breadth_first(self.problem, centres)
            if self._spans(hops, centres):
                return self.loaded(shortest)
        assert self._fallback is not None
        return self.loaded(self._fallback)

    def _spans(self, hops: Indices, centres: list[int]) -> bool:
        """Whether these are linked centres with every node close enough."""
        ends = np.array(centres, np.int32)
        link = self.problem.costs.between(ends[:1], ends[-1:])[0] if self.problem.two_centres else 0
        return math.isfinite(link) and hops.max() <= self.problem.depth

    def _random_centres(self, worker: Worker) -> list[int]:
        if self.problem.gateways:
            return list(self.problem.gateways)
        relays = self._most_central_first
        candidates = min(len(relays), max(12, len(relays) // 10))
        first = int(relays[int(candidates * worker.rng.unit() ** 2)])
        if not self.problem.two_centres:
            return [first]
        # Under a tight bound the two may belong in different clusters.
        remote = int(relays[int(len(relays) * worker.rng.unit() ** 2)])
        if remote != first and worker.rng.below(2):
            return [first, remote]
        near = [v for v in self.nearest.of(first) if not self.problem.costs.is_leaf[v]][:12]
        return [first, near[int(len(near) * worker.rng.unit() ** 2)]]

    @cached_property
    def _most_central_first(self) -> Indices:
        """The relays."""
        costs = self.problem.costs
        if (points := costs.points) is not None:
            middle = (points.mean(axis=0) + np.ptp(points, axis=0) / 2 + points.min(axis=0)) / 2
            remoteness = ((points - middle) ** 2).sum(axis=1)
        else:
            columns = np.column_stack(
                [costs.row(v) for v in range(0, costs.n, max(1, costs.n // 64))]
            )
            longest = columns.max(where=columns < np.inf, initial=0)
            remoteness = np.minimum(columns, 2 * longest).sum(axis=1)
        order = np.argsort(remoteness, kind="stable").astype(np.int32)
        return order[~self.problem.costs.is_leaf[order]]
