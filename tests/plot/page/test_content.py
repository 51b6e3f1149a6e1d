import numpy as np
import pytest

import mpbh
from mpbh.plot._page.content import content_of
from tests.plans import DEGREES, METRES, surveyed


def labels_by_node(tree, title):
    (colouring,) = (each for each in content_of(tree)["colourings"] if each["title"] == title)
    assert len(colouring["colours"]) == len(colouring["labels"])
    return [colouring["labels"][band] for band in colouring["band"]]


def test_roles_and_the_nodes_worth_a_look():
    content = content_of(surveyed(METRES))
    assert content["nodes"]["role"] == [*["gateway"] * 2, "relay", "end node", "leaf", "gateway"]
    assert content["nodes"]["served"] == [3, 2, 2, 1, 1, 1]
    assert [tuple(each.values()) for each in content["notable"]] == [
        ("Least margin", 1, "8.0 dB"),
        ("Most children", 0, "1"),
        ("Most below a relay", 2, "1"),
    ]


def test_each_node_is_in_the_band_of_its_value():
    points = np.random.default_rng(0).random((50, 2)) * 30
    network = mpbh.Instance.from_points(points, 2.5, radio=mpbh.Radio.named("cc2420"))
    tree = mpbh.Tree(network, np.arange(50) - 1)
    for title, values in ("Margin", tree.margin_db), ("Hops", tree.level):
        for label, value in zip(labels_by_node(tree, title), values, strict=True):
            ends = [float(end) for end in label.removesuffix(" dB").split("–")]
            assert ends[0] <= value <= ends[-1]
    assert labels_by_node(surveyed(), "Level in dBm")[3:] == ["−20 dBm", "−10 dBm", "no link"]


@pytest.mark.parametrize(
    ("tree", "projection"),
    [
        (surveyed(), "rings"),
        (surveyed(DEGREES, True, unplaced=range(6)), "rings"),
        (surveyed(METRES), "plane"),
        (surveyed(DEGREES, True, unplaced=[0]), "mercator"),
    ],
)
def test_only_degrees_get_a_base_map(tree, projection):
    assert content_of(tree)["projection"] == projection
