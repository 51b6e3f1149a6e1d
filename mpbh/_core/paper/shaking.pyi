from mpbh._core.graph.sorted_neighbours import SortedNeighbours
from mpbh._core.support.rng import Random
from mpbh._core.tree.search_tree import SearchTree

def reattach_branches(
    tree: SearchTree, count: int, neighbours: SortedNeighbours, rng: Random
) -> None: ...
def mutation_size(n: int, rng: Random) -> int: ...
