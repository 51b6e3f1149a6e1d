"""Where each node stands in a picture."""

from dataclasses import dataclass

import numpy as np

from mpbh.arrays import Floats
from mpbh.instance import Instance
from mpbh.tree import Tree

_MEAN_EARTH_RADIUS = 6371008.8


@dataclass(frozen=True)
class Layout:
    points: Floats
    axis_labels: tuple[str, ...]  # empty if the coordinates mean nothing


def layout_of(tree: Tree) -> Layout:
    instance = tree.instance
    if instance.points is None:
        return Layout(_rings(tree), ())
    if instance.latlon is not None:
        return _map(instance.points)
    axes = ("x", "y", "z") if is_solid(instance) else ("x", "y")
    return Layout(instance.points[:, : len(axes)], axes)


def is_solid(instance: Instance) -> bool:
    """Whether heights differ enough to be seen in a picture of true proportions."""
    if instance.points is None or instance.latlon is not None or instance.points.shape[1] < 3:
        return False
    sides = np.ptp(instance.points, axis=0)
    return bool(sides[2] > 0.02 * sides.max())


def _map(earth_centred: Floats) -> Layout:
    """An azimuthal equidistant map around the network's middle, which has no seam nearby."""
    radius = np.linalg.norm(earth_centred, axis=1)
    directions = earth_centred / radius[:, None]
    middle = directions.mean(axis=0)
    lat, lon = np.arctan2(middle[2], np.hypot(*middle[:2])), np.arctan2(middle[1], middle[0])
    up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    east = np.array([-np.sin(lon), np.cos(lon), 0])
    across, along = directions @ east, directions @ np.cross(up, east)
    metres = _MEAN_EARTH_RADIUS * np.arctan2(np.hypot(across, along), directions @ up)
    bearing = np.arctan2(along, across)
    unit, scale = ("km", 1e-3) if metres.max() > 2000 else ("m", 1.0)
    points = scale * metres[:, None] * np.column_stack([np.cos(bearing), np.sin(bearing)])
    if metres.max() >= _MEAN_EARTH_RADIUS * (np.pi / 2 - abs(lat)):  # the map holds a pole
        pole = "North" if lat > 0 else "South"
        return Layout(points, (f"{unit}, around the {pole} Pole", unit))
    return Layout(points, (f"{unit} east", f"{unit} north"))


def _rings(tree: Tree) -> Floats:
    """One ring a level; each subtree gets a wedge in proportion to its leaves."""
    parent, level = tree.parent.tolist(), tree.level
    top_down = np.lexsort((tree.parent >= 0, level)).tolist()
    leaves = [0] * len(parent)
    for v in reversed(top_down):
        leaves[v] = leaves[v] or 1
        if parent[v] >= 0:
            leaves[parent[v]] += leaves[v]
    free, middle = [0.0] * len(parent), np.zeros(len(parent))
    for v in top_down[1:]:
        free[v] = free[parent[v]]
        free[parent[v]] += leaves[v]
        middle[v] = free[v] + leaves[v] / 2
    root, *second = tree.centres
    if second:
        middle[root] = middle[second[0]] + leaves[root] / 2
    angle, radius = 2 * np.pi * middle / leaves[root], level + 0.4 * len(second)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
