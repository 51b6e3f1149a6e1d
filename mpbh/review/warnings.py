"""Warnings for a plan that is valid in its model, but may not work where it is installed."""

import math

import numpy as np

from mpbh.instance import network_of
from mpbh.model.geodesy import earth_centred
from mpbh.review.delivery import delivery_warnings
from mpbh.support.arrays import Floats, Indices
from mpbh.tree import Tree, plan_of

_MAST_METRES = 30
# The air bends radio waves as if the Earth were a third larger than it is.
_RADIO_RADIUS = 6_371_000 * 4 / 3
_HORIZON = 2 * math.sqrt(2 * _RADIO_RADIUS * _MAST_METRES)  # between two masts, over flat ground
_LINKS_NAMED = 5


def plan_warnings(tree: Tree) -> list[str]:
    """A sentence for each warning."""
    return [*_beyond_the_horizon(tree), *delivery_warnings(plan_of(tree))]


def _beyond_the_horizon(tree: Tree) -> list[str]:
    ends = np.concatenate([tree.edges, tree.backup_links])
    metres = _estimated_lengths(tree, ends)
    if not (far := np.flatnonzero(metres > _HORIZON)).size:
        return []
    names, longest = tree.instance.names, far[np.argsort(-metres[far])[:_LINKS_NAMED]]
    links = [
        f"{names[node]!r} to {names[parent]!r} ({length / 1000:,.0f} km)"
        for (node, parent), length in zip(ends[longest], metres[longest], strict=True)
    ]
    if far.size > len(links):
        links.append(f"and {far.size - len(links):,} more")
    count = "1 link is" if far.size == 1 else f"{far.size:,} links are"
    return [
        f"{count} beyond the radio horizon, which is {_HORIZON / 1000:.0f} km between masts of "
        f"{_MAST_METRES} m: {', '.join(links)}. Such a link works only from high ground; "
        "--max-range forbids long links"
    ]


def _estimated_lengths(tree: Tree, ends: Indices) -> Floats:
    """The metres of each link; none if the links were measured, or the unit is unknown."""
    network = tree.instance
    if (points := network.points) is None:
        return np.empty(0)
    if (
        network.latlon is None
        and (placement := network_of(network).map_placement)
        and placement.in_degrees
    ):
        points = earth_centred(placement.coordinates)
    elif network.latlon is None and network.radio is None:
        return np.empty(0)
    nodes, parents = ends.T
    metres: Floats = np.linalg.norm(points[nodes] - points[parents], axis=1)
    return metres
