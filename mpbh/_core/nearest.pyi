from mpbh._core.allowance import Allowance
from mpbh._core.costs import Costs
from mpbh._core.kdtree import KDTree

class Nearest:
    def __init__(self, n: int, k: int) -> None: ...
    def fill(
        self, costs: Costs, index: KDTree | None, share: int, shares: int, allowance: Allowance
    ) -> None: ...
    def of(self, v: int) -> list[int]: ...
