"""TSPLIB and OR-Library."""

from math import inf

import pytest

MATRIX = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
STEINER = "A note.\n.3 .1\n\n 2\n 1\n .5 .5\n 2\n .1 .2\n .3 .4\n"


def tsplib(kind, *nodes, dimension=2):
    head = f"NAME: two\nTYPE : TSP\nDIMENSION: {dimension}\nEDGE_WEIGHT_TYPE : {kind}\n"
    return head + "NODE_COORD_SECTION\n" + "\n".join(nodes) + "\nDEPOT_SECTION\n1\n-1\nEOF\n"


def explicit(form, weights, dimension=4):
    head = f"DIMENSION: {dimension}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {form}\n"
    return f"{head}EDGE_WEIGHT_SECTION\n{weights}\nDISPLAY_DATA_SECTION\n1 0 0\n"


@pytest.mark.parametrize("kind", ["EUC_2D", "CEIL_2D", "ATT"])
def test_planar_coordinates_stay_as_they_are(read, kind):
    network = read(tsplib(kind, " 0 37.3641 -1.2e+01", "5\t37.2533 4"))
    assert (network.names, network.points.tolist()) == (("0", "5"), [[37.3641, -12], [37.2533, 4]])


def test_other_kinds_of_distance(read):
    assert read(tsplib("EUC_3D", "1 0 0 1", "2 3 4 2")).points.tolist() == [[0, 0, 1], [3, 4, 2]]
    assert read(tsplib("MAN_2D", "1 0 0", "2 3 -4")).matrix[0, 1] == 7
    assert read(tsplib("MAX_3D", "1 0 0 0", "2 3 -4 1")).matrix[0, 1] == 4
    assert read(tsplib("GEOM", "1 10.45 20.5", "2 9 9")).latlon[0].tolist() == [10.45, 20.5]


def test_geo_truncates_its_degrees(read):
    network = read(tsplib("GEO", "1 38.54 -5.57", "2 -0.30 20.00"))
    assert network.latlon.ravel() == pytest.approx([38.9, -5.95, -0.5, 20])


@pytest.mark.parametrize(
    ("form", "weights"),
    [
        ("FULL_MATRIX", "0 1 2 3 1 0\n4 5 2 4 0 6 3 5 6 0"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 9999"),
    ],
)
def test_explicit_weights_are_lengths(read, form, weights):
    network = read(explicit(form, weights))
    assert (network.matrix.tolist(), network.exponent) == (MATRIX, 2)
    assert read(explicit(form, weights), exponent=1).exponent == 1


@pytest.mark.parametrize(
    ("form", "edges"), [("EDGE_LIST", "1 3\n3 2\n-1"), ("ADJ_LIST", "3 1\n2 -1\n1 3 -1\n-1")]
)
def test_only_the_links_of_the_edge_data_exist(read, form, edges):
    data = f"EDGE_DATA_FORMAT: {form}\nEDGE_DATA_SECTION\n{edges}\nEOF"
    network = read(tsplib("EUC_2D", "1 0 0", "2 3 0", "3 3 4", dimension=3).replace("EOF", data))
    assert (network.matrix.tolist(), network.exponent) == ([[0, inf, 5], [inf, 0, 4], [5, 4, 0]], 2)
    weighted = read(explicit("UPPER_ROW", "1 2 3", dimension=3) + data)
    assert weighted.matrix.tolist() == [[0, inf, 2], [inf, 0, 3], [2, 3, 0]]
    on_earth = read(tsplib("GEO", "1 0 0", "2 9 9", "3 0 1", dimension=3).replace("EOF", data))
    assert on_earth.matrix[0].tolist() == pytest.approx([0, inf, 111_318], rel=1e-5)
    read.refuses("TYPE: HCP\nDIMENSION: 3\n" + data, "no coordinates or weights")
    read.refuses(tsplib("EUC_2D", "1 0 0", "2 3 0").replace("EOF", data), "'3' is not a node")


def test_or_library(read):
    assert read(STEINER, "first of 2 instances; --instance").points.tolist() == [[0.5, 0.5]]
    assert read(STEINER, instance=2).points.tolist() == [[0.1, 0.2], [0.3, 0.4]]
    read.refuses(STEINER, "only 2", instance=3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (tsplib("EUC_2D", "1 0 0"), ["line 6", "DIMENSION is 2"]),
        (tsplib("EUC_2D", "1 0 0", "2 3"), ["line 7"]),
        (tsplib("EUC_2D", "1 0 0", "2 3 x"), ["line 7", "'x'"]),
        (tsplib("EUC_2D", "1 0 0", "1 3 4"), ["line 7", "repeats"]),
        (tsplib("XRAY1", "1 0 0", "2 3 4"), ["XRAY1"]),
        (tsplib("EUC_2D", "1 0 0", dimension=10**12), ["limit"]),
        (explicit("UPPER_ROW", "1 2 3"), ["6 weights", "there are 3"]),
        (explicit("UPPER_ROW", "1 2 3\n4 -5 6"), ["line 6"]),
        (explicit("UPPER_ROW", "1", dimension=100_000), ["limit"]),
        (explicit("FULL_MATRIX", "0 1\n2 0", dimension=2), ["line 5", "symmetric"]),
        (STEINER.removesuffix(" .3 .4\n"), ["line 7", "ends after 1"]),
        (STEINER + " .5 .6\n", ["line 10"]),
    ],
)
def test_broken_files_are_refused(read, text, words):
    read.refuses(text, *words)
