"""The picture of one tree."""

import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.mplot3d.art3d import Line3DCollection

from mpbh.errors import InputError
from mpbh.formats.plan_columns import has_gateways, power_unit
from mpbh.plot._canvas import MOST_AS_VECTORS, axes_or_new, file_figure, short, tree_of
from mpbh.plot._colourings import Colouring, by_delivery, by_level
from mpbh.plot._fonts import fit_fonts_of
from mpbh.plot._layout import Layout, is_solid, layout_of
from mpbh.plot._marks import marks_of
from mpbh.plot._nodes import dot_size, draw_nodes
from mpbh.plot._overlays import draw_marks, work_labels
from mpbh.result import Result
from mpbh.support.arrays import Floats, Indices
from mpbh.tree import Tree, plan_of

_MOST_NAMED = 60
_MOST_IN_A_BUNDLE = 200
_SMALLEST_TICK = 6  # in points
_LETTERS_ACROSS = 100  # about so many of a name's size span the axes
_KEYS_IN_A_ROW = 3
_SCALE_TITLES = {"tx_dbm": "sends at, in dBm", "delivery": "packets delivered"}
_DELIVERY_TITLE = "Delivery along the tree, modelled from the survey and not measured"


def tree(
    tree_or_result: Tree | Result,
    ax: Axes | None = None,
    *,
    legend: bool = True,
    names: bool | None = None,
    colour: str | None = None,
) -> Axes:
    """Draw a network in true proportions, with its centre or gateways and its leaves marked.

    `tree_or_result` is a Tree or a Result. Degrees are drawn as a map, and a network without
    positions as one ring for each depth. Backup links and weak links are marked too and, with an
    installed plan, the nodes to visit and the new ones.

    `ax` is the matplotlib Axes to draw on; by default a new pyplot figure is made. 3-D points are
    seen from above unless the axes are 3-D, as new ones are. `legend` adds the scale of colours and
    the key to the marks. `names` says whether to write each node's name; by default, networks of up
    to 60 nodes get them. `colour` is "tx_dbm" to colour nodes by what they send at, which is the
    default with a radio, "delivery" to colour them by the share of their packets that is expected
    to arrive, or "level" to colour links by their hops from the centre.

    Returns the Axes; `.figure.savefig("plan.png")` saves the picture.
    """
    ax = draw_tree(tree_or_result, ax, legend=legend, names=names, colour=colour)
    fit_fonts_of([ax])
    return ax


def draw_tree(
    tree_or_result: Tree | Result,
    ax: Axes | None,
    *,
    legend: bool,
    names: bool | None,
    colour: str | None = "level",
) -> Axes:
    """As `tree`, for a caller that goes on to change the texts, and then fits their fonts."""
    shown = tree_of(tree_or_result)
    colour = colour if colour is not None else "level" if shown.instance.radio is None else "tx_dbm"
    colouring, marks = _colouring(colour, shown), marks_of(shown)
    layout, n = layout_of(shown), shown.instance.n
    ax = axes_or_new(ax, "3d" if is_solid(shown.instance) else None)
    points = np.zeros((n, 3 if ax.name == "3d" else 2))
    points[:, : layout.points.shape[1]] = layout.points[:, : points.shape[1]]

    _frame(ax, points, layout)
    links = _draw_links(ax, shown, points, grey=colouring is not None)
    key = draw_nodes(ax, shown, points, layout.guessed, colouring)
    key += draw_marks(ax, marks, points, dot_size(n, colouring is not None))
    _draw_names(ax, shown, points, work_labels(shown, marks), names)
    ax.set_title(_DELIVERY_TITLE if colour == "delivery" else _title(shown), size="medium")
    if legend:
        _draw_legend(ax, key)
        if colouring is not None:
            _draw_scale(ax, colouring, _SCALE_TITLES[colour])
        else:
            ticks = MaxNLocator(nbins="auto", integer=True, min_n_ticks=1)
            ax.figure.colorbar(links, cax=_scale_axes(ax), ticks=ticks, label="depth in hops")
    return ax


def tree_figure(result: Result) -> Figure:
    """The picture that `mpbh solve --plot` saves. Larger networks get more room.

    With delivery ratios, a second panel shows the delivery.
    """
    network = result.instance
    side = 8 if network.n <= MOST_AS_VECTORS else 13
    colours = [None] if plan_of(result.tree).network.survey is None else [None, "delivery"]
    figure = file_figure((side + 1) * len(colours), side)
    projection = "3d" if is_solid(network) else None
    for place, colour in enumerate(colours, 1):
        ax = figure.add_subplot(1, len(colours), place, projection=projection)
        tree(result, ax, colour=colour)
    return figure


def _colouring(colour: str, shown: Tree) -> Colouring | None:
    """That of the nodes; None if it is the links that are coloured."""
    if colour not in ("level", *_SCALE_TITLES):
        raise InputError(f'colour must be "tx_dbm", "delivery" or "level", not {colour!r}')
    if colour == "tx_dbm" and shown.instance.radio is None:
        raise InputError("this network has no radio, so its nodes have no level in dBm")
    if colour == "delivery" and plan_of(shown).network.survey is None:
        raise InputError("this network is no survey with delivery ratios, so it has no delivery")
    return None if colour == "level" else (by_level if colour == "tx_dbm" else by_delivery)(shown)


def _frame(ax: Any, points: Floats, layout: Layout) -> None:
    """Equal scales on all axes, with room to see even a network that is one line or point."""
    low, high = points.min(axis=0), points.max(axis=0)
    longest = (high - low).max() or max(1.0, 1e-6 * np.abs(high).max())
    sides = np.maximum(high - low + 0.1 * longest, 0.25 * longest)
    for axis, middle, side in zip("xyz", (low + high) / 2, sides, strict=False):
        ax.set(**{f"{axis}lim": (middle - side / 2, middle + side / 2)})
        ax.locator_params(axis=axis, nbins=max(2, round(7 * side / sides.max())))
    for axis, label in zip("xyz"[: len(sides)], layout.axis_labels, strict=False):
        ax.set(**{f"{axis}label": label})
    if ax.name == "3d":
        ax.set_proj_type("ortho")
        ax.set_box_aspect(sides / longest)
    else:
        ax.set_aspect("equal")
    ax.ticklabel_format(useOffset=False, scilimits=(-4, 8))
    if not layout.axis_labels:
        ax.set(xticks=[], yticks=[], xlabel="no positions: each ring is one hop further out")


def _draw_links(ax: Any, shown: Tree, points: Floats, grey: bool) -> LineCollection:
    """Colour each link by its child's depth, and thicken it by the size of the child's subtree."""
    edges = shown.edges
    edges = edges[np.argsort(-shown.level[edges[:, 0]], kind="stable")]
    depth = shown.level[edges[:, 0]]
    first = int(depth.min(initial=1))
    last = max(first, int(shown.level.max()))
    shades = colormaps["viridis"](np.linspace(0, 0.8, last - first + 1))
    thinnest = float(np.clip(20 / np.sqrt(len(points)), 0.15, 0.8))
    widths = thinnest + 2.5 * np.sqrt(plan_of(shown).subtree_size[edges[:, 0]] / len(points))
    if len(points) > MOST_AS_VECTORS and ax.name != "3d":
        lines, depth, widths = _bundled(points[edges], depth, widths.round(1))
    else:
        lines = list(points[edges])
    links: LineCollection = (Line3DCollection if ax.name == "3d" else LineCollection)(
        lines,
        array=depth,
        cmap=ListedColormap(["0.62"] if grey else shades),
        norm=Normalize(first - 0.5, last + 0.5),
        linewidths=widths,
        capstyle="round",
        rasterized=len(points) > MOST_AS_VECTORS,
    )
    ax.add_collection(links, autolim=False)
    return links


def _bundled(ends: Floats, depth: Indices, widths: Floats) -> tuple[list[Floats], Indices, Floats]:
    """Join links of one colour and width into a line with gaps, which draws many times faster."""
    order = np.lexsort((widths, -depth))
    depth, widths = depth[order], widths[order]
    differs = (np.diff(depth, prepend=-1) != 0) | (np.diff(widths, prepend=-1) != 0)
    differs[::_MOST_IN_A_BUNDLE] = True
    starts = np.flatnonzero(differs)
    vertices = np.pad(ends[order], ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)
    return np.split(vertices, 3 * starts[1:]), depth[starts], widths[starts]


def _draw_names(
    ax: Any, shown: Tree, points: Floats, work: dict[int, str], wanted: bool | None
) -> None:
    """By default all nodes are named if they are few, or else those with `work` if these are."""
    names = shown.instance.names
    groups = [range(len(names)), work] if wanted is None else [range(len(names))] * wanted
    left, right = ax.get_xlim()
    for v in next((group for group in groups if wanted or len(group) <= _MOST_NAMED), ()):
        label, gap = short(names[v]) + work.get(v, ""), "   " if v in work else " "
        text = ax.text(*points[v], gap + label, size=7, color="0.25", va="bottom", zorder=4)
        room = (right - points[v, 0]) / (right - left) * _LETTERS_ACROSS
        if room < len(gap + label):  # it would run into the scale of colours
            text.set(text=label + gap, ha="right")
        if v in work:
            halo = [withStroke(linewidth=2.5, foreground="white")]
            text.set(color="black", path_effects=halo, zorder=7)


def _scale_axes(ax: Axes) -> Axes:
    return ax.inset_axes((1.12 if ax.name == "3d" else 1.02, 0.1, 0.025, 0.8))


def _draw_scale(ax: Axes, colouring: Colouring, title: str) -> None:
    """A band for each colour, with the number of its nodes."""
    if not (colours := colouring.colours[:-1]):
        return
    bands = ScalarMappable(Normalize(-0.5, len(colours) - 0.5), ListedColormap(colours))
    scale = ax.figure.colorbar(bands, cax=_scale_axes(ax), label=f"{title} (nodes)")
    counts = np.bincount(colouring.band, minlength=len(colours))
    labels = [
        f"{label.removesuffix(' dBm')} ({counts[band]:,})"
        for band, label in enumerate(colouring.labels[:-1])
    ]
    room = 0.8 * 72 * ax.get_position().height * ax.figure.bbox.height / ax.figure.dpi  # in points
    every = math.ceil(len(labels) * _SMALLEST_TICK / room)
    size = min(10, 0.9 * every * room / len(labels))
    scale.set_ticks(range(0, len(labels), every), labels=labels[::every], size=size)


def _draw_legend(ax: Axes, key: list[Line2D]) -> None:
    place: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
    rows = math.ceil(len(key) / _KEYS_IN_A_ROW)
    ax.legend(
        handles=key, ncols=math.ceil(len(key) / rows), frameon=False, handletextpad=0.4, **place
    )
    ax.set_title(ax.get_title(), size="medium", pad=10 + 16 * rows)


def _title(shown: Tree) -> str:
    network = shown.instance
    hops = f"{shown.level.max()} hops deep" if has_gateways(shown) else f"{shown.hops} hops across"
    power = f"W = {shown.power:.6g} {power_unit(network)}".strip()
    facts = f"{network.n:,} nodes, {hops}, {power}" if network.n > 1 else "1 node"
    return f"{short(network.label, 40)}: {facts}" if network.label else facts
