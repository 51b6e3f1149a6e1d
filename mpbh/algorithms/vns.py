"""Variable neighbourhood search."""

from dataclasses import dataclass
from typing import ClassVar

from mpbh._core.shaking import reattach_branches
from mpbh.algorithms.metaheuristic import Metaheuristic
from mpbh.algorithms.vnd import descend_from_start
from mpbh.algorithms.workshop import Workshop
from mpbh.validation import whole_number

MAX_SHAKE = 1_000_000


@dataclass(frozen=True)
class VNS(Metaheuristic):
    """Shakes by 1 to `k_max` random moves, until `patience` such sweeps in a row gain nothing."""

    name: ClassVar[str] = "vns"

    k_max: int = 30

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check("k_max", whole_number, least=1, most=MAX_SHAKE)

    def _work(self, shop: Workshop) -> None:
        descent = self._descent(shop)
        tree = descend_from_start(shop, descent)
        trial = tree.copy()
        for _ in shop.run.iterations(self.patience):
            k = 1
            while k <= self.k_max:
                trial.copy_from(tree)
                reattach_branches(trial, k, shop.ranking, shop.rng)
                descent.descend(trial)
                if shop.offer(trial):
                    tree.copy_from(trial)
                    k = 1
                else:
                    k += 1
