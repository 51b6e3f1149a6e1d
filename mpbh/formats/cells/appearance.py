"""What cells and rows look like, before it is known which columns matter."""

import re
from collections.abc import Sequence

from mpbh.formats.cells.angles import is_angle
from mpbh.formats.cells.numerals import is_number
from mpbh.formats.cells.points import is_point

LINK_UNIT = re.compile(r"(?<=\d) ?(dBm?|%|mW)$", re.IGNORECASE)


def is_numeric(cell: str) -> bool:
    return is_number(cell) or is_angle(cell)


def is_quantity(cell: str) -> bool:
    """Also true for the value of a link with its unit, as in "-61 dBm"."""
    return is_numeric(LINK_UNIT.sub("", cell))


def holds_position(cells: Sequence[str]) -> bool:
    """Whether a row has two numbers, as any node's must."""
    numbers = (cell for cell in cells if cell and is_numeric(cell))
    return bool(next(numbers, "") and next(numbers, "")) or any(map(is_point, cells))
