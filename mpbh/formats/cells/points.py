"""Cells that hold a whole position: "POINT (2.35 48.85)" or "48.85, 2.35"."""

import re

from mpbh.formats.cells.numerals import is_blank
from mpbh.formats.cells.vocabulary import axis_of, words_of
from mpbh.formats.source.file import quoted
from mpbh.formats.tables.table import Table

_NUMBER = r"([-+]?\d{1,20}(?:\.\d{1,30})?(?:e[-+]?\d{1,3})?)"
_WELL_KNOWN_TEXT = re.compile(
    rf"(?:SRID=(\d+);)?POINT ?Z? ?\( ?{_NUMBER} {_NUMBER}(?: {_NUMBER})? ?\)", re.IGNORECASE
)
# Without brackets, a space or a decimal point, "1,5" is one number.
_LIST = re.compile(rf"()(?=[(\[]|.*[. ])[(\[]?{_NUMBER}, ?{_NUMBER}(?:, ?{_NUMBER})?[)\]]?")
_NO_LIST = re.compile(r"-?\d{1,3}([.,])\d{3}(?:\1\d{3})*[.,]\d+")  # 1.234,5
_MOST_COLUMNS_TRIED = 100


def _match(cell: str) -> re.Match[str] | None:
    if len(cell) > 200 or _NO_LIST.fullmatch(cell):
        return None
    return _WELL_KNOWN_TEXT.fullmatch(cell) or _LIST.fullmatch(cell)


def is_point(cell: str) -> bool:
    return _match(cell) is not None


def with_points_split(table: Table) -> Table:
    """The table with a further column for each coordinate of its first column of points."""
    for index, header in enumerate(table.headers[:_MOST_COLUMNS_TRIED]):
        if (sample := table.sample(index)) and (first := _match(sample[0])):
            coordinates = []
            for row, cell in enumerate(table.column(index)):
                if not (match := _match(cell)) and not is_blank(cell):
                    raise table.error(f"{table.title(index)} is {quoted(cell)}, not a point", row)
                coordinates.append(match.groups("")[1:] if match else ("", "", ""))
            titles = _titles(header or "point", first)[: 3 if first[4] else 2]
            return table.with_columns(
                {title: [point[k] for point in coordinates] for k, title in enumerate(titles)}
            )
    return table


def _titles(header: str, point: re.Match[str]) -> list[str]:
    if point.re is _WELL_KNOWN_TEXT:
        axes = ["lon", "lat", "z"] if point[1] == "4326" else ["x", "y", "z"]
        return [f"point_{axis}" for axis in axes]
    roles = [axis.role for word in words_of(header) if (axis := axis_of(word))]
    if sorted(roles) == ["lat", "lon"]:
        return [*(f"point_{role}" for role in roles), "point_z"]
    return ["point_1", "point_2", "point_3"]
