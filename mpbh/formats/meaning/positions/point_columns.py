"""Splits a column whose cells each hold a whole position."""

import re

from mpbh.formats.cells.numerals import is_blank
from mpbh.formats.cells.points import Point, point_in
from mpbh.formats.cells.vocabulary import axis_of, words_of
from mpbh.formats.source.file import quoted
from mpbh.formats.tables.table import Table

_MOST_COLUMNS_TRIED = 100
_ABOUT_POSITIONS = re.compile(r"(?i)pos|loc|coord|point|geo|gps|lat|xy")


def with_points_split(table: Table) -> tuple[Table, Point | None]:
    """With a further column for each coordinate of the likeliest column of points; its first."""
    ranked = []
    for index, header in enumerate(table.headers[:_MOST_COLUMNS_TRIED]):
        sample = table.sample(index)
        if sample and (first := point_in(sample[0])):
            # A pair of numbers may be any list, such as that of two wards.
            flawed = not all(point_in(cell) or is_blank(cell) for cell in sample)
            unnamed = not _ABOUT_POSITIONS.search(header)
            ranked.append(((first.notation == "list", unnamed, flawed, index), first))
    if not ranked:
        return table, None
    (*_, index), first = min(ranked)
    points = []
    for row, cell in enumerate(table.column(index)):
        if not (point := point_in(cell)) and not is_blank(cell):
            raise table.error(f"{table.title(index)} is {quoted(cell)}, not a point", row)
        points.append((*(point.coordinates if point else ()), "", "", ""))
    axes = _axes(table, index, first)[: len(first.coordinates)]
    added = {f"point_{axis}": [point[k] for point in points] for k, axis in enumerate(axes)}
    return table.with_columns(added), first


def _axes(table: Table, index: int, point: Point) -> list[str]:
    if point.notation == "wkt":
        return ["lon", "lat", "z"] if point.system == "4326" else ["x", "y", "z"]
    letters = [set(words_of(text)) for text in point.coordinates]
    if point.notation == "angles" and (letters[0] | letters[1]) & {"n", "s"}:
        return ["lat", "lon"] if letters[0] & {"n", "s"} else ["lon", "lat"]
    roles = [axis.role for word in words_of(table.headers[index]) if (axis := axis_of(word))]
    if sorted(roles) == ["lat", "lon"]:
        return [*roles, "z"]
    if point.notation == "list":
        return ["1", "2", "3"]
    table.source.remarks.append(f"latitude first in {table.title(index)}")
    return ["lat", "lon"]
