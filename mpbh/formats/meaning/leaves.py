"""Finds the nodes that a column marks as leaves."""

import unicodedata
from collections.abc import Sequence
from functools import cache

from mpbh.formats.source.file import listed, quoted
from mpbh.formats.tables.table import Table


def rows_where(table: Table, conditions: Sequence[tuple[str, str]]) -> list[int]:
    """The rows in which any of these columns has its value."""
    plain = cache(_plain)
    rows: set[int] = set()
    for header, value in conditions:
        cells = table.column(column := table.find(header, "--leaves-where"))
        if not (found := [row for row, cell in enumerate(cells) if plain(cell) == plain(value)]):
            raise table.source.error(
                f"--leaves-where: {table.title(column)} is {quoted(value)} in no row; it holds "
                f"{listed(list(dict.fromkeys(cells)))}"
            )
        rows.update(found)
    return sorted(rows)


def _plain(cell: str) -> str:
    """Programs write one value as TRUE or true, and as 1 or 1.0."""
    text = unicodedata.normalize("NFC", cell).strip().casefold()
    return text[:-2] if text.endswith(".0") and text[:-2].lstrip("-").isdecimal() else text
