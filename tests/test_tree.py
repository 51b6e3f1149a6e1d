import pytest

import mpbh

LINE = mpbh.Instance.from_points([[0, 0], [1, 0], [3, 0], [6, 0]], names=list("abcd"))


def test_each_node_pays_for_its_longest_link():
    tree = mpbh.Tree(LINE, [1, -1, 1, 2])
    assert tree.node_power.tolist() == [1, 4, 9, 9]
    assert tree.node_range.tolist() == [1, 2, 3, 3]
    assert (tree.power, tree.hops) == (23, 3)
    assert tree.edges.tolist() == [[0, 1], [2, 1], [3, 2]]


def test_a_second_centre_is_on_level_zero():
    assert mpbh.Tree(LINE, [1, -1, 1, 2]).level.tolist() == [1, 0, 1, 2]
    tree = mpbh.Tree(LINE, [1, -1, 1, 2], two_centres=True)
    assert (tree.centres, tree.level.tolist()) == ((1, 2), [1, 0, 0, 1])


def test_a_link_out_of_range_is_named():
    short = mpbh.Instance.from_points(LINE.points, max_range=3, names=LINE.names)
    with pytest.raises(mpbh.InputError, match="'d' to 'b'"):
        mpbh.Tree(short, [1, -1, 1, 1])


def test_converts_to_networkx():
    graph = mpbh.Tree(LINE, [1, -1, 1, 2]).to_networkx()
    assert sorted(graph.edges(data="weight")) == [("a", "b", 1), ("b", "c", 4), ("c", "d", 9)]
    assert graph.nodes["c"] == {"level": 1, "power": 9, "range": 3, "pos": (3, 0)}
    assert graph.graph == {"power": 23} and graph.edges["a", "b"] == {"weight": 1}


def test_backup_links_are_marked_edges_in_networkx():
    ring = mpbh.Instance.from_links(
        [[0, 1], [0, 2], [1, 3], [2, 3]], [1, 2, 3, 4], names=list("abcd")
    )
    tree = mpbh.solve(ring, gateway="a", max_depth=2, survive="relays").tree
    graph, parent = tree.to_networkx(), ring.names[tree.parent[3]]
    weights = [("a", "b", 1), ("a", "c", 2), ("b", "d", 3), ("c", "d", 4)]
    assert sorted(graph.edges(data="weight")) == weights
    backup = [(a, b, mark) for a, b, mark in graph.edges(data="backup") if mark is not None]
    assert backup == [("c" if parent == "b" else "b", "d", True)]
