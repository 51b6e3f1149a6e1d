"""Matches the rows of a saved plan, or of a table of hardware, to the nodes of a network."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mpbh.errors import InputError
from mpbh.formats.cells.csv_text import unescape_formula
from mpbh.formats.cells.numerals import is_number
from mpbh.formats.cells.vocabulary import axis_of, name_rank
from mpbh.formats.cells.xml_text import without_forbidden
from mpbh.formats.source.file import quoted
from mpbh.formats.tables.table import Table
from mpbh.support.arrays import Indices

CARRIAGE_RETURN = "\u240d"  # its symbol, which stands for it while a plan is cut into lines
_MOST_COLUMNS_TRIED, _MOST_ROWS_TRIED = 100, 1000
_WHOLE_NUMBER = re.compile(r"\+?(\d+)(?:[.,]0+)?")
_NUMBER = re.compile(r"[-+]?\d{1,30}(?:[.,]\d{1,30})?(?P<power>[eE][-+]?\d{1,3})?")
_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+|\d+[-. ]+[^\W\d]{3,4}|[^\W\d]{3,4}[-. ]+\d\d")


class WrongNodesError(InputError):
    """The file is readable, but its nodes are not the network's."""


class NodeRows(NamedTuple):
    table: Table
    node: Indices  # by row; -1 where the network has no such node

    def by_node(self, n: int) -> Indices:
        """Each node's row, or -1."""
        row_of = np.full(n, -1, np.int32)
        row_of[self.node[self.node >= 0]] = np.flatnonzero(self.node >= 0)
        return row_of


class Matcher:
    """Finds a node by its name, or by what a spreadsheet, an editor or XML has left of it."""

    def __init__(self, table: Table, names: Sequence[str]) -> None:
        self._table, self._names = table, names
        self._exact = {name: v for v, name in enumerate(names)}

    def name(self, cell: str) -> str:
        """The name that a cell was written for."""
        if cell not in self._exact:
            cell = cell.replace(CARRIAGE_RETURN, "\r")
        return unescape_formula(cell) if self._table.is_typed else cell

    def node(self, cell: str) -> int:
        """-1 if there is none."""
        if not cell:
            return -1
        name = self.name(cell)
        return self._exact[name] if name in self._exact else self._loose.get(_normalised(name), -1)

    def naming_column(self, taken: Sequence[int]) -> int | None:
        """The column that holds most names. One that is headed as names goes first."""
        table, merits = self._table, {}
        ranks = dict(enumerate(map(name_rank, table.headers[:_MOST_COLUMNS_TRIED])))
        headed = any(rank is not None for rank in ranks.values())
        for j, rank in ranks.items():
            if j in taken or axis_of(table.headers[j]):
                continue
            # Other numbers, such as those of floors, may happen to be the names of nodes.
            if rank is not None or not (headed and all(map(is_number, table.sample(j)))):
                found = len(set(map(self.node, table.top(j, _MOST_ROWS_TRIED))) - {-1})
                merits[j] = found > 0, rank is not None, found, -(rank or 0)
        return max(merits, key=merits.__getitem__, default=None)

    def rows(self, column: int) -> NodeRows:
        """No node may stand twice."""
        cells = self._table.column(column)
        named = set(map(self.name, cells))
        nodes = []
        row_of: dict[str, int] = {}
        for row, cell in enumerate(cells):
            v, name = self.node(cell), self.name(cell)
            if v >= 0 and name != self._names[v] and self._names[v] in named:
                v = -1  # it only resembles a name that another row has
            if (first := row_of.setdefault(self._names[v] if v >= 0 else name, row)) != row:
                fault = f"{quoted(cell)} already stands on {self._table.place(first)}"
                raise WrongNodesError(str(self._table.error(fault, row)))
            if not cell:
                raise WrongNodesError(str(self._table.error("the node has no name", row)))
            nodes.append(v)
        return NodeRows(self._table, np.array(nodes, np.int32))

    def known_rows(self, column: int) -> NodeRows:
        """Each row must name a node of the network."""
        rows = self.rows(column)
        if rows.node.min() < 0:
            cell = self._table.column(column)[row := int(rows.node.argmin())]
            raise self.unknown(f"the network has no node named {quoted(cell)}", cell, row)
        return rows

    def unknown(self, message: str, cell: str, row: int) -> WrongNodesError:
        advice = spreadsheet_advice(cell, self._names) if self._table.is_typed else ""
        return WrongNodesError(str(self._table.error(message + advice, row)))

    @cached_property
    def _loose(self) -> dict[str, int]:
        keys = list(map(_normalised, self._names))
        counts = Counter(keys)
        return {key: v for v, key in enumerate(keys) if counts[key] == 1}


def _normalised(name: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", without_forbidden(name)).casefold().split())
    return match[1].lstrip("0") or "0" if (match := _WHOLE_NUMBER.fullmatch(text)) else text


def spreadsheet_advice(unknown: str, names: Sequence[str]) -> str:
    """A spreadsheet shows 12e3 as 1.20E+04 and 3-1 as a date, and then saves what it shows."""
    remedy = "when you open the file, import the columns of names as text"
    if (shown := _NUMBER.fullmatch(unknown)) is None:
        looks_dated = _DATE.match(unknown) and any(
            re.fullmatch(r"\w+[-/.]\d+\S*", n) for n in names
        )
        return f"; a spreadsheet may have made a date of a name, so {remedy}" if looks_dated else ""
    value, tolerance = float(unknown.replace(",", ".")), 0.05 if shown["power"] else 1e-14
    numbers = {name: float(name.replace(",", ".")) for name in filter(_NUMBER.fullmatch, names)}
    nearest = min(numbers, key=lambda name: abs(numbers[name] - value), default=None)
    if nearest is None or not math.isclose(numbers[nearest], value, rel_tol=tolerance):
        return ""
    return f"; a spreadsheet may have made this number of {quoted(nearest)}, so {remedy}"
