"""The six constructive heuristics, reconstructed from their names: see docs/algorithms.md."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from mpbh._core import shape
from mpbh._core.greedy import grow_at_random, grow_by_least_sum, grow_cheapest, total_costs
from mpbh._core.reshaping import cluster_star, lift_deep_branches
from mpbh._core.tree import SearchTree
from mpbh.algorithms.cells import medoids_by_fineness
from mpbh.algorithms.workshop import PaperMethod, Workshop


@dataclass(frozen=True)
class Construction(PaperMethod):
    @abstractmethod
    def _tries(self, shop: Workshop, tree: SearchTree) -> Iterator[None]:
        """Build the tree anew for each try."""

    def _best_try(self, shop: Workshop) -> SearchTree:
        tree, best = shop.problem.search_tree(), None
        for _ in self._tries(shop, tree):
            if best is None or tree.power < best.power:
                best = tree.copy()
            shop.offer(tree)
        assert best is not None
        return best

    def _work(self, shop: Workshop) -> None:
        self._best_try(shop)


@dataclass(frozen=True)
class MPCBTC(Construction):
    """Centre-based tree construction: from each centre, always the cheapest attachment."""

    name: ClassVar[str] = "mpcbtc"

    def _tries(self, shop: Workshop, tree: SearchTree) -> Iterator[None]:
        for _ in _plant_each_centre(shop, tree):
            grow_cheapest(shop.grower, shop.problem.depth)
            yield


@dataclass(frozen=True)
class MPRTC(Construction):
    """Randomised tree construction, n times."""

    name: ClassVar[str] = "mprtc"

    def _tries(self, shop: Workshop, tree: SearchTree) -> Iterator[None]:
        for _ in range(shop.problem.n):
            build_at_random(shop, tree)
            yield


@dataclass(frozen=True)
class MPCBLSoC(Construction):
    """Centre-based least sum of costs: from each centre, the most central node left joins."""

    name: ClassVar[str] = "mpcblsoc"

    def _tries(self, shop: Workshop, tree: SearchTree) -> Iterator[None]:
        total = total_costs(shop.ranking)
        for _ in _plant_each_centre(shop, tree):
            grow_by_least_sum(shop.grower, total)
            yield


@dataclass(frozen=True)
class MPCBRC(Construction):
    """Centre-based recursive clustering of the star on the most central node."""

    name: ClassVar[str] = "mpcbrc"

    def _tries(self, shop: Workshop, tree: SearchTree) -> Iterator[None]:
        shop.grower.plant(tree, _most_central(shop))
        cluster_star(shop.grower)
        yield


@dataclass(frozen=True)
class MPQBH(Construction):
    """Quadrant centres: a backbone of the cells' medoids, then the other nodes greedily."""

    name: ClassVar[str] = "mpqbh"

    def _tries(self, shop: Workshop, tree: SearchTree) -> Iterator[None]:
        centre = _most_central(shop)
        for medoids in medoids_by_fineness(shop.problem.instance, shop.ranking):
            shop.grower.plant(tree, centre)
            grow_cheapest(shop.grower, shop.problem.depth - 1, medoids)
            grow_cheapest(shop.grower, shop.problem.depth)
            yield


@dataclass(frozen=True)
class MPIR(Construction):
    """Iterative refinement of a tree that ignores the bound."""

    name: ClassVar[str] = "mpir"

    def _tries(self, shop: Workshop, tree: SearchTree) -> Iterator[None]:
        shop.grower.plant(tree, 0)
        grow_cheapest(shop.grower, shop.problem.n)
        # Grown again, as the planting knows which centres can serve.
        shop.grower.plant(tree, shape.longest_path(tree.parents())[1])
        grow_cheapest(shop.grower, shop.problem.n)
        lift_deep_branches(shop.grower)
        yield


# The quick ones first, so that a short time limit still gets a fair tree.
CONSTRUCTIONS = MPCBRC, MPQBH, MPIR, MPRTC, MPCBTC, MPCBLSoC


@dataclass(frozen=True)
class Constructive(PaperMethod):
    """The best of the six."""

    name: ClassVar[str] = "constructive"

    def _work(self, shop: Workshop) -> None:
        construct_all(shop)


def construct_all(shop: Workshop) -> list[SearchTree]:
    """The best tree of each heuristic."""
    return [construction()._best_try(shop) for construction in CONSTRUCTIONS]


def starting_tree(shop: Workshop) -> SearchTree:
    """The warm start, or else the best of the six."""
    if shop.run.initial is not None:
        return shop.loaded(shop.run.initial)
    best = min(construct_all(shop), key=lambda tree: tree.power)
    shop.run.end_construction()
    return best


def build_at_random(shop: Workshop, tree: SearchTree) -> None:
    """One try of MPRTC."""
    shop.grower.plant(tree, shop.rng.below(shop.problem.n))
    grow_at_random(shop.grower, shop.rng)


def _plant_each_centre(shop: Workshop, tree: SearchTree) -> Iterator[None]:
    gateway = shop.problem.gateway
    for centre in range(shop.problem.n) if gateway is None else [gateway]:
        shop.grower.plant(tree, centre)
        yield


def _most_central(shop: Workshop) -> int:
    return int(total_costs(shop.ranking).argmin())
