from mpbh._core.ranking import Ranking
from mpbh._core.tree import SearchTree

class Descent:
    def __init__(
        self, ranking: Ranking, level_change: bool, same_level: bool, centre_change: bool
    ) -> None: ...
    def descend(self, tree: SearchTree) -> None: ...
