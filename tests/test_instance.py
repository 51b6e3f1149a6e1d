import math
import pickle

import numpy as np
import pytest

import mpbh
from mpbh import Instance

INF = math.inf


@pytest.mark.parametrize(
    "points, cause",
    [
        ([], "no points"),
        ([[0, 0], [1]], "ragged"),
        ([1, 2, 3], "n×2 or n×3"),
        ([[1, 2, 3, 4]], "n×2 or n×3"),
        ([[0, 0], [1, math.nan]], "row 1 holds NaN"),
        ([[INF, 0]], "row 0 holds infinity"),
        ([[0, 0], [1e200, 0]], "overflow"),
        ([[-1e308, 0], [1e308, 0]], "overflow"),
        ([[0, 0], [1e-200, 0]], "underflow"),
        ([["a", "b"]], "real numbers"),
        ([[1j, 0]], "real numbers"),
        ([[10**400, 0]], "real numbers"),
        (np.ma.masked_equal([[0, 1]], 1), "masked"),
    ],
)
def test_bad_points_are_refused_with_the_cause(points, cause):
    with pytest.raises(mpbh.InputError, match=cause):
        Instance.from_points(points)


@pytest.mark.parametrize(
    "keywords, cause",
    [
        ({"exponent": 0}, "exponent"),
        ({"exponent": 2000}, "overflow"),
        ({"max_range": -1}, "max_range"),
        ({"names": ["a"]}, "1 names for 2 nodes"),
        ({"names": ["a", "a"]}, "'a' stands 2 times"),
        ({"names": "ab"}, "one name for each node"),
    ],
)
def test_bad_options_are_refused_with_the_cause(keywords, cause):
    with pytest.raises(mpbh.InputError, match=cause):
        Instance.from_points([[0, 0], [3, 4]], **keywords)


@pytest.mark.parametrize(
    "matrix, cause",
    [
        ([[0, 1, 2]], "square"),
        ([[0, 1], [2, 0]], "symmetric"),
        ([[0, 1], [INF, 0]], "symmetric"),
        ([[0, -1], [-1, 0]], "negative"),
        ([[0, math.nan], [math.nan, 0]], "NaN"),
        ([[0, 1e308], [1e308, 0]], "overflow"),
    ],
)
def test_bad_matrices_are_refused_with_the_cause(matrix, cause):
    with pytest.raises(mpbh.InputError, match=cause):
        Instance.from_costs(matrix)


def test_a_matrix_is_taken_as_costs_whatever_its_diagonal():
    net = Instance.from_costs([[INF, 2, INF], [2, 7, 3], [INF, 3, math.nan]])
    assert mpbh.solve(net, 2).power == 2 + 3 + 3


@pytest.mark.parametrize(
    "lat, lon, metres",
    [
        ((0, 0), (0, 180), 2 * 6378137),
        ((90, -90), (0, 77), 2 * 6356752.314245),
        ((0, 0), (179.9995, -179.9995), 111.319491),
        ((90, 90), (10, -120), 0),
        ((45, 45), (180, -180), 0),
    ],
)
def test_latitude_and_longitude_give_straight_metres(lat, lon, metres):
    assert math.dist(*Instance.from_latlon(lat, lon).points) == pytest.approx(metres, rel=1e-8)


def test_degrees_out_of_range_are_refused():
    with pytest.raises(mpbh.InputError, match="latitude must be from -90 to 90; row 1"):
        Instance.from_latlon([0, 120], [0, 0])


def test_a_link_as_long_as_the_range_exists_despite_rounding():
    net = Instance.from_points(np.outer(np.arange(10) * 0.1, [1, 0]), max_range=0.1)
    assert mpbh.solve(net, 9).power == pytest.approx(0.1)


def test_an_instance_keeps_its_own_frozen_copy():
    points = np.array([[0.0, 0.0], [1.0, 0.0]])
    net = Instance.from_points(points, names=["007", "sink"])
    points[0] = 5
    for twin in net, pickle.loads(pickle.dumps(net)):
        assert (twin.points[0, 0], twin.names) == (0, ("007", "sink"))
        with pytest.raises(ValueError, match="read-only"):
            twin.points[0] = 5


def test_the_key_follows_the_content_and_not_the_label():
    points = [[0, 0], [1, 0]]
    variants = {}, {"exponent": 3}, {"max_range": 2}, {"names": ["a", "b"]}
    assert len({Instance.from_points(points, **keywords).key for keywords in variants}) == 4
    assert Instance.from_points(points, label="other").key == Instance.from_points(points).key


@pytest.mark.parametrize("is_survey", [False, True])
def test_a_list_has_at_most_a_million_nodes(is_survey):
    def make(last, **keywords):
        if is_survey:
            return mpbh.Instance.from_survey(
                [[0, last]], [60], mpbh.Radio.named("cc2420"), **keywords
            )
        return mpbh.Instance.from_links([[0, last]], [1], **keywords)

    assert make(999_999).n == make(1, n=1_000_000).n == 1_000_000
    with pytest.raises(mpbh.InputError, match=r"ends\[0\] holds .* at most 1,000,000 nodes"):
        make(1_000_000)
    with pytest.raises(mpbh.InputError, match="at most 1,000,000 nodes, not 1,000,001"):
        make(1, n=1_000_001)
