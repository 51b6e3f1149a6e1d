"""GeoJSON points. Their properties become columns, in which the names are sought."""

import re
from collections import Counter
from dataclasses import replace
from typing import Any

from mpbh.formats.source.file import Source
from mpbh.formats.tables.json.shapes import cell_of, object_table
from mpbh.formats.tables.table import Position, Table

_TYPES = "FeatureCollection", "Feature", "GeometryCollection", "MultiPoint", "Point"
_LINK_KEYS = {"from", "to", "level"}  # of the lines in a tree that mpbh wrote
_AXES = "geometry_x", "geometry_y", "geometry_z"
# Most geographic systems have an EPSG code from 4000 to 4999; these others are in use too.
_IN_DEGREES = re.compile(r"CRS:*(84|83|27)|WGS ?84$|\b(4\d{3}|6318|6668|7844)\b", re.IGNORECASE)
_WEB_MERCATOR = re.compile(r"\b(3857|900913|102100)\b")


def is_geojson(value: Any) -> bool:
    if isinstance(value, list):
        return bool(value) and isinstance(value[0], dict) and value[0].get("type") == "Feature"
    return isinstance(value, dict) and value.get("type") in _TYPES


def geojson_table(source: Source, value: Any) -> Table:
    top = value if isinstance(value, dict) else {"features": value}
    features = top.get("features", top.get("geometries", [top]))
    if not isinstance(features, list):
        raise source.error("'features' must be a list")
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
        if not found and properties.keys() == _LINK_KEYS:
            del skipped[-1:]
        for part, point in enumerate(found, 1):
            if not isinstance(point, list):
                raise source.error("a point's coordinates must be a list", f"feature {number}")
            nodes.append(_numbered(properties, part) if len(found) > 1 else properties)
            numbers.append(number)
            points.append(point)
    kinds = ", ".join(f"{count:,} {kind}" for kind, count in Counter(skipped).most_common(5))
    if not nodes:
        raise source.error(f"there are no Point features{', only ' + kinds if kinds else ''}")
    if skipped:
        source.warn(f"skipped what is not a point: {kinds}")

    table = object_table(source, nodes, "feature")
    x = len(table.headers)
    axes = _AXES[: 3 if any(len(point) > 2 for point in points) else 2]
    columns = {a: [cell_of(p[k]) if k < len(p) else "" for p in points] for k, a in enumerate(axes)}
    planar = Position(tuple(range(x, x + len(axes))))
    position = planar if _is_planar(source, top) else Position((x + 1, x), latlon=True)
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


def _is_planar(source: Source, top: dict[str, Any]) -> bool:
    """Before RFC 7946, a file could name a projected system, and GIS programs still do so."""
    crs = top.get("crs")
    if not crs or _IN_DEGREES.search(str(crs)):
        return top.get("planar") is True
    if _WEB_MERCATOR.search(str(crs)):
        source.warn("Web Mercator stretches lengths; export in EPSG:4326 to get true metres")
    source.remarks.append("planar, as its crs says")
    return True
