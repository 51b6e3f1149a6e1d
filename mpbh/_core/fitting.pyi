from mpbh._core.costs import Costs
from mpbh._core.nearest import Nearest
from mpbh.arrays import Indices

def fitted(
    costs: Costs,
    nearest: Nearest,
    wish: Indices,
    wished_level: Indices,
    hops: Indices,
    shortest: Indices,
) -> Indices: ...
