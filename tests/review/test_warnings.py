import numpy as np
import pytest

from mpbh import Instance, Radio, Tree
from mpbh.instance import changed
from mpbh.model.nodes import Placement
from mpbh.review.warnings import plan_warnings
from tests.studying import command

LORA = Radio.named("sx1262")
NAMES = "farm", "cape", "island"


def warnings_of(network):
    return plan_warnings(Tree(network, np.arange(network.n) - 1))


@pytest.mark.parametrize("radio", [None, LORA])
def test_a_link_beyond_the_horizon_is_named(radio):
    (text,) = warnings_of(Instance.from_latlon([0] * 3, [0, 0.4, 1.4], names=NAMES, radio=radio))
    assert text.startswith("1 link is beyond the radio horizon, which is 45 km")
    assert "'island' to 'cape' (111 km)." in text


def test_the_longest_links_are_named_and_the_others_counted():
    along = np.cumsum(np.arange(50_000, 58_000, 1000))
    (text,) = warnings_of(Instance.from_points(np.column_stack([along, 0 * along]), radio=LORA))
    assert text.startswith("7 links are")
    assert "m: '8' to '7' (57 km), " in text and "(53 km), and 2 more." in text


def test_only_estimated_links_of_a_known_length_are_doubted():
    far = Placement(np.array([[0.0, 0], [0, 1]]), in_degrees=True)
    plane = Instance.from_points([[0, 0], [0, 111_000]])
    measured = Instance.from_losses([[0, 120], [120, 0]], LORA)
    assert warnings_of(plane) == warnings_of(changed(measured, display_placement=far)) == []
    assert warnings_of(Instance.from_latlon([0], [0])) == []
    assert "(111 km)" in warnings_of(changed(plane, display_placement=far))[0]


def test_solve_and_check_warn(tmp_path, capsys):
    site, plan = tmp_path / "site.csv", tmp_path / "plan.csv"
    site.write_text("name,lat,lon\nfarm,0,10\ncape,0,10.4\nisland,0,11.4\n")
    for words in ("solve", site, "--out", plan, "--no-archive"), ("check", site, plan):
        status, _, err = command(capsys, *words, "--radio", "sx1262", "--max-hops", 2)
        assert status == 0
        assert "warning: 1 link is beyond the radio horizon" in err
