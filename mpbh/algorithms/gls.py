"""Genetic local search."""

from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate
from operator import attrgetter
from typing import ClassVar

from mpbh._core.levels import crossover, decode
from mpbh._core.rng import Random
from mpbh._core.shaking import mutation_size, reattach_branches
from mpbh._core.tree import SearchTree
from mpbh.algorithms.constructive import build_at_random, construct_all
from mpbh.algorithms.metaheuristic import Metaheuristic
from mpbh.algorithms.workshop import Workshop
from mpbh.validation import real_number, whole_number

# A tree takes 64 bytes a node, so two such generations of the largest network take 2.6 GB.
MAX_TREES = 10_000


@dataclass(frozen=True)
class GLS(Metaheuristic):
    """Breeds `offspring` trees a generation, until `patience` generations in a row gain nothing.

    A child mutates with probability `mutation_rate`, and descends with `descent_rate`.
    """

    name: ClassVar[str] = "gls"

    population: int = 75
    offspring: int = 40
    mutation_rate: float = 0.5
    descent_rate: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check("population", whole_number, least=2, most=MAX_TREES)
        self._check("offspring", whole_number, least=1, most=MAX_TREES)
        self._check("mutation_rate", real_number, most=1)
        self._check("descent_rate", real_number, most=1)

    def _work(self, shop: Workshop) -> None:
        descent, rng = self._descent(shop), shop.rng
        population = self._fittest(self._founders(shop))
        shop.run.end_construction()
        for _ in shop.run.iterations(self.patience):
            children = []
            for mother, father in select_pairs(population, self.offspring, rng):
                child = shop.problem.search_tree()
                decode(crossover(mother, father, rng), child, shop.grower)
                if rng.unit() < self.mutation_rate:
                    reattach_branches(child, mutation_size(shop.problem.n, rng), shop.ranking, rng)
                if rng.unit() < self.descent_rate:
                    descent.descend(child)
                shop.offer(child)
                children.append(child)
            population = self._fittest(population + children)

    def _founders(self, shop: Workshop) -> list[SearchTree]:
        trees = construct_all(shop)
        if shop.run.initial is not None:
            trees.append(shop.loaded(shop.run.initial))
        while len(trees) < self.population:
            trees.append(shop.problem.search_tree())
            build_at_random(shop, trees[-1])
            shop.offer(trees[-1])
        return trees

    def _fittest(self, trees: list[SearchTree]) -> list[SearchTree]:
        return sorted(trees, key=attrgetter("power"))[: self.population]


def select_pairs(
    trees: list[SearchTree], count: int, rng: Random
) -> Iterator[tuple[SearchTree, SearchTree]]:
    """Pairs of different trees, drawn in proportion to 1 / W. The trees are sorted by W."""
    # The wheel runs from the worst tree to the best, and is scaled so that nothing overflows.
    rising = trees[::-1]
    edges = [0.0, *accumulate(trees[0].power / tree.power for tree in rising)]
    last = len(trees) - 1
    for _ in range(count):
        first = bisect(edges, rng.unit() * edges[-1], hi=last + 1) - 1
        slot = edges[first + 1] - edges[first]
        spin = rng.unit() * (edges[-1] - slot)
        if spin < edges[first] or first == last:
            second = bisect(edges, spin, hi=first) - 1
        else:
            second = bisect(edges, spin + slot, lo=first + 2, hi=last + 1) - 1
        yield rising[first], rising[second]
