"""Files of positions, costs and trees."""

import csv
import os
from pathlib import Path

from mpbh.errors import InputError
from mpbh.instance import Instance


def read(
    path: str | os.PathLike[str], *, exponent: float = 2.0, max_range: float | None = None
) -> Instance:
    """The network in a comma-separated file with the columns x and y."""
    with Path(path).open(newline="", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    try:
        points = [[float(row["x"]), float(row["y"])] for row in rows]
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path}: cannot read the columns x and y: {error}") from None
    return Instance.from_points(points, exponent, max_range, label=Path(path).stem)
