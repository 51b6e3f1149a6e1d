import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

import mpbh
from mpbh.plot._canvas import save
from mpbh.plot._network import tree_figure
from tests.plans import METRES, surveyed
from tests.plot.farms import PLACES, farm, refitted_farm

RNG = np.random.default_rng(0)


def chain(network, **keywords):
    return mpbh.Tree(network, np.arange(network.n) - 1, **keywords)


def drawn(tree_or_result):
    ax = Figure().add_subplot()
    assert mpbh.plot.tree(tree_or_result, ax) is ax
    return ax


def link_lengths(ax):
    return sorted(np.linalg.norm(a - b) for a, b in ax.collections[0].get_segments())


def test_links_have_true_proportions_and_the_colours_of_their_depths():
    ax = drawn(chain(mpbh.Instance.from_points([[0, 0], [3, 4], [3, 16]]), two_centres=True))
    assert ax.get_aspect() == 1 and link_lengths(ax) == [5, 12]
    assert ax.collections[0].get_array().tolist() == [1, 0]
    assert ax.lines[-1].get_label() == "centres 1 and 2"


def test_the_gateway_is_marked():
    network = mpbh.Instance.from_points([[0, 0], [3, 4]], names=["a", "sink"])
    mark = drawn(mpbh.solve(network, gateway="sink", max_depth=1)).lines[-1]
    assert (mark.get_label(), mark.get_xydata().tolist()) == ("gateway sink", [[3, 4]])


@pytest.mark.parametrize(
    ("lat", "lon"),
    [([-17, -17.2, -16.9], [179.9, -179.8, 179.7]), ([89.8, 90, 89.9], [10, 0, -170])],
    ids=["date line", "pole"],
)
def test_maps_keep_lengths_where_longitude_jumps(lat, lon):
    network = mpbh.Instance.from_latlon(lat, lon)
    metres = sorted(np.linalg.norm(np.diff(network.points, axis=0), axis=1))
    assert np.multiply(link_lengths(drawn(chain(network))), 1000) == pytest.approx(metres, rel=0.01)


def test_a_matrix_is_drawn_in_rings():
    ax = drawn(mpbh.Tree(mpbh.Instance.from_costs(np.ones((5, 5))), [2, 2, -1, 0, 0]))
    places = ax.lines[0].get_xydata()
    assert np.hypot(*places.T) == pytest.approx([1, 1, 0, 2, 2])
    assert len(np.unique(places.round(6), axis=0)) == 5


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "points",
    [[[5e5, 4e6]], [[1, 1]] * 3, [[0, 0], [0, 1e-9]], RNG.random((9, 3)), [[0, 0, 0], [0, 0, 1]]],
)
def test_awkward_layouts(points, tmp_path):
    save(tree_figure(mpbh.solve(mpbh.Instance.from_points(points), 2)), tmp_path / "plan.pdf")
    assert (tmp_path / "plan.pdf").read_bytes().startswith(b"%PDF")


def test_large_networks_are_not_drawn_as_vectors():
    points, parent = RNG.random((6000, 2)), np.arange(6000) // 3 - 1
    parent[1:3] = 0
    ax = drawn(mpbh.Tree(mpbh.Instance.from_points(points), parent))
    assert ax.collections[0].get_rasterized() and not ax.texts
    ends = np.vstack([path.vertices for path in ax.collections[0].get_paths()]).reshape(-1, 3, 2)
    links = np.stack([points[1:], points[parent[1:]]], axis=1)
    assert sorted(ends[:, :2].tolist()) == sorted(links.tolist())


def test_a_sweep_shows_the_least_power_of_each_bound():
    network = mpbh.orlib(20, 1)
    runs = [mpbh.solve(network, d, algorithm=a) for d in (6, 4) for a in ("vns", "mpcbrc")]
    (line,) = mpbh.plot.sweep(runs, Figure().add_subplot()).lines
    assert line.get_xydata().tolist() == [[4, runs[2].power], [6, runs[0].power]]
    with pytest.raises(mpbh.InputError, match="share"):
        mpbh.plot.sweep([*runs, mpbh.solve(mpbh.orlib(10, 1), 2)])


def marks(ax, marker):
    """The colour of each point with this marker; the last drawn counts."""
    lines = sorted(
        (line for line in ax.lines if line.get_marker() == marker), key=Line2D.get_zorder
    )
    return {(x, y): line.get_color() for line in lines for x, y in line.get_xydata().tolist()}


def key_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_radio_plan_colours_its_nodes_by_dbm_and_marks_their_roles():
    ax = drawn(surveyed(METRES))
    (scale,) = ax.child_axes
    assert [tick.get_text() for tick in scale.get_yticklabels()] == ["−20 (1)", "−10 (2)", "0 (2)"]
    low, middle, high = scale.collections[-1].get_cmap().colors
    assert marks(ax, "o") == {(20, 20): low, (0, 0): middle, (0, 40): high, (10, 30): high}
    assert marks(ax, "s") == {(10, 10): middle}
    assert marks(ax, "^") == {(0, 40): high, (0, 0): middle, (40, 0): "white"}
    assert key_of(ax) == ["3 gateways", "1 leaf"]
    assert ax.get_title() == "6 nodes, 2 hops deep, W = 2.21 mW"


def test_a_radio_plan_can_be_coloured_by_hops():
    ax = mpbh.plot.tree(surveyed(METRES), Figure().add_subplot(), colour="level")
    assert ax.child_axes[0].get_ylabel() == "depth in hops"
    assert ax.collections[0].get_array().tolist() == [2, 1, 1]
    assert list(marks(ax, "s")) == [(10, 10)]


@pytest.mark.parametrize(
    ("colour", "message"), [("tx_dbm", "no radio"), ("delivery", "no survey"), ("red", "must be")]
)
def test_colours_that_cannot_be_had(colour, message):
    with pytest.raises(mpbh.InputError, match=message):
        mpbh.plot.tree(chain(mpbh.orlib(10, 1)), Figure().add_subplot(), colour=colour)


def test_nodes_without_a_position_are_ringed_and_keep_their_links():
    ax = drawn(surveyed(METRES, unplaced=[2, 5]))
    assert key_of(ax)[-1] == "2 without a position"
    assert len(link_lengths(ax)) == 3 and np.isfinite(link_lengths(ax)).all()


@pytest.mark.filterwarnings("error")
def test_gateways_alone_can_be_drawn(tmp_path):
    network = mpbh.Instance.from_points(RNG.random((3, 3)), radio=mpbh.Radio.named("cc2420"))
    figure = tree_figure(mpbh.solve(network, gateways=[0, 1, 2], max_depth=1))
    save(figure, tmp_path / "plan.png")
    assert key_of(figure.axes[0]) == ["3 gateways"]


def names_at(ax, colour):
    """The nodes at which a line or a ring of this colour is drawn."""
    lines = [line for line in ax.lines if colour in (line.get_color(), line.get_mec())]
    points = {tuple(point) for line in lines for point in line.get_xydata().tolist()}
    return {name for name, place in PLACES.items() if place in points}


def test_backup_links_and_weak_links_are_drawn_as_the_legend_shows_them():
    ax = drawn(farm())
    assert key_of(ax) == ["gateway gate", "1 backup link", "1 weak link"]
    _, backup, weak = ax.get_legend().legend_handles
    assert names_at(ax, backup.get_color()) == {"well", "pond"}
    assert names_at(ax, weak.get_color()) == {"mill", "loft"}


def test_a_survey_with_ratios_gets_a_panel_for_delivery():
    _, ax = tree_figure(mpbh.solve(farm().instance, gateway=0, max_depth=3)).axes
    assert "modelled" in ax.get_title()
    ax = mpbh.plot.tree(farm(), Figure().add_subplot(), colour="delivery")
    (scale,) = ax.child_axes
    ticks = [tick.get_text() for tick in scale.get_yticklabels()]
    assert (ticks[0], ticks[-2:]) == ("40–50% (1)", ["80–90% (1)", "90–100% (4)"])
    assert names_at(ax, scale.collections[-1].get_cmap().colors[0]) == {"loft"}


def test_an_installers_work_and_the_levels_of_two_radios():
    ax = drawn(refitted_farm())
    gone = "gone: </script><b>, old 0, old 1 and 9 more"
    assert key_of(ax) == ["gateway gate", "1 node to visit", "1 new node", gone]
    _, visit, new, _ = ax.get_legend().legend_handles
    assert (names_at(ax, visit.get_mec()), names_at(ax, new.get_mec())) == ({"mill"}, {"loft"})
    assert {"mill: −10 → 0 dBm", "loft: 0 dBm"} < {text.get_text().strip() for text in ax.texts}
    (scale,) = ax.child_axes
    assert [tick.get_text() for tick in scale.get_yticklabels()] == [
        "−12.5 (1)",
        "−10 (4)",
        "0 (2)",
    ]
    assert names_at(ax, scale.collections[-1].get_cmap().colors[0]) == {"hive"}
    assert not mpbh.plot.tree(refitted_farm(), Figure().add_subplot(), names=False).texts


@pytest.mark.filterwarnings("error")
def test_marks_on_axes_in_three_dimensions(tmp_path):
    for plan in farm(), refitted_farm():
        ax = mpbh.plot.tree(plan, Figure().add_subplot(projection="3d"))
        save(ax.figure, tmp_path / "plan.svg")
        assert len(key_of(ax)) > 2


def test_a_long_name_at_the_right_edge_stays_inside_the_frame():
    names = ["the west gate", "the eastern pump"]
    ax = drawn(chain(mpbh.Instance.from_points([[0, 0], [9, 3]], names=names)))
    ax.figure.draw_without_rendering()
    assert [text.get_text().strip() for text in ax.texts] == names
    for box in (text.get_window_extent() for text in ax.texts):
        assert ax.bbox.x0 < box.x0 and box.x1 < ax.bbox.x1
