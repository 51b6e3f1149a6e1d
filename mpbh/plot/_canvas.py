"""What all pictures share: axes, users' text, and saving."""

import os
import warnings
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mpbh.errors import InputError
from mpbh.result import Result
from mpbh.tree import Tree

SUFFIXES = ".png", ".svg", ".pdf"
# Beyond this, SVG and PDF hold nodes and links as an image, and so stay small and quick to open.
MOST_AS_VECTORS = 5_000
_DOTS_PER_INCH = 150
_LONGEST_NAME = 16


def tree_of(tree_or_result: Tree | Result) -> Tree:
    tree = tree_or_result.tree if isinstance(tree_or_result, Result) else tree_or_result
    if not isinstance(tree, Tree):
        raise InputError(f"expected a Tree or a Result, not a {type(tree).__name__}")
    return tree


def axes_or_new(ax: Axes | None, projection: str | None = None) -> Axes:
    """The caller's axes, or those of a new figure that `pyplot.show` would show."""
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.figure(layout="constrained").add_subplot(projection=projection)


def file_figure(width: float = 8, height: float = 6) -> Figure:
    """A figure that is only saved, and so needs no display. Sizes are in inches."""
    return Figure(figsize=(width, height), layout="constrained")


def literal(text: str) -> str:
    """Users' text as matplotlib must get it: no formulas, and nothing that SVG forbids."""
    return "".join(c if c.isprintable() else " " for c in text).replace("$", r"\$")


def short(name: str, longest: int = _LONGEST_NAME) -> str:
    """Cut a long name in the middle, since names often differ only at one end."""
    half = longest // 2
    return literal(name if len(name) <= longest else f"{name[:half]}…{name[1 - half :]}")


def picture_format(path: str | os.PathLike[str], *also: str) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in (known := (*SUFFIXES, *also)):
        raise InputError(f"{path}: a picture's name must end in {', '.join(known)}")
    return suffix[1:]


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    with warnings.catch_warnings():
        # These would repeat, a character at a time, what `fit_fonts_of` has warned of.
        warnings.filterwarnings("ignore", "Glyph .* missing|.* does not support .* natively")
        figure.savefig(path, format=picture_format(path), dpi=_DOTS_PER_INCH, bbox_inches="tight")
