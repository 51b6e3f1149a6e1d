from collections.abc import Iterator

from mpbh._core.allowance import Allowance
from mpbh._core.costs import Costs

def better_centres(costs: Costs, centre: int, allowance: Allowance) -> Iterator[int]: ...
