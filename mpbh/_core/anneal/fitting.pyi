from mpbh._core.graph.costs import Costs
from mpbh._core.graph.neighbours import NearestNeighbours
from mpbh.arrays import Indices

def fitted(
    costs: Costs,
    nearest: NearestNeighbours,
    wish: Indices,
    wished_level: Indices,
    hops: Indices,
    shortest: Indices,
) -> Indices: ...
