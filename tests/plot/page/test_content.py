import numpy as np
import pytest

import mpbh
from mpbh.plot._page.content import content_of
from mpbh.review.entries import Entry, Name, as_text
from tests.plans import DEGREES, METRES, surveyed


def labels_by_node(tree, title):
    (colouring,) = (each for each in content_of(tree)["colourings"] if each["title"] == title)
    assert len(colouring["colours"]) == len(colouring["labels"])
    return [colouring["labels"][band] for band in colouring["band"]]


def test_roles_and_the_nodes_below():
    nodes = content_of(surveyed(METRES))["nodes"]
    assert nodes["role"] == [*["gateway"] * 2, "relay", "relay", "leaf", "gateway"]
    assert nodes["below"] == [2, 1, 1, 0, 0, 0]


def test_a_new_entry_of_the_summary_reaches_the_page(monkeypatch):
    added = Entry("Deliveries", ["all is well", ("worst at ", Name("relay"))])
    monkeypatch.setattr("mpbh.review.summary._risks", lambda _: [added])
    lines = [["all is well"], ["worst at ", 2]]
    assert content_of(surveyed())["summary"][-1] == {"heading": "Deliveries", "lines": lines}
    assert as_text([added]) == ["Deliveries all is well\n           worst at relay"]


def test_a_tree_without_a_bound_names_none():
    network = mpbh.Instance.from_points(METRES, 2.5, radio=mpbh.Radio.named("cc2420"))
    summary = content_of(mpbh.Tree(network, [-1, 4, 0, 2, 3, 3]))["summary"]
    entries = {entry["heading"]: entry["lines"] for entry in summary}
    assert entries["Hops"] == [["4 at most between two nodes; centre ", 0]]
    assert "Saving" in entries and "Quality" not in entries


def test_only_fields_with_a_meaning_are_shown():
    def titles(network):
        fields = content_of(mpbh.Tree(network, [-1, 0]))["fields"]
        return {f"{field['title']} {field['unit']}".strip() for field in fields}

    costs = titles(mpbh.Instance.from_costs(np.ones((2, 2))))
    of_the_tree = {"Role", "Parent", "Hops", "Nodes below", "Spare parents"}
    assert costs == of_the_tree | {"Power", "Parted if it fails"}
    radio = mpbh.Radio.named("cc2420", minimise="current")
    placed = titles(mpbh.Instance.from_points(METRES[:2], 2.5, radio=radio))
    assert placed - costs == {"Transmit level dBm", "Margin dB", "Current mA", "Range m", "x", "y"}


def test_each_node_is_in_the_band_of_its_value():
    points = np.random.default_rng(0).random((50, 2)) * 30
    network = mpbh.Instance.from_points(points, 2.5, radio=mpbh.Radio.named("cc2420"))
    tree = mpbh.Tree(network, np.arange(50) - 1)
    for title, values in ("Margin", tree.margin_db), ("Hops", tree.level):
        for label, value in zip(labels_by_node(tree, title), values, strict=True):
            ends = [float(end) for end in label.removesuffix(" dB").split("–")]
            assert ends[0] <= value <= ends[-1]
    assert labels_by_node(surveyed(), "Transmit level")[3:] == ["−20 dBm", "−10 dBm", "no link"]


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
