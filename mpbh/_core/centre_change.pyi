from mpbh._core.ranking import Ranking

class CentreChange:
    def __init__(self, ranking: Ranking) -> None: ...
