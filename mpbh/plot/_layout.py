"""Where each node stands in a picture."""

from dataclasses import dataclass

import numpy as np

from mpbh.formats.plan_columns import length_unit
from mpbh.instance import Instance, network_of
from mpbh.model.geodesy import earth_centred
from mpbh.model.nodes import Placement
from mpbh.support.arrays import Flags, Floats
from mpbh.tree import Tree

_MEAN_EARTH_RADIUS = 6371008.8
_WEB_MERCATOR_RADIUS = 6378137.0
_LAST_MAPPED_LATITUDE = 85.0
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


@dataclass(frozen=True)
class Layout:
    points: Floats
    guessed: Flags  # the nodes that have no position, among others that have one
    axis_labels: tuple[str, ...] = ()  # empty if the coordinates mean nothing
    unit: str = ""


def layout_of(tree: Tree) -> Layout:
    instance = tree.instance
    if (known := _known_places(instance)) is None:
        return Layout(_rings(tree), np.zeros(instance.n, bool))
    if known.in_degrees:
        points, labels, unit = _map(earth_centred(known.coordinates))
    else:
        labels, unit = ("x", "y", "z") if is_solid(instance) else ("x", "y"), length_unit(instance)
        points = known.coordinates[:, : len(labels)]
    return Layout(*_completed(points, tree), labels, unit)


def web_mercator(tree: Tree) -> Layout | None:
    """The projection of base maps. None without degrees, or beyond the maps' ends at the poles."""
    known = _known_places(tree.instance)
    if known is None or not known.in_degrees:
        return None
    lat, lon = known.coordinates.T
    if np.abs(lat).max() > _LAST_MAPPED_LATITUDE:
        return None
    # The seam goes into the widest gap between the nodes, so the date line cuts no link.
    rising = np.sort(lon % 360)
    west = rising[np.diff(rising, prepend=rising[-1] - 360).argmax()]
    lon = lon % 360 + 360 * (lon % 360 < west) - 360 * (west >= 180)
    x, y = np.radians(lon), np.arcsinh(np.tan(np.radians(lat)))
    points = _WEB_MERCATOR_RADIUS * np.column_stack([x, y])
    return Layout(*_completed(points, tree), ("east", "north"), "m")


def is_solid(instance: Instance) -> bool:
    """Whether heights differ enough to be seen in a picture of true proportions."""
    known = _known_places(instance)
    if known is None or known.coordinates.shape[1] < 3:
        return False
    sides = np.ptp(known.coordinates, axis=0)
    return bool(sides[2] > 0.02 * sides.max())


def _unplaced(instance: Instance) -> Flags:
    if (placement := network_of(instance).placement) is None:
        return np.ones(instance.n, bool)
    return np.asarray(np.isnan(placement.coordinates).any(axis=1))


def _known_places(instance: Instance) -> Placement | None:
    placement, known = network_of(instance).placement, ~_unplaced(instance)
    if placement is None or not known.any():
        return None
    return Placement(placement.coordinates[known], placement.in_degrees)


def _completed(known: Floats, tree: Tree) -> tuple[Floats, Flags]:
    """All nodes' points, and which are guessed. A guess stands among the node's links' other ends.

    Leaving such a node out would make its subtree look cut off.
    """
    guessed = _unplaced(tree.instance)
    points = np.zeros((len(guessed), known.shape[1]))
    points[~guessed] = known
    step = (np.ptp(known, axis=0).max() or 1.0) / np.sqrt(len(points)) / 3
    turns = _GOLDEN_ANGLE * np.cumsum(guessed)
    aside = np.zeros_like(points)  # so that no guess hides a neighbour, or another guess
    aside[:, :2] = step * np.column_stack([np.cos(turns), np.sin(turns)])
    ends, others = np.vstack([tree.edges, tree.edges[:, ::-1]]).T
    waiting = guessed.copy()
    while waiting.any():
        usable = waiting[ends] & ~waiting[others]
        nodes, index, counts = np.unique(ends[usable], return_inverse=True, return_counts=True)
        if nodes.size:
            np.add.at(points, ends[usable], points[others[usable]] / counts[index, None])
        else:  # no node of this gateway's tree has a position
            nodes = np.flatnonzero(waiting)[:1]
            points[nodes] = known.min(axis=0) - 2 * step
        points[nodes] += aside[nodes]
        waiting[nodes] = False
    return points, guessed


def _map(cartesian: Floats) -> tuple[Floats, tuple[str, ...], str]:
    """An azimuthal equidistant map around the network's middle, which has no seam nearby."""
    radius = np.linalg.norm(cartesian, axis=1)
    directions = cartesian / radius[:, None]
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
        return points, (f"{unit}, around the {pole} Pole", unit), unit
    return points, (f"{unit} east", f"{unit} north"), unit


def _rings(tree: Tree) -> Floats:
    """One ring for each depth; each subtree gets a wedge in proportion to its leaves."""
    parent, depth = tree.parent.tolist(), tree.level
    top_down = np.lexsort((tree.parent >= 0, depth)).tolist()
    leaves = [0] * len(parent)
    for v in reversed(top_down):
        leaves[v] = leaves[v] or 1
        if parent[v] >= 0:
            leaves[parent[v]] += leaves[v]
    free, middle = [0.0] * len(parent), np.zeros(len(parent))
    full_turn = 0
    for v in top_down:
        if parent[v] < 0:
            free[v] = full_turn
            full_turn += leaves[v]
        else:
            free[v] = free[parent[v]]
            free[parent[v]] += leaves[v]
        middle[v] = free[v] + leaves[v] / 2
    root, *others = tree.centres
    if others and parent[others[0]] == root:  # two centres face each other
        middle[root] = middle[others[0]] + full_turn / 2
    innermost = 1.0 if len(others) > 1 else 0.4 * len(others)
    angle, radius = 2 * np.pi * middle / full_turn, depth + innermost
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
