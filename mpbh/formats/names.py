"""Decides which column of a table holds the nodes' names."""

from mpbh.formats.numerals import is_number
from mpbh.formats.positions import is_unlabelled
from mpbh.formats.source import quoted
from mpbh.formats.table import Position, Table
from mpbh.formats.vocabulary import SURE_NAME_RANKS, axis_of, name_rank, words_of

NO_NAMES = "none"
_ADVICE = f"choose another column with --name COL, or number the nodes with --name {NO_NAMES}"
_MOST_CANDIDATES = 12
_RANK_OF_LEADING_TEXT = 5


def find_names(table: Table, position: Position) -> int | None:
    """The likeliest column in which every row has a name of its own."""
    candidates = _candidates(table, position)[:_MOST_CANDIDATES]
    passed_over = None
    for rank, index in candidates:
        if not (fault := _fault(table, index)):
            if passed_over:
                table.source.warn(f"{passed_over[0]}, so {table.title(index)} names the nodes")
            return index
        if rank in SURE_NAME_RANKS and not passed_over and table.sample(index):
            passed_over = fault
    if passed_over:
        raise table.error(f"{passed_over[0]}; {_ADVICE}", passed_over[1])
    return None


def require_names(table: Table, index: int) -> None:
    if fault := _fault(table, index):
        raise table.error(f"{fault[0]}; {_ADVICE}", fault[1])


def _candidates(table: Table, position: Position) -> list[tuple[int, int]]:
    free = [j for j in range(len(table.headers)) if j not in position.columns]
    if is_unlabelled(table):
        if table.has_header and free[:1] == [0] and _is_row_index(table, 0):
            del free[0]
        return [(0 if j == 0 else _RANK_OF_LEADING_TEXT, j) for j in free if _may_name(table, j)]
    ranked = [(rank, j) for j in free if (rank := name_rank(table.headers[j])) is not None]
    leading = next((j for j in free if not _is_row_index(table, j)), None)
    sure = any(rank in SURE_NAME_RANKS for rank, _ in ranked)
    if not sure and leading is not None and not axis_of(table.headers[leading]):
        before_position = leading < min(position.columns)
        if _may_name(table, leading) if before_position else _is_text(table, leading):
            ranked.append((_RANK_OF_LEADING_TEXT, leading))
    return sorted(ranked)


def _is_text(table: Table, index: int) -> bool:
    return not all(map(is_number, table.sample(index)))


def _may_name(table: Table, index: int) -> bool:
    return _is_text(table, index) or all(c.lstrip("+-").isdecimal() for c in table.sample(index))


def _is_row_index(table: Table, index: int) -> bool:
    """The column that pandas puts first."""
    if words_of(table.headers[index])[:1] not in ((), ("unnamed",)):
        return False
    return all(cell == str(row) for row, cell in enumerate(table.column(index)))


def _fault(table: Table, index: int) -> tuple[str, int] | None:
    """Why a column cannot name the nodes, and the row that shows it."""
    cells = table.column(index)
    distinct = set(cells)
    if "" in distinct:
        row = cells.index("")
        return f"{table.title(index)} is empty on {table.place(row)}", row
    if len(distinct) < len(cells):
        seen: dict[str, int] = {}
        for row, cell in enumerate(cells):
            if (first := seen.setdefault(cell, row)) != row:
                places = f"{table.place(first)} and {table.place(row)}"
                return f"{table.title(index)} repeats {quoted(cell)} on {places}", row
    return None
