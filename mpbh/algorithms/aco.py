"""Ant colony optimisation."""

from dataclasses import dataclass
from typing import ClassVar

from mpbh._core.levels import Pheromones, decode
from mpbh.algorithms.constructive import starting_tree
from mpbh.algorithms.metaheuristic import Metaheuristic
from mpbh.algorithms.workshop import Workshop
from mpbh.validation import real_number, whole_number


@dataclass(frozen=True)
class ACO(Metaheuristic):
    """Sends out colonies of `ants`, until `patience` colonies in a row gain nothing.

    `decay` is the paper's rho: the share of unused pheromone that fades after each colony.
    """

    name: ClassVar[str] = "aco"

    ants: int = 50
    decay: float = 0.2

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check("ants", whole_number, least=1)
        self._check("decay", real_number, most=1)

    def _work(self, shop: Workshop) -> None:
        descent = self._descent(shop)
        best = starting_tree(shop)
        tree = best.copy()
        # All pheromone is multiplied by the start's W, which leaves it free of the costs' unit.
        scale = best.power
        pheromones = Pheromones(best, 1 / shop.problem.n, shop.ranking)
        for _ in shop.run.iterations(self.patience):
            for _ in range(self.ants):
                decode(pheromones.path(shop.rng), tree, shop.grower)
                descent.descend(tree)
                if shop.offer(tree):
                    best.copy_from(tree)
            pheromones.update(best, self.decay, self.decay * scale / best.power)
