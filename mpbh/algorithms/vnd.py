"""Variable neighbourhood descent."""

from dataclasses import dataclass
from typing import ClassVar

from mpbh._core.descent import Descent
from mpbh._core.tree import SearchTree
from mpbh.algorithms.constructive import starting_tree
from mpbh.algorithms.metaheuristic import Metaheuristic
from mpbh.algorithms.workshop import Workshop


@dataclass(frozen=True)
class VND(Metaheuristic):
    """One descent from the start to a local optimum of the `neighbourhoods`.

    A second descent would change nothing, so `patience` has no effect here.
    """

    name: ClassVar[str] = "vnd"

    def _work(self, shop: Workshop) -> None:
        descend_from_start(shop, self._descent(shop))


def descend_from_start(shop: Workshop, descent: Descent) -> SearchTree:
    tree = starting_tree(shop)
    try:
        descent.descend(tree)
    finally:  # a descent cut short has still improved the tree
        shop.offer(tree)
    return tree
