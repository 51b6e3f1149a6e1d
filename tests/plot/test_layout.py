import numpy as np
import pytest

import mpbh
from mpbh.plot._layout import layout_of, web_mercator
from tests.plans import DEGREES, METRES, surveyed


def chain(lat, lon):
    return mpbh.Tree(mpbh.Instance.from_latlon(lat, lon), np.arange(len(lat)) - 1)


def test_gateways_share_the_innermost_ring():
    points = layout_of(surveyed()).points
    assert np.hypot(*points.T) == pytest.approx([1, 1, 2, 3, 2, 1])
    assert points[3] == pytest.approx(3 * points[0]) and points[4] == pytest.approx(2 * points[1])
    assert len(np.unique(points.round(6), axis=0)) == 6


def test_a_node_without_a_position_stands_between_its_neighbours():
    layout = layout_of(surveyed(METRES, unplaced=[2]))
    assert np.flatnonzero(layout.guessed).tolist() == [2]
    assert np.delete(layout.points, 2, axis=0).tolist() == METRES[:2] + METRES[3:]
    assert np.linalg.norm(layout.points[2] - [10, 30]) < 6


@pytest.mark.parametrize("unplaced", [[5], [0, 2], [0, 2, 3], [1, 2, 3, 4, 5], range(6)])
@pytest.mark.parametrize("in_degrees", [False, True])
def test_every_node_gets_a_spot_of_its_own(unplaced, in_degrees):
    points = layout_of(surveyed(DEGREES, in_degrees, unplaced)).points
    assert np.isfinite(points).all() and len(np.unique(points.round(9), axis=0)) == 6


def test_web_mercator_agrees_with_proj():
    pyproj = pytest.importorskip("pyproj")
    lat, lon = [45, -33.9, 70], [5, 18.4, -20]
    expected = pyproj.Transformer.from_crs(4326, 3857).transform(lat, lon)
    assert web_mercator(chain(lat, lon)).points == pytest.approx(np.transpose(expected))


@pytest.mark.parametrize("lon", [[179.5, -179.5], [179.5, 180.5], [-0.5, 0.5], [359.5, 0.5]])
def test_web_mercator_has_no_seam_inside_a_network(lon):
    west, east = web_mercator(chain([0, 0], lon)).points[:, 0]
    assert east - west == pytest.approx(111_319.5) and abs(west) < 2.004e7
