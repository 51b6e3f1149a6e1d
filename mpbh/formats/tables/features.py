"""The points among features, from GeoJSON or a GIS file. Their properties become columns."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from mpbh.formats.source import limits
from mpbh.formats.source.file import Source
from mpbh.formats.tables.json.shapes import cell_of, object_table
from mpbh.formats.tables.table import Position, Table

_LINK_KEYS = {"from", "to", "level"}  # of the lines in a tree that mpbh wrote
_AXES = "geometry_x", "geometry_y", "geometry_z"


def point_table(source: Source, features: Iterable[Any]) -> Table:
    """Features are in GeoJSON's shape. The position is planar, until `in_system` says more."""
    nodes, numbers, points = [], [], []
    skipped: list[str] = []
    for number, feature in enumerate(features, 1):
        if not isinstance(feature, dict):
            raise source.error("expected an object", f"feature {number}")
        properties = feature.get("properties")
        properties = properties if isinstance(properties, dict) else {}
        if "id" in feature:
            properties = {**properties, "feature_id" if "id" in properties else "id": feature["id"]}
        geometry = feature if "coordinates" in feature else feature.get("geometry")
        found = _points(geometry, skipped)
        if not found and all(properties.get(key) not in (None, "") for key in _LINK_KEYS):
            del skipped[-1:]
        for part, point in enumerate(found, 1):
            if not isinstance(point, list):
                raise source.error("a point's coordinates must be a list", f"feature {number}")
            nodes.append(_numbered(properties, part) if len(found) > 1 else properties)
            numbers.append(number)
            points.append(point)
        if len(points) > limits.MAX_NODES:
            raise source.too_many_nodes()
    kinds = ", ".join(f"{count:,} {kind}" for kind, count in Counter(skipped).most_common(5))
    if not nodes:
        raise source.error(f"there are no Point features{', only ' + kinds if kinds else ''}")
    if skipped:
        source.warn(f"skipped what is not a point: {kinds}")

    table = object_table(source, nodes, "feature")
    x = len(table.headers)
    axes = _AXES[: 3 if any(len(point) > 2 for point in points) else 2]
    columns = {a: [cell_of(p[k]) if k < len(p) else "" for p in points] for k, a in enumerate(axes)}
    position = Position(tuple(range(x, x + len(axes))))
    return replace(table.with_columns(columns), row_numbers=numbers, position=position)


def _points(geometry: Any, skipped: list[str]) -> list[Any]:
    """The coordinates of each point; these are empty for a feature that has no place."""
    kind = str(geometry.get("type", "point")).lower() if isinstance(geometry, dict) else ""
    if kind == "point":
        return [geometry.get("coordinates") or []]
    if kind == "multipoint" and isinstance(geometry.get("coordinates"), list):
        return geometry["coordinates"] or [[]]
    if kind == "geometrycollection" and isinstance(geometry.get("geometries"), list):
        return [p for member in geometry["geometries"] or [None] for p in _points(member, skipped)]
    if kind.removeprefix("multi") in ("linestring", "polygon"):
        skipped.append(geometry["type"])
        return []
    return [[]]


def _numbered(properties: dict[str, Any], part: int) -> dict[str, Any]:
    """The points of one feature are told apart as mast-1, mast-2 and so on."""
    first = list(properties.items())[:50]
    return {key: f"{value[:200]}-{part}" for key, value in first if isinstance(value, str)}
