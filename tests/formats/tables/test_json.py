import json
from math import inf

import pytest

from mpbh.formats.detection import read_content
from mpbh.formats.options import Options
from mpbh.formats.source.file import Source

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
        (collection({"type": "Feature", "geometry": {"type": "Point"}}), ["feature 1", "empty"]),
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


@pytest.mark.parametrize("indent", [None, 1])
def test_uniform_features_are_read_as_others_are(read, monkeypatch, indent):
    properties = [
        {"on": True, "form": "Point", "at": {"floor": 1}, "label": 'a "1", ]}', "type": "mast"},
        {"on": None, "form": "mote", "at": {"floor": 2.50}, "label": "\u00e9\\", "type": "pole"},
    ]
    features = [feature([8.5, k, 9], **p) | {"id": k} for k, p in enumerate(properties)]
    text = json.dumps({"features": features, "type": "FeatureCollection"}, indent=indent)

    def columns():
        table = read_content(Source.open(read.save(text)), Options())
        return table.position, {h: table.column(j) for j, h in enumerate(table.headers)}

    with monkeypatch.context() as patch:
        patch.setattr("mpbh.formats.detection.geojson_table", None)
        quick = columns()
        assert read(text).names == ('a "1", ]}', "é\\")
    monkeypatch.setattr("mpbh.formats.detection.uniform_table", lambda _: None)
    assert quick == columns()


def test_a_feature_that_differs_is_not_lost(read):
    features = [
        feature([8, 47], name="a"),
        feature([9, 48, 1], name="b"),
        feature([7, 6], name="c"),
    ]
    assert read(collection(*features)).names == ("a", "b", "c")
    read.refuses(collection(features[0], features[2]).replace('"c"', "c"), "not valid JSON")


@pytest.mark.parametrize(
    ("nodes", "ends", "names"),
    [
        ([{"id": "a"}, {"id": "b"}, {"id": "c"}], "abc", tuple("abc")),
        (["a", "b", "c"], "abc", tuple("abc")),
        ([{"name": "a"}, {"name": "b"}, {"name": "c"}], [0, 1, 2], tuple("abc")),
        ([{"id": 2}, {"id": 0}, {"id": 1}], [2, 0, 1], tuple("201")),
        ([{"id": [0, k]} for k in range(3)], [[0, 0], [0, 1], [0, 2]], ("0,0", "0,1", "0,2")),
    ],
)
@pytest.mark.parametrize("key", ["links", "edges"])
def test_node_link_graphs(read, nodes, ends, names, key):
    links = [{"weight": 4, "source": ends[2], "target": ends[1]}]
    network = read(json.dumps({"directed": False, "graph": {}, "nodes": nodes, key: links}))
    assert network.names == names
    assert network.matrix.tolist() == [[0, inf, inf], [inf, 0, 4], [inf, 4, 0]]


def test_a_graph_with_a_direction_or_without_costs(read):
    graph = {"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": "a", "target": "b"}]}
    read.refuses(json.dumps(graph), "no column of costs")
    graph["links"][0]["cost"] = 1
    assert read(json.dumps(graph | {"directed": True}), "directed").n == 2
