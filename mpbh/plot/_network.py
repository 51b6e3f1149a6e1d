"""The picture of one tree."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.mplot3d.art3d import Line3DCollection

from mpbh.arrays import Floats, Indices
from mpbh.errors import InputError
from mpbh.plot._canvas import axes_or_new, file_figure, literal
from mpbh.plot._fonts import fit_fonts_of
from mpbh.plot._layout import Layout, is_solid, layout_of
from mpbh.result import Result
from mpbh.tree import Tree

_MOST_NAMED = 60
_MOST_DOTTED = 20_000
# Beyond this, SVG and PDF hold the links as an image, and so stay small and quick to open.
_MOST_AS_VECTORS = 5_000
_MOST_IN_A_BUNDLE = 200
_LONGEST_NAME = 16


def tree(
    tree_or_result: Tree | Result,
    ax: Axes | None = None,
    *,
    legend: bool = True,
    names: bool | None = None,
) -> Axes:
    """Draw a network in true proportions, with links coloured by level and the centre marked.

    `tree_or_result` is a Tree, or a Result, whose gateway is then marked as one. Degrees are drawn
    as a map, and a network without positions as one ring for each level.

    `ax` is the matplotlib Axes to draw on; by default a new pyplot figure is made. 3-D points are
    seen from above unless the axes are 3-D, as new ones are. `legend` adds the scale of levels and
    the centre's name. `names` says whether to write each node's name; by default, networks of up to
    60 nodes get them.

    Returns the Axes; `.figure.savefig("plan.png")` saves the picture.
    """
    ax = draw_tree(tree_or_result, ax, legend=legend, names=names)
    fit_fonts_of([ax])
    return ax


def draw_tree(
    tree_or_result: Tree | Result, ax: Axes | None, *, legend: bool, names: bool | None
) -> Axes:
    """As `tree`, for a caller that goes on to change the texts, and then fits their fonts."""
    result = tree_or_result if isinstance(tree_or_result, Result) else None
    shown = tree_or_result if result is None else result.tree
    if not isinstance(shown, Tree):
        raise InputError(f"expected a Tree or a Result, not a {type(shown).__name__}")
    layout, n = layout_of(shown), shown.instance.n
    ax = axes_or_new(ax, "3d" if is_solid(shown.instance) else None)
    points = np.zeros((n, 3 if ax.name == "3d" else 2))
    points[:, : layout.points.shape[1]] = layout.points[:, : points.shape[1]]

    _frame(ax, points, layout)
    links = _draw_links(ax, shown, points)
    if n <= _MOST_DOTTED:
        size = float(np.clip(45 / np.sqrt(n), 0.5, 4.5))
        ax.plot(*points.T, "o", color="0.15", ms=size, mew=0, rasterized=n > _MOST_AS_VECTORS)
    if n <= _MOST_NAMED if names is None else names:
        _draw_names(ax, shown, points)
    has_gateway = result is not None and result.gateway is not None
    role = "gateway" if has_gateway else "centres" if len(shown.centres) == 2 else "centre"
    label = f"{role} " + " and ".join(_short(shown.instance.names[v]) for v in shown.centres)
    marker, size = ("^", 11) if has_gateway else ("*", 15)
    centres = points[list(shown.centres)].T
    ax.plot(*centres, marker, color="crimson", mec="white", ms=size, zorder=5, label=label)
    ax.set_title(_title(shown, result), size="medium")
    if legend:
        _draw_legend(ax, links)
    return ax


def tree_figure(result: Result) -> Figure:
    """The picture that `mpbh solve --plot` saves. Larger networks get more room."""
    network = result.instance
    side = 8 if network.n <= _MOST_AS_VECTORS else 13
    figure = file_figure(side + 1, side)
    tree(result, figure.add_subplot(projection="3d" if is_solid(network) else None))
    return figure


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
        ax.set(xticks=[], yticks=[], xlabel="no positions: each ring is one level")


def _draw_links(ax: Any, shown: Tree, points: Floats) -> LineCollection:
    """Colour each link by its child's level, and thicken it by the size of the child's subtree."""
    edges = shown.edges
    edges = edges[np.argsort(-shown.level[edges[:, 0]], kind="stable")]
    level = shown.level[edges[:, 0]]
    first = 0 if len(shown.centres) == 2 else 1
    last = max(first, int(shown.level.max()))
    shades = colormaps["viridis"](np.linspace(0, 0.8, last - first + 1))
    thinnest = float(np.clip(20 / np.sqrt(len(points)), 0.15, 0.8))
    widths = thinnest + 2.5 * np.sqrt(_nodes_served(edges) / len(points))
    if len(points) > _MOST_AS_VECTORS and ax.name != "3d":
        lines, level, widths = _bundled(points[edges], level, widths.round(1))
    else:
        lines = list(points[edges])
    links: LineCollection = (Line3DCollection if ax.name == "3d" else LineCollection)(
        lines,
        array=level,
        cmap=ListedColormap(shades),
        norm=Normalize(first - 0.5, last + 0.5),
        linewidths=widths,
        capstyle="round",
        rasterized=len(points) > _MOST_AS_VECTORS,
    )
    ax.add_collection(links, autolim=False)
    return links


def _bundled(ends: Floats, level: Indices, widths: Floats) -> tuple[list[Floats], Indices, Floats]:
    """Join links of one colour and width into a line with gaps, which draws many times faster."""
    order = np.lexsort((widths, -level))
    level, widths = level[order], widths[order]
    differs = (np.diff(level, prepend=-1) != 0) | (np.diff(widths, prepend=-1) != 0)
    differs[::_MOST_IN_A_BUNDLE] = True
    starts = np.flatnonzero(differs)
    vertices = np.pad(ends[order], ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)
    return np.split(vertices, 3 * starts[1:]), level[starts], widths[starts]


def _nodes_served(edges: Indices) -> Floats:
    """The size of the subtree below each link. The deepest links must come first."""
    size = [1.0] * (len(edges) + 1)
    for node, parent in edges.tolist():
        size[parent] += size[node]
    return np.array(size)[edges[:, 0]]


def _draw_names(ax: Any, shown: Tree, points: Floats) -> None:
    for point, name in zip(points, shown.instance.names, strict=True):
        ax.text(*point, " " + _short(name), size=7, color="0.25", va="bottom", zorder=4)


def _draw_legend(ax: Axes, links: LineCollection) -> None:
    scale = ax.inset_axes((1.12 if ax.name == "3d" else 1.02, 0.1, 0.025, 0.8))
    ticks = MaxNLocator(nbins="auto", integer=True, min_n_ticks=1)
    ax.figure.colorbar(links, cax=scale, ticks=ticks, label="level")
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False, borderaxespad=0)
    ax.set_title(ax.get_title(), size="medium", pad=26)


def _title(shown: Tree, result: Result | None) -> str:
    hops = f"{shown.hops} hops across"
    if result is not None and result.gateway is not None:
        hops = f"{shown.level.max()} hops deep"
    n = shown.instance.n
    facts = f"{n:,} nodes, {hops}, W = {shown.power:.6g}" if n > 1 else "1 node"
    return f"{_short(shown.instance.label, 40)}: {facts}" if shown.instance.label else facts


def _short(name: str, longest: int = _LONGEST_NAME) -> str:
    """Cut a long name in the middle, since names often differ only at one end."""
    half = longest // 2
    return literal(name if len(name) <= longest else f"{name[:half]}…{name[1 - half :]}")
