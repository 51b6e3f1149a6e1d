"""Matches the table of --positions to the nodes of a survey or a matrix."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mpbh.formats.cells.numerals import is_number
from mpbh.formats.cells.vocabulary import axis_of, name_rank
from mpbh.formats.meaning.node_rows import NodeRows
from mpbh.formats.meaning.positions.nodes import Nodes, read_nodes
from mpbh.formats.options import Options
from mpbh.formats.source.file import listed, quoted
from mpbh.formats.tables.table import Table
from mpbh.model.nodes import Placement

_MOST_COLUMNS_TRIED = 100


def read_placement(
    table: Table, names: Sequence[str] | None, n: int, options: Options
) -> tuple[Placement, NodeRows, str]:
    """The places of the survey's n nodes, the node of each row, and what was read."""
    source, wanted = table.source, names or list(map(str, range(1, n + 1)))
    if options.name is None and names and (column := _naming_column(table, names)) is not None:
        options = replace(options, name=column + 1)
    nodes = read_nodes(table, options, blanks_expected=True)
    place_of = {number: k for k, number in enumerate(nodes.table.row_numbers)}
    if len(place_of) < len(nodes.table):  # the points of a MultiPoint share their number
        table = nodes.table
    places = np.arange(len(table))
    if len(table) > len(nodes.table):
        places = np.array([place_of.get(number, -1) for number in table.row_numbers])

    offered = _row_names(table, nodes, names, n)
    exact = {name: v for v, name in enumerate(wanted)}
    loose = {_loosely(name): v for v, name in enumerate(wanted)}
    if len(loose) < n:
        loose = {}
    node_of = np.array([exact.get(name, loose.get(_loosely(name), -1)) for name in offered])
    if not (used := (node_of >= 0) & (places >= 0)).any():
        raise source.error(
            f"no position belongs to a node of the survey: its names begin {listed(wanted, 3)}, "
            f"and these begin {listed(offered, 3)}"
        )
    coordinates = np.full((n, nodes.values.shape[1]), np.nan)
    coordinates[node_of[used]] = nodes.values[places[used]]
    if missing := [wanted[v] for v in np.flatnonzero(np.isnan(coordinates[:, 0])).tolist()]:
        source.warn(f"no position for {len(missing):,} of the {n:,} nodes: {listed(missing, 5)}")
    if surplus := [offered[row] for row in np.flatnonzero(node_of < 0) if offered[row]]:
        source.warn(f"the survey, and so the plan, lacks {len(surplus):,}: {listed(surplus, 5)}")
    return Placement(coordinates, nodes.latlon), NodeRows(table, node_of), nodes.description


def _naming_column(table: Table, names: Sequence[str]) -> int | None:
    """The column that holds most of the names, as a survey may go by addresses or by numbers."""
    known, overlaps = set(map(_loosely, names)), {}
    for j in range(min(len(table.headers), _MOST_COLUMNS_TRIED)):
        cells = list(map(_loosely, table.column(j)))
        if len(set(cells)) == len(cells) and j not in table.reserved and not _is_axis(table, j):
            overlaps[j] = len(known.intersection(cells))
    best = [j for j, overlap in overlaps.items() if overlap == max(overlaps.values()) > 0]
    return min(best, key=lambda j: name_rank(table.headers[j]) is None, default=None)


def _is_axis(table: Table, column: int) -> bool:
    """Whole coordinates may look like the numbers of nodes."""
    if table.is_unlabelled:
        return all(map(is_number, table.sample(column)))
    return axis_of(table.headers[column]) is not None


def _row_names(table: Table, nodes: Nodes, names: Sequence[str] | None, n: int) -> list[str]:
    """Where either side has no names, only the order of the nodes can match them."""
    numbered = [[str(first + k) for k in range(len(table))] for first in (1, 0)]
    if nodes.name_column is not None:
        cells = table.column(nodes.name_column) if len(table) > len(nodes.table) else nodes.names
        assert cells is not None
        if names or set(cells) <= set(map(str, range(1, n + 1))):
            return cells
    for numbers in numbered:
        if len(table) == n and (not names or set(names) == set(numbers)):
            return numbers
    if names:
        raise table.source.error(
            f"these positions need a column with the survey's names, such as {quoted(names[0])}"
        )
    raise table.source.error(
        f"the matrix has no names, so it needs a position for each of its {n:,} nodes in order, "
        f"and not {len(table):,}"
    )


def _loosely(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
