"""From a table to the nodes' names and positions."""

import re
from dataclasses import dataclass

import numpy as np

from mpbh.arrays import Floats
from mpbh.formats.cells.angles import look_like_degrees
from mpbh.formats.cells.csv_text import unescape_formula
from mpbh.formats.cells.points import with_points_split
from mpbh.formats.cells.vocabulary import axis_of
from mpbh.formats.meaning.positions.columns import (
    ADVICE,
    find_position,
    is_listed,
    is_unlabelled,
    option_for,
)
from mpbh.formats.meaning.positions.coordinates import coordinates
from mpbh.formats.meaning.positions.names import NO_NAMES, find_names, given_names
from mpbh.formats.options import Options
from mpbh.formats.source.file import quoted
from mpbh.formats.tables.table import Position, Table

_TOTAL = re.compile(r"(grand )?totals?|totale|sum|summe|gesamt|average|mean", re.IGNORECASE)


@dataclass(frozen=True)
class Nodes:
    values: Floats
    latlon: bool
    names: list[str] | None
    description: str


def read_nodes(table: Table, options: Options) -> Nodes:
    numbered = options.name == NO_NAMES and NO_NAMES not in table.headers
    name = None if numbered or options.name is None else table.find(options.name, "--name")
    table, position = _position(table, options, name)
    values = coordinates(table, position, options.decimal_mark)
    table, values = _without_blanks(table, position, values, options.skip_blank)
    if position.latlon:
        _look_for_placeholders(table, values)
    elif not options.position_columns and not table.position:
        position, values = _look_for_degrees(table, position, values)

    names = None
    if name is not None:
        name, names = given_names(table, name)
    elif not numbered and (found := find_names(table, position)):
        name, names = found
    if names and names[0].startswith('="'):  # how exports keep a spreadsheet from eating zeros
        names = [re.sub(r'^="(.+)"$', r"\1", text) for text in names]
    if names and "parent" in table.headers and table.row_word == "line":  # a saved tree
        names = list(map(unescape_formula, names))
    _look_for_totals(table, values, bool(names and _TOTAL.fullmatch(names[-1])))

    axes = "latitude, longitude" if position.latlon else ", ".join("xyz"[: values.shape[1]])
    naming = "named by their order" if name is None else f"names from {table.title(name)}"
    description = f"{naming}; {axes} from {', '.join(map(table.title, position.columns))}"
    return Nodes(values, position.latlon, names, description)


def _position(table: Table, options: Options, name: int | None) -> tuple[Table, Position]:
    if given := options.position_columns:
        latlon = options.latlon is not None
        option = "--latlon" if latlon else "--xy"
        known = {header.casefold() for header in table.headers}
        if not known.issuperset(options.expected_headers):
            table = with_points_split(table)
        columns = tuple(table.find(column, option) for column in given)
        if len(set(columns)) < len(columns):
            raise table.source.error(f"{option} names one column twice")
        return table, Position(columns, latlon)
    if (position := find_position(table, name)) is None:
        table = with_points_split(table)
        position = find_position(table, name)
    if position is None:
        raise table.error(f"found no columns of positions: {table.listing()}; {ADVICE}", 0)
    return table, position


def _without_blanks(
    table: Table, position: Position, values: Floats, skip: bool
) -> tuple[Table, Floats]:
    blank = np.isnan(values).any(axis=1)
    if not blank.any():
        return table, values
    row, count = int(blank.argmax()), int(blank.sum())
    axis = int(np.isnan(values[row]).argmax())
    if skip and count < len(table):
        rows = "this row, which has" if count == 1 else f"{count:,} rows that have"
        table.source.warn(f"skipped {rows} no position", table.place(row))
        return table.only_rows(np.atleast_1d(~blank).tolist()), values[~blank]
    advice = f"--skip-blank leaves out the rows without a position ({count:,} of {len(table):,})"
    if axis == 2:
        advice = f"{option_for(table, Position(position.columns[:2]))} reads all nodes as flat"
    elif count == len(table):
        advice = f"if other columns hold the positions, {ADVICE}"
    cell = table.column(position.columns[axis])[row]
    fault = f"{table.title(position.columns[axis])} is {quoted(cell) if cell else 'empty'}"
    raise table.error(f"{fault}; {advice}", row)


def _look_for_totals(table: Table, values: Floats, named_so: bool) -> None:
    with np.errstate(all="ignore"):
        sums = values[-1].all() and np.allclose(values[-1], values[:-1].sum(axis=0), atol=0)
    doubt = "this row looks like a total of the others"
    if named_so and sums:
        raise table.error(f"{doubt}; delete it, or begin it with '# '", -1)
    if named_so or (sums and len(values) > 5):
        table.source.warn(f"{doubt}, but is read as a node", table.place(-1))


def _look_for_placeholders(table: Table, latlon: Floats) -> None:
    zero = ~latlon.any(axis=1)
    if zero.any() and not zero.all() and np.abs(latlon[~zero]).max(axis=1).min() > 5:
        doubt = "latitude 0, longitude 0 is read as a place, though it often means 'unknown'"
        table.source.warn(doubt, table.place(int(zero.argmax())))


def _look_for_degrees(table: Table, position: Position, values: Floats) -> tuple[Position, Floats]:
    labelled = not is_unlabelled(table) and not is_listed(table, position)
    if not look_like_degrees(values, labelled):
        return position, values
    first, second = position.columns[:2]
    in_order = option_for(table, Position((first, second), latlon=True))
    swapped = option_for(table, Position((second, first), latlon=True))
    fits = np.abs(values[:, :2]).max(axis=0) <= 90
    advice = in_order if fits[0] else swapped
    if fits.all():
        advice = swapped if labelled else f"{in_order} (or {swapped}: latitude comes first)"
    table.source.warn(f"the positions are read as planar; if they are degrees, give {advice}")
    third = axis_of(table.headers[position.columns[-1]])
    if third and third.role == "height":  # metres would dwarf degrees
        return Position((first, second)), values[:, :2]
    return position, values
