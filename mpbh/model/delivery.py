"""How many packets a link delivers, as its own survey suggests."""

import heapq
import importlib
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from mpbh.support.arrays import Flags, Floats, Indices

SHARE_TOLERANCE = 1e-9


def load_libraries() -> None:
    """Called before a search begins, since loading them could use up a short time limit."""
    for name in "scipy.optimize", "scipy.sparse.csgraph":
        importlib.import_module(name)


@dataclass(frozen=True, eq=False)
class Curve:
    """The delivery ratio against the RSSI: straight between its points, and flat beyond them."""

    rssi: Floats  # rising, in dBm
    ratios: Floats  # never falling

    @classmethod
    def fitted(cls, rssi: Floats, ratios: Floats) -> "Curve":
        """The least-squares fit that never falls."""
        from scipy.optimize import isotonic_regression  # SciPy is slow to load

        distinct, group, sizes = np.unique(rssi, return_inverse=True, return_counts=True)
        means = np.bincount(group, ratios) / sizes
        return cls(distinct, isotonic_regression(means, weights=sizes).x)

    def at(self, rssi: Floats) -> Floats:
        return np.interp(rssi, self.rssi, self.ratios)

    def least_rssi(self, ratio: float) -> float:
        """Where the curve first reaches this ratio: -inf if it starts there, and inf if never."""
        above = int(self.ratios.searchsorted(ratio - SHARE_TOLERANCE))
        if above in (0, len(self.rssi)):
            return np.inf if above else -np.inf
        segment = slice(above - 1, above + 1)
        return float(np.interp(ratio, self.ratios[segment], self.rssi[segment]))


def relay_groups(links: Indices, is_leaf: Flags) -> Indices:
    """A number for each node, which is the same for relays that these links join."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    n, between_relays = len(is_leaf), links[:, ~is_leaf[links].any(axis=0)]
    graph = coo_array((np.ones(between_relays.shape[1]), tuple(between_relays)), shape=(n, n))
    group: Indices = connected_components(graph, directed=False)[1]
    return group


def weak_links_to_admit(
    strong: Indices, weak: Indices, ratios: Floats, is_leaf: Flags, roots: Indices
) -> list[int]:
    """While some nodes have no route, the weak link to them with the best ratio is admitted.

    Links are two rows of nodes. Without `roots`, routes lead to the largest group of relays.
    """
    group = relay_groups(strong, is_leaf)
    # The links that leave each group of relays. Strong ones lead to leaves, and are taken first.
    exits: dict[int, list[tuple[float, int, int]]] = defaultdict(list)
    for ends, merits in (strong, np.full(strong.shape[1], np.inf)), (weak, ratios):
        for tails, heads in ends, ends[::-1]:
            for link in np.flatnonzero((group[tails] != group[heads]) & ~is_leaf[tails]).tolist():
                exits[group[tails[link]]].append((-merits[link], link, group[heads[link]]))
    starts = group[roots] if len(roots) else [np.bincount(group, ~is_leaf).argmax()]
    waiting = [(-np.inf, -1, start) for start in sorted(starts)]
    has_route, admitted = np.zeros(len(group), bool), []
    while waiting:
        demerit, link, reached = heapq.heappop(waiting)
        if not has_route[reached]:
            has_route[reached] = True
            admitted += [link] * bool(demerit > -np.inf)
            for way_out in exits[int(reached)]:
                heapq.heappush(waiting, way_out)
    return admitted
