from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mpbh._core.model.costs import Costs
from mpbh._core.model.kdtree import KDTree
from mpbh.support.arrays import Floats, Indices

class BreadthFirstSearch:
    most_hops: int
    def __init__(self, costs: Costs, index: KDTree | None, power: Floats | None = None) -> None: ...
    def breadth_first(
        self, centres: Sequence[int], linked: bool = True, failed: int = -1
    ) -> tuple[Indices, Indices]: ...
    def shallowest_links(
        self, centres: Sequence[int], room: int, failed: int = -1
    ) -> tuple[Indices, Indices]: ...
    def components(self) -> Indices: ...
    def first_with_partner(self, nodes: Indices, flags: NDArray[np.uint64]) -> int: ...
