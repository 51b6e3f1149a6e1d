"""A survey's positions from a second file, and the leaves that a column marks."""

from math import nan

import numpy as np
import pytest

import mpbh
from mpbh.instance import network_of
from tests.formats.writing import geojson, xlsx

LINKS = "from,to,cost\na,b,1\nb,c,2\n"
NUMBERED = "from,to,cost\n0,1,1\n1,2,2\n"
MATRIX = "0,1,2,3\n1,0,4,5\n2,4,0,6\n3,5,6,0\n"
PLACES = [[1, 2], [3, 4], [5, 7]]
MOTES = "name,x,y,Power,spare\nc,5,7,Battery,1.0\na,1,2,mains,0\nb,3,4,battery,0\n"


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (path := tmp_path / "places.csv").write_text(content)
        return path

    return save


@pytest.mark.parametrize(
    ("links", "positions", "options"),
    [
        (LINKS, MOTES, {}),
        (LINKS, "name,mac,x,y\nhall,A,1,2\nroof,B,3,4\nyard,C,5,7\n", {}),
        (LINKS, "p,q,r\n1,2,a\n3,4,b\n5,7,c\n", {"xy": "p,q", "links": "from,to,cost"}),
        (NUMBERED, "x,y\n1,2\n3,4\n5,7\n", {}),
        (NUMBERED, "2 5 7\n0 1 2\n1 3 4\n", {}),
    ],
)
def test_positions_are_matched_by_name_and_leave_the_model_alone(
    read, saved, links, positions, options
):
    network = read(links, positions=saved(positions), **options)
    assert network_of(network).placement.coordinates.tolist() == PLACES
    assert network.points is None and network.key == read(links).key


def test_a_matrix_without_names_takes_them_in_order(read, saved):
    places = [[8.5, 47.1], [8.6, 47.2], [8.7, 47.1], [8.6, 47.0]]
    placement = network_of(read(MATRIX, positions=saved(geojson(places)))).placement
    assert placement.in_degrees and placement.coordinates[:, ::-1].tolist() == places
    with pytest.raises(mpbh.InputError, match="each of its 4 nodes"):
        read(MATRIX, positions=saved(MOTES))


def test_workbooks(read, tmp_path):
    links, motes = ([line.split(",") for line in text.split()] for text in (LINKS, MOTES))
    both = xlsx({"motes": motes, "links": links})
    (two := tmp_path / "two.xlsx").write_bytes(xlsx({"old": motes[:3], "new": motes}))
    for network in read(both, positions=read.save(both)), read(LINKS, positions=two, sheet="new"):
        assert network_of(network).placement.coordinates.tolist() == PLACES


def test_missing_and_surplus_positions_are_said(read, saved):
    path = saved(MOTES.replace("c,5,7", "c,,") + "d,9,9,mains,0\n")
    read(LINKS, "lacks 1: 'd'", positions=path)
    network = read(LINKS, "1 of the 3 nodes: 'c'", positions=path, leaves_where="spare=1")
    np.testing.assert_array_equal(
        network_of(network).placement.coordinates, [*PLACES[:2], [nan, nan]]
    )
    assert network.leaves == (2,)


@pytest.mark.parametrize(
    ("positions", "words"),
    [
        ("name,x,y\np,1,2\nq,3,4\n", "no position belongs"),
        ("x,y\n1,2\n3,4\n5,7\n", "need a column with the survey's names"),
        (LINKS, "these are links"),
        (MATRIX, "this is a matrix"),
    ],
)
def test_positions_that_do_not_fit_are_refused(read, saved, positions, words):
    with pytest.raises(mpbh.InputError, match=f"places.csv: .*{words}"):
        read(LINKS, positions=saved(positions))


def test_leaves_by_name_index_and_column(read, saved):
    assert read(MOTES, leaves=["b", 1]).leaves == (1, 2)
    assert read(MOTES, leaves_where="power = BATTERY").leaves == (0, 2)
    assert read(MOTES, leaves=["a"], leaves_where={"spare": 1}).leaves == (0, 1)
    assert read(MOTES, leaves_where=["spare=1", "name=b"]).leaves == (0, 2)
    assert read(LINKS, positions=saved(MOTES), leaves_where="power=battery").leaves == (1, 2)
    skipping = MOTES.replace("a,1,2", "a,,")
    assert read(skipping, "skipped", skip_blank=True, leaves_where="name=b").leaves == (1,)


def test_a_condition_that_finds_nothing_is_refused(read):
    read.refuses(MOTES, "'solar' in no row", "'mains'", leaves_where="power=solar")
    read.refuses(MOTES, "no column 'role'", leaves_where="role=leaf")
    read.refuses(LINKS, "--positions", leaves_where="role=leaf")
    read.refuses(MOTES, "--positions does not apply", positions="other.csv")
