"""Measured costs as a square matrix."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from mpbh.arrays import Floats
from mpbh.formats.cells.numerals import CellError, is_blank, is_number, parse_numbers
from mpbh.formats.source import limits
from mpbh.formats.source.file import Source, quoted
from mpbh.formats.tables.table import Row

_NO_LINK = {"inf", "+inf", "infinity", "∞"}
NEGATIVE_COST = "a cost cannot be negative; convert dB or dBm to a linear unit such as mW"


@dataclass(frozen=True)
class Matrix:
    values: Floats  # inf where there is no link
    names: Sequence[str] | None
    lengths: bool = False  # and so to be raised to the exponent, as distances between points are


def require_matrix_size(source: Source, n: int) -> None:
    if n > limits.MAX_MATRIX_NODES:
        raise source.too_many("nodes in a matrix", limits.MAX_MATRIX_NODES)


def symmetric(
    source: Source, values: Floats, names: Sequence[str] | None, place: Callable[[int, int], str]
) -> Floats:
    """The values, once both directions of every link are seen to agree."""
    if (unequal := ~np.isclose(values, values.T, rtol=1e-12, atol=0)).any():
        i, j = divmod(int(unequal.argmax()), len(values))
        a, b = (quoted(names[v]) if names else f"node {v + 1}" for v in (i, j))
        raise source.error(
            f"the costs must be symmetric, but {a} to {b} is {values[i, j]:g} and the way back is "
            f"{values[j, i]:g}; a link must work both ways, so give both the larger",
            place(i, j),
        )
    return values


def blank_for_no_link(cells: Iterable[str]) -> list[str]:
    return ["" if cell.lower() in _NO_LINK else cell for cell in cells]


def _is_entry(cell: str) -> bool:
    return is_number(cell) or is_blank(cell) or cell.lower() in _NO_LINK


def _without_titles(rows: list[Row]) -> list[Row]:
    for start, (_, cells) in enumerate(rows):
        if any(cells[1:]) or _is_entry(cells[0]):
            return rows[start:]
    return rows


def looks_like_matrix(head: list[Row]) -> bool:
    """Whether the first row is the first column, as labels or by symmetry."""
    rows = [cells for _, cells in _without_titles(head)]
    if len(rows) < 3:
        return False
    down = [cells[0] for cells in rows[1:]]
    if 2 * sum(not _is_entry(name) for name in set(rows[0]) & set(down)) > len(down):
        return True
    mirrored = rows[0][1 : len(rows)] == down and len(set(down)) > 1
    if not mirrored or not _is_entry(rows[0][0]):
        return mirrored
    diagonal = [cells[k] if k < len(cells) else "" for k, cells in enumerate(rows)]
    return len(rows) > 3 and all(not cell.strip("0.,") or not is_number(cell) for cell in diagonal)


def square_matrix(
    source: Source, rows: list[Row], word: str, decimal: str | None, semicolons: bool = False
) -> Matrix:
    """A full matrix or one triangle of it, with or without names above and beside it."""
    if not rows:
        raise source.error("the matrix is empty")
    names, rows = _labels(source, _without_titles(rows), word)
    require_matrix_size(source, n := len(rows))
    if not n:
        raise source.error("the matrix has names, but no rows")
    triangular = all(len(cells) in (k, k + 1) for k, (_, cells) in enumerate(rows))
    for number, cells in rows:
        if (len(cells) < n and not triangular) or any(cells[n:]):
            fault = f"a matrix of {n} rows needs {n} costs in each, but this has {len(cells)}"
            raise source.error(fault, f"{word} {number}")
    flat = chain.from_iterable((cells + [""] * n)[:n] for _, cells in rows)
    entries = blank_for_no_link(flat)

    def place(i: int, j: int) -> str:
        return f"{word} {rows[i][0]}, cost {j + 1}"

    def warn(index: int, doubt: str) -> None:
        source.warn(f"it {doubt}", place(*divmod(index, n)))

    try:
        values = parse_numbers(entries, decimal, semicolons, warn).reshape(n, n)
    except CellError as error:
        raise source.error(f"it {error.fault}", place(*divmod(error.index, n))) from None
    np.fill_diagonal(values, np.nan)
    if (values < 0).any():
        raise source.error(NEGATIVE_COST, place(*divmod(int((values < 0).argmax()), n)))
    if not np.triu(values > 0).any() or not np.tril(values > 0).any():  # one triangle
        values = (np.triu if np.triu(values > 0).any() else np.tril)(values)
        values = values + values.T
    if (values == 0).any():
        doubt = "0 is read as a link that costs nothing; leave a cell empty where there is no link"
        source.warn(doubt, place(*divmod(int((values == 0).argmax()), n)))
    return Matrix(
        symmetric(source, np.where(np.isnan(values), np.inf, values), names, place), names
    )


def _labels(source: Source, rows: list[Row], word: str) -> tuple[list[str] | None, list[Row]]:
    """The names, and the rows without them."""
    (number, top), below = rows[0], rows[1:]
    n, down = len(below), [cells[0] for _, cells in below]
    with_corner = down == top[1 : n + 1]
    if n and with_corner and all(map(_is_entry, top)) and not is_number(top[0]):
        # A symmetric matrix also begins its columns as it begins its rows.
        diagonal = [cells[k] for k, (_, cells) in enumerate(below, 1) if k < len(cells)]
        labelled = any(map(is_number, diagonal))
        if not labelled and all(map(str.isdecimal, down)) and len(set(down)) == n:
            fault = "this row may hold names or costs; begin it with a word if names, or 0 if costs"
            raise source.error(fault, f"{word} {number}")
    else:
        labelled = n > 0 and (with_corner and not _is_entry(top[0]))
        labelled |= n > 0 and down in (top[:n], top[1 : n + 1]) and not all(map(_is_entry, down))
    names: list[str] | None = None
    if labelled:
        names, rows = down, [(line, cells[1:]) for line, cells in below]
    elif not all(map(_is_entry, top[1:])) or (len(top) == n and len(below[0][1]) == n):
        if not all(map(_is_entry, down)) or len(top) != n:
            fault = "the names above a matrix must be those of its rows, in the same order"
            raise source.error(fault, f"{word} {number}")
        names, rows = top, below
    elif not all(map(_is_entry, [top[0], *down])) and len(rows[-1][1]) > n + 1:
        names, rows = [top[0], *down], [(line, cells[1:]) for line, cells in rows]
    return names, rows
