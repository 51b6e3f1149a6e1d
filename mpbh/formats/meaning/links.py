"""Measured costs as a list of links: from, to, cost."""

import unicodedata
from itertools import chain

import numpy as np

from mpbh.formats.cells.vocabulary import is_cost
from mpbh.formats.meaning.matrix import (
    NEGATIVE_COST,
    Matrix,
    blank_for_no_link,
    require_matrix_size,
)
from mpbh.formats.meaning.positions.coordinates import numbers_in
from mpbh.formats.source.file import quoted
from mpbh.formats.tables.table import Table


def link_matrix(table: Table, columns: list[int], decimal: str | None) -> Matrix:
    """Links that are not listed, or have no cost, do not exist."""
    source = table.source
    sides = ([unicodedata.normalize("NFC", name) for name in table.column(j)] for j in columns[:2])
    ends = list(zip(*sides, strict=True))
    index = {name: v for v, name in enumerate(dict.fromkeys(chain.from_iterable(ends)))}
    require_matrix_size(source, len(index))
    spellings: dict[str, str] = {}
    for name in index:
        if (other := spellings.setdefault(name.casefold().rstrip("."), name)) != name:
            source.warn(f"{quoted(other)} and {quoted(name)} are read as two nodes")
    entries = blank_for_no_link(table.column(columns[2]))
    title = table.headers[columns[2]]
    costs = numbers_in(table.with_columns({title: entries}), (len(table.headers),), decimal)
    values = np.full((len(index), len(index)), np.inf)
    first_row: dict[tuple[int, int], int] = {}
    for row, ((a, b), cost) in enumerate(zip(ends, costs[:, 0].tolist(), strict=True)):
        if not a or not b or cost < 0:
            raise table.error(NEGATIVE_COST if a and b else "a link needs a name at each end", row)
        i, j = sorted((index[a], index[b]))
        cost = np.inf if np.isnan(cost) else cost
        if (first := first_row.setdefault((i, j), row)) != row and values[i, j] != cost:
            raise table.error(
                f"{quoted(a)} to {quoted(b)} has another cost on {table.place(first)}; "
                "a link must work both ways, so keep the larger",
                row,
            )
        values[i, j] = values[j, i] = cost
    source.remarks.append(f"links from {', '.join(map(table.title, columns))}")
    return Matrix(values, list(index), lengths=not is_cost(title))
