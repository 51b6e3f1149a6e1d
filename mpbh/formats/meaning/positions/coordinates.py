"""Turns the columns of a position into numbers."""

import re

import numpy as np

from mpbh.arrays import Floats
from mpbh.formats.cells.angles import parse_angles
from mpbh.formats.cells.numerals import METRES_IN, CellError, parse_numbers
from mpbh.formats.cells.vocabulary import unit_of, words_of
from mpbh.formats.tables.table import Position, Table

_WORDS_FOR_NEGATIVE = {"s", "south"}, {"w", "west"}
_MINUTES = re.compile(r"min(ute|uto)?[ns]?")


def numbers_in(table: Table, columns: tuple[int, ...], decimal: str | None) -> Floats:
    """Columns that share one way of writing numbers, side by side. Blank cells are NaN."""

    def about(index: int, fault: str) -> tuple[str, str]:
        column, row = divmod(index, len(table))
        return f"{table.title(columns[column])} {fault}", table.place(row)

    def warn(index: int, doubt: str) -> None:
        table.source.warn(*about(index, doubt))

    cells = [cell for j in columns for cell in table.column(j)]
    try:
        values = parse_numbers(cells, decimal, table.semicolons, warn)
    except CellError as error:
        raise table.source.error(*about(error.index, error.fault)) from None
    return values.reshape(len(columns), -1).T


def coordinates(table: Table, position: Position, decimal: str | None) -> Floats:
    """One row a node, with NaN for a blank cell."""
    if position.latlon:
        return np.column_stack([_degrees(table, position, axis) for axis in (0, 1)])
    values = numbers_in(table, position.columns, decimal)
    first, *others = (unit_of(table.headers[j]) for j in position.columns)
    for axis, unit in enumerate(others, 1):
        if unit != first and unit in METRES_IN and first in METRES_IN:
            with np.errstate(over="ignore"):
                values[:, axis] *= METRES_IN[unit] / METRES_IN[first]
            title = table.title(position.columns[axis])
            table.source.warn(f"{title} is converted from {unit} to {first}")
    return values


def _degrees(table: Table, position: Position, axis: int) -> Floats:
    index, (low, high) = position.columns[axis], ((-90, 90), (-180, 360))[axis]
    try:
        values = parse_angles(table.column(index), latitude=axis == 0)
    except CellError as error:
        raise table.error(f"{table.title(index)} {error.fault}", error.index) from None
    if unit_of(table.headers[index]) == "rad":
        values = np.degrees(values.clip(-1e9, 1e9))
    values = _with_neighbours(table, index, axis, values)
    if (outside := (values < low) | (values > high)).any():
        row = int(outside.argmax())
        lat, lon = map(table.handle, position.columns)
        swap = f"if the two are swapped, give --latlon {lon},{lat}; " if axis == 0 else ""
        raise table.error(
            f"{table.title(index)} is {values[row]:.10g}, but a {('lat', 'long')[axis]}itude is "
            f"from {low} to {high}; {swap}if they are not degrees, give --xy {lon},{lat}",
            row,
        )
    return values


def _with_neighbours(table: Table, index: int, axis: int, values: Floats) -> Floats:
    """Add the minutes, seconds and hemisphere that the next columns or the header may hold."""
    following = index + 1
    for divisor, pattern in (60, _MINUTES), (3600, re.compile(r"se[ckg]\w*")):
        words = words_of(table.headers[following]) if following < len(table.headers) else ()
        whole = divisor > 60 or (values == np.round(values)).all()
        if not whole or not any(map(pattern.fullmatch, words)):
            break
        values = values + np.copysign(numbers_in(table, (following,), None)[:, 0] / divisor, values)
        table.source.remarks.append(f"{table.title(following)} added to {table.title(index)}")
        following += 1
    if (values < 0).any():
        return values
    negative = _WORDS_FOR_NEGATIVE[axis]
    letters = ("N", "S") if axis == 0 else ("E", "W")
    if following < len(table.headers) and all(c in letters for c in table.column(following)):
        table.source.remarks.append(f"hemisphere from {table.title(following)}")
        return np.where(np.array(table.column(following)) == letters[1], -values, values)
    said = set(words_of(table.headers[index])[1:])
    return -values if said & negative and not said & {"n", "north", "e", "east"} else values
