from mpbh._core.allowance import Allowance
from mpbh._core.costs import Costs

def best_centre(costs: Costs, centre: int, allowance: Allowance) -> int: ...
