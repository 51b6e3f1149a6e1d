"""Writes a tree as CSV, JSON or GeoJSON: one record a node, in the order of the network's file."""

import json
import math
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any

from mpbh.formats.cells.csv_text import text_cell
from mpbh.tree import Tree

Facts = dict[str, Any]
_encode = json.JSONEncoder(ensure_ascii=False).encode


def _columns(tree: Tree) -> dict[str, list[Any]]:
    instance, names = tree.instance, tree.instance.names
    position: dict[str, list[Any]] = {}
    if instance.latlon is not None:
        position = dict(zip(("latitude", "longitude"), instance.latlon.T.tolist(), strict=True))
    elif instance.points is not None:
        position = dict(zip("xyz", instance.points.T.tolist(), strict=False))
    return {
        "name": list(names),
        **position,
        "parent": [names[v] if v >= 0 else None for v in tree.parent.tolist()],
        "level": tree.level.tolist(),
        "power": tree.node_power.tolist(),
        "range": tree.node_range.tolist(),
    }


def _records(tree: Tree) -> Iterator[Facts]:
    columns = _columns(tree)
    return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))


def as_csv(tree: Tree, _: Facts) -> Iterator[str]:
    columns = _columns(tree)
    for key in "name", "parent":
        columns[key] = [text_cell(name or "") for name in columns[key]]
    for row in chain([columns], zip(*columns.values(), strict=True)):
        yield ",".join(map(str, row)) + "\n"


def as_json(tree: Tree, facts: Facts) -> Iterator[str]:
    return _document(facts, "nodes", _records(tree))


def as_geojson(tree: Tree, facts: Facts) -> Iterator[str]:
    """A Point for each node, then a line for each link. A matrix's nodes have no geometry."""
    instance = tree.instance
    top: Facts = {"type": "FeatureCollection", "mpbh": facts}
    places: list[list[float]] = []
    if instance.latlon is not None:
        places = [[lon - 360 * (lon > 180), lat] for lat, lon in instance.latlon.tolist()]
    elif instance.points is not None:
        places, top = instance.points.tolist(), {**top, "planar": True}

    def features() -> Iterator[Facts]:
        for v, record in enumerate(_records(tree)):
            point = {"type": "Point", "coordinates": places[v]} if places else None
            yield {"type": "Feature", "geometry": point, "properties": record}
        for v, u in tree.edges.tolist() if places else ():
            link = {"from": instance.names[v], "to": instance.names[u], "level": int(tree.level[v])}
            line = _line(places[v], places[u], instance.latlon is not None)
            yield {"type": "Feature", "geometry": line, "properties": link}

    return _document(top, "features", features())


def _line(a: list[float], b: list[float], in_degrees: bool) -> Facts:
    """A link across the date line is cut in two there, as RFC 7946 asks."""
    if not in_degrees or abs(a[0] - b[0]) <= 180:
        return {"type": "LineString", "coordinates": [a, b]}
    edge, span = math.copysign(180, a[0]), 360 - abs(a[0] - b[0])
    lat = a[1] + (b[1] - a[1]) * (abs(edge - a[0]) / span if span else 0)
    return {"type": "MultiLineString", "coordinates": [[a, [edge, lat]], [[-edge, lat], b]]}


def _document(top: Facts, key: str, items: Iterable[Facts]) -> Iterator[str]:
    """One item a line, so that a large tree is never whole in memory."""
    yield _encode({**top, key: []}).removesuffix("]}")
    for index, item in enumerate(items):
        yield (",\n" if index else "\n") + _encode(item)
    yield "\n]}\n"


WRITERS: dict[str, Callable[[Tree, Facts], Iterator[str]]] = {
    ".csv": as_csv,
    ".json": as_json,
    ".geojson": as_geojson,
}
