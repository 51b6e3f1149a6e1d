"""A workbook's sheets as text with tabs, a line for each row, by python-calamine."""

import io
import re
from decimal import Decimal
from typing import Any

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

_WITH_COMMA = re.compile(r"[-+\d.'\s]*\d,\d")
_BREAKS = re.compile(r"[\t\r\n\0]+")


def read(data: bytes, wanted: str | None, comma: bool) -> list[tuple[str, bool, str]]:
    """Each sheet's name, whether it is shown, and its text unless another is the one wanted."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except CalamineError as error:
        raise ValueError(f"{error}; a password or too many cells would also explain it") from None
    sheets = []
    for number, about in enumerate(book.sheets_metadata, 1):
        needed = wanted in (None, str(number), about.name.strip().casefold())
        needed &= about.typ == SheetTypeEnum.WorkSheet
        text = _text(book.get_sheet_by_name(about.name), comma) if needed else ""
        sheets.append((about.name, about.visible == SheetVisibleEnum.Visible, text))
    return sheets


def _text(sheet: CalamineSheet, comma: bool) -> str:
    if sheet.start is None:
        return ""
    rows: list[list[Any]] = sheet.to_python()
    rows = [row if row.count("") < len(row) else [] for row in rows]
    _unmerge(sheet, rows)
    if sheet.width == 1:  # delimited text that was opened as one column
        lines = [" ".join(_plain(row[0], False).splitlines()) if row else "" for row in rows]
    else:
        comma = comma or any(type(v) is str and _WITH_COMMA.match(v) for row in rows for v in row)
        lines = ["\t".join([_cell(value, comma) for value in row]) for row in rows]
    return "\n" * sheet.start[0] + "\n".join(lines)


def _unmerge(sheet: CalamineSheet, rows: list[list[Any]]) -> None:
    """A merged cell holds for each of its rows, unless the row has nothing of its own."""
    assert sheet.start
    top, left = sheet.start
    for (first_row, first), (last_row, last) in sheet.merged_cell_ranges or ():
        i, j = first_row - top, first - left
        if not (0 <= i < len(rows) and 0 <= j < len(rows[i])):
            continue
        for k in range(i, min(last_row - top + 1, len(rows))):
            if rows[k]:
                rows[k][j] = rows[i][j]
        # Whether a number holds for each of its columns is anyone's guess.
        if type(rows[i][j]) in (int, float) and last > first and j + 1 < len(rows[i]):
            rows[i][j + 1] = "merged with the cell to its left"


def _cell(value: Any, comma: bool) -> str:
    if type(value) is not str:
        return _plain(value, comma)
    text = _BREAKS.sub(" ", value)
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def _plain(value: Any, comma: bool) -> str:
    if type(value) is not float:
        return str(value)
    if value.is_integer() and abs(value) < 1e18:
        return str(int(value))
    if not comma:
        return repr(value)
    # Beside text with commas, a point could pass for a mark of thousands; 125e-2 has no mark.
    sign, digits, power = Decimal(repr(value)).as_tuple()
    return f"{'-' * sign}{''.join(map(str, digits))}e{power}"
