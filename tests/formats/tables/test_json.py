import json

import pytest

A, B = {"id": "007", "x": 0.5, "y": 1}, {"id": 8, "x": "3", "y": 4}
NAMED, NUMBERED = ("007", "8"), ("1", "2")


def feature(coordinates, kind="Point", **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties or None}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


@pytest.mark.parametrize(
    ("value", "names"),
    [
        ([A, B], NAMED),
        ([[0.5, 1], [3, 4]], NUMBERED),
        ([["007", 0.5, 1], ["8", 3, 4]], NAMED),
        ([["id", "y", "x"], ["007", 1, 0.5], [8, 4, 3]], NAMED),
        ({"site": "farm", "nodes": [A, B]}, NAMED),
        ({"ok": True, "data": {"stations": [A, B]}}, NAMED),
        ({"007": [0.5, 1], "8": [3, 4]}, NAMED),
        ({"007": {"x": 0.5, "y": 1}, "8": {"x": 3, "y": 4}}, NAMED),
        ({"x": [0.5, 3], "y": [1, 4]}, NUMBERED),
        ({"x": {"0": 0.5, "1": 3}, "y": {"0": 1, "1": 4}}, NUMBERED),
        ({"columns": ["x", "y"], "index": [0, 1], "data": [[0.5, 1], [3, 4]]}, NUMBERED),
        ([{"id": "007", "pos": [0.5, 1]}, {"id": 8, "pos": [3, 4], "log": [1] * 9}], NAMED),
        ([{"at": {"x": 0.5, "y": 1}}, {"at": {"y": 4, "x": 3}}], NUMBERED),
    ],
)
def test_shapes_of_json(read, value, names):
    network = read(json.dumps(value, indent=1), suffix=".txt")
    assert (network.names, network.points.tolist()) == (names, [[0.5, 1], [3, 4]])


def test_json_lines(read):
    assert read(f"{json.dumps(A)}\n{json.dumps(B)}\n", suffix=".jsonl").names == NAMED


def test_names_that_no_output_could_hold_are_repaired(read):
    assert read(r'[{"id": "a\ud800\u0000\ud83d\ude00", "x": 0, "y": 0}]').names == ("a��😀",)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[]", ["no list"]),
        ("[[0, 0],\n[1, 1],]", ["line 2", "not valid JSON"]),
        ("[[0, 0], [1]]", ["item 2"]),
        ("[[0, 0], [1, NaN]]", ["item 2", "NaN"]),
        ("[[0, 0], [1, true]]", ["item 2", "'true'"]),
        ('[{"x": 0, "y": 0}, {"x": 1}]', ["item 2", "'y' is empty"]),
        ('[{"x": 0, "y": 0}, 5]', ["item 2"]),
        ('{"a": [0, 0], "a": [1, 1]}', ["'a' twice"]),
        ('{"x": [0, 1], "y": [0]}', ["equally long"]),
        ('{"old": [[0, 0]], "new": [[1, 1]]}', ["'old', 'new'"]),
        ("[" * 100_000, ["64 levels"]),
        (collection(), ["no Point"]),
        (
            collection(feature([1, 2]), {"type": "Feature", "geometry": None}),
            ["feature 2", "--skip"],
        ),
        (collection(feature([500_000, 4_000_000])), ["feature 1", "--xy"]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_broken_json_is_refused(read, text, words):
    read.refuses(text, *words, suffix=".json")


def test_geojson_has_longitude_first_and_its_geometry_wins(read):
    text = collection(feature([8, 47, 500], name="a", lat=1, lon=2), feature([9, 48], name="b"))
    network = read(text)
    assert (network.names, network.latlon.tolist()) == (("a", "b"), [[47, 8], [48, 9]])


def test_other_shapes_of_geojson(read):
    many = feature([[8, 47], [9, 48]], "MultiPoint", name="mast")
    assert read(json.dumps(many)).names == ("mast-1", "mast-2")
    assert read(json.dumps(many["geometry"])).latlon.tolist() == [[47, 8], [48, 9]]
    assert read(json.dumps([feature([8, 47]) | {"id": "n7"}])).names == ("n7",)
    fence = feature([[0, 0], [1, 1]], "LineString")
    assert read(collection(fence, feature([8, 47])), "1 LineString").n == 1


def test_a_named_coordinate_system(read):
    def in_system(name, warning=None):
        crs = {"type": "name", "properties": {"name": name}}
        return read(collection(feature([8, 47]), crs=crs), warning)

    assert in_system("urn:ogc:def:crs:OGC:1.3:CRS84").latlon.tolist() == [[47, 8]]
    assert in_system("urn:ogc:def:crs:EPSG::4326").latlon.tolist() == [[47, 8]]
    assert in_system("urn:ogc:def:crs:EPSG::27700").points.tolist() == [[8, 47]]
    assert in_system("EPSG:3857", "Mercator").latlon is None
