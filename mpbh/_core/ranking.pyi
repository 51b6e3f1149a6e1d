from numpy.typing import ArrayLike

from mpbh._core.costs import Costs
from mpbh._core.meter import Meter
from mpbh.arrays import Floats

class Ranking:
    def __init__(self, costs: Costs, meter: Meter) -> None: ...
    def most_central(self, nodes: ArrayLike) -> int: ...
    def costs_from(self, v: int) -> Floats: ...
