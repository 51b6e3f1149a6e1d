from collections.abc import Iterator

from mpbh._core.costs import Costs
from mpbh._core.meter import Meter

def better_centres(costs: Costs, centre: int, meter: Meter) -> Iterator[int]: ...
