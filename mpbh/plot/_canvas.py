"""What all pictures share: axes, users' text, and saving."""

import os
import warnings
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mpbh.errors import InputError

SUFFIXES = ".png", ".svg", ".pdf"
_DOTS_PER_INCH = 150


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


def picture_format(path: str | os.PathLike[str]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"{path}: a picture's name must end in {', '.join(SUFFIXES)}")
    return suffix[1:]


def save(figure: Figure, path: str | os.PathLike[str]) -> None:
    with warnings.catch_warnings():
        # These would repeat, a character at a time, what `fit_fonts_of` has warned of.
        warnings.filterwarnings("ignore", "Glyph .* missing|.* does not support .* natively")
        figure.savefig(path, format=picture_format(path), dpi=_DOTS_PER_INCH, bbox_inches="tight")
