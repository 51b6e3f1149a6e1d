from mpbh._core.ranking import Ranking
from mpbh._core.reach import Reach
from mpbh._core.tree import SearchTree

class Grower:
    def __init__(
        self, ranking: Ranking, reach: Reach | None, safe_centres: tuple[int, ...]
    ) -> None: ...
    def plant(self, tree: SearchTree, first: int, second: int = ...) -> None: ...
