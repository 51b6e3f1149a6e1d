"""Reads a saved plan back. Nodes are matched by name, so rows may stand in any order."""

import os
import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from mpbh.errors import InputError
from mpbh.formats.cells.numerals import is_blank
from mpbh.formats.cells.vocabulary import name_rank, squeezed
from mpbh.formats.meaning.levels import decibels, radio_levels
from mpbh.formats.meaning.node_rows import CARRIAGE_RETURN, Matcher, NodeRows, WrongNodesError
from mpbh.formats.source.file import Source, quoted, without_garbage_collection
from mpbh.formats.source.kinds import is_json, refuse_other_formats, xml_root
from mpbh.formats.source.text import decode, peek
from mpbh.formats.source.zipped import unpack
from mpbh.formats.tables.delimited.body import delimited_table
from mpbh.formats.tables.delimited.splitting import Splitter
from mpbh.formats.tables.json.geojson import geojson_table, is_geojson
from mpbh.formats.tables.json.parsing import parse_json
from mpbh.formats.tables.json.shapes import cell_of, json_table
from mpbh.formats.tables.kml_plan import kml_plan_table
from mpbh.formats.tables.table import Table
from mpbh.formats.tables.workbook import only_sheet
from mpbh.instance import Instance
from mpbh.model.network import Network
from mpbh.support.arrays import Floats, Indices

UNKNOWN = -2  # as a parent; a root has -1
_OWN_HEADER = re.compile(rb"name,[^\r\n]*\n")


@dataclass(frozen=True)
class SavedTree:
    """Each array is by node, and None if the file has no such column."""

    parent: Indices | None
    power: Floats | None
    tx_dbm: Floats | None  # as saved, with NaN for a blank cell
    rows: NodeRows

    def sent(self, network: Network) -> Floats:
        """The saved levels in mW, as `Plan.sending` takes them, and 0 for a blank cell.

        A level that the node's radio lacks, or that its limits forbid, is an InputError.
        """
        source, radios = self.rows.table.source, network.transmitters
        if self.tx_dbm is None:
            raise source.error("this plan has no column tx_dbm")
        if radios is None:
            raise source.error("the levels of a plan need a radio: give --radio too")
        dbm = radio_levels(network, self.rows, self.tx_dbm, floors=True)
        nodes, sent = np.flatnonzero(~np.isnan(dbm)), np.zeros(network.n)
        sent[nodes] = radios.milliwatts[radios.steps_to_send(nodes, dbm[nodes])]
        return sent


@without_garbage_collection()
def read_tree(
    path: str | os.PathLike[str], instance: Instance, code_page: str | None = None
) -> SavedTree:
    """A plan with a row for each node, and with parents, transmit levels or both."""
    rows, parent = _whole_plan(path, instance, code_page)
    table, power = rows.table, None
    with suppress(InputError):  # the plan stands without its prices
        power = table.numbers((table.find("power", "a plan"),), None)[rows.by_node(instance.n), 0]
    return SavedTree(parent, power, saved_levels(rows, instance.n), rows)


@without_garbage_collection()
def read_parents(
    path: str | os.PathLike[str], instance: Instance, code_page: str | None = None
) -> Indices:
    """Only the tree of a plan, whatever its other columns hold."""
    rows, parent = _whole_plan(path, instance, code_page)
    if parent is None:
        fault = "a tree needs the columns name and parent, as --out writes them"
        raise rows.table.source.error(f"{fault}; {rows.table.listing()}")
    return parent


def _whole_plan(
    path: str | os.PathLike[str], instance: Instance, code_page: str | None
) -> tuple[NodeRows, Indices | None]:
    table = plan_table(Source.open(path), code_page, instance.names)
    matcher = Matcher(table, instance.names)
    rows = matcher.known_rows(naming_column(table, matcher))
    parent = saved_parents(rows, matcher, instance.n)
    if (missing := np.flatnonzero(rows.by_node(instance.n) < 0)).size:
        first = quoted(instance.names[missing[0]])
        fault = f"the tree lacks {missing.size:,} of the network's nodes, such as {first}"
        raise WrongNodesError(str(table.source.error(fault)))
    return rows, parent


def naming_column(table: Table, matcher: Matcher) -> int:
    stated = _stated_columns(table.headers)
    column = _column(table, "name")
    if column is None and _plan_columns(table.headers):
        column = matcher.naming_column(stated)
    if column is None or not stated:
        raise table.source.error(
            "a plan needs the columns name and parent, as --out writes them, or name and tx_dbm; "
            + table.listing()
        )
    return column


def saved_parents(
    rows: NodeRows, matcher: Matcher, n: int, gone: Collection[str] | None = None
) -> Indices | None:
    """By node. Only where nodes may be `gone` may a parent be no node, and it is then UNKNOWN."""
    if (column := _column(rows.table, "parent")) is None:
        return None
    parent, strangers = np.full(n, UNKNOWN, np.int32), []
    for row, (v, cell) in enumerate(
        zip(rows.node.tolist(), rows.table.column(column), strict=True)
    ):
        if v < 0 or cell in (gone or ()):
            continue
        if (u := matcher.node(cell)) >= 0 or is_blank(cell) or cell == "-1":
            parent[v] = u
        elif gone is None:
            fault = f"the parent {quoted(cell)} is not a node of the network"
            raise matcher.unknown(fault, cell, row)
        else:
            strangers.append((row, cell))
    if strangers:
        row, cell = strangers[0]
        rows.table.source.warn(
            f"the parent {quoted(cell)} is neither in the network nor a row of this plan, so it is "
            "taken to be gone; is it misspelt?"
            + f" {len(strangers):,} rows have such a parent"
            * (len(strangers) > 1),
            rows.table.place(row),
        )
    return parent


def saved_levels(rows: NodeRows, n: int) -> Floats | None:
    """By node, in dBm. NaN for a blank cell, and for a node without a row."""
    if (column := _column(rows.table, "tx_dbm")) is None:
        return None
    return np.append(decibels(rows.table, column), np.nan)[rows.by_node(n)]


def _column(table: Table, field: str) -> int | None:
    """A header that is spelt as --out spells it goes before others, such as "TX (dBm)"."""
    for header in sorted(table.headers, key=lambda header: header != field):
        if squeezed(header) == squeezed(field):
            if table.headers.count(header) > 1:
                raise table.source.error(f"more than one column is called {quoted(header)}")
            return table.headers.index(header)
    return None


def _stated_columns(headers: Sequence[str]) -> list[int]:
    return [j for j, header in enumerate(headers) if squeezed(header) in ("parent", "txdbm")]


def _plan_columns(headers: Sequence[str]) -> list[int]:
    """Those that show a row to be the header of a plan."""
    if not (stated := _stated_columns(headers)):
        return []
    names = [j for j, header in enumerate(headers) if name_rank(header) is not None]
    return names + stated if names else []


def plan_table(source: Source, code_page: str | None, names: Sequence[str]) -> Table:
    is_workbook, _ = unpack(source)
    if is_workbook:
        return delimited_table(only_sheet(source, _plan_columns, None))
    peek(source)
    if xml_root(source) == "kml":
        return kml_plan_table(source)
    refuse_other_formats(source)
    if _OWN_HEADER.match(source.data) and any("\r" in name for name in names):
        # Our lines end in \n, so each \r belongs to a name, and must not be read as a line end.
        source.data = source.data.replace(b"\r", CARRIAGE_RETURN.encode())
    decode(source, code_page=code_page)
    if not is_json(source):
        return delimited_table(Splitter(source, _plan_columns))
    value = parse_json(source, source.text)
    if is_geojson(value):
        return geojson_table(source, value)
    if isinstance(value, dict) and isinstance(value.get("nodes"), list):
        value = value["nodes"]
    elif isinstance(value, dict) and "names" in value:
        return _printed_table(source, value)
    return json_table(source, value, _stated_columns)


def _printed_table(source: Source, printed: dict[str, object]) -> Table:
    """What --json prints: a list for each field, in which a parent is an index into the names."""
    columns, names = {}, printed["names"]
    for key in filter(printed.__contains__, ("names", "parent", "tx_dbm", "node_power")):
        values = printed[key]
        if not (isinstance(names, list) and isinstance(values, list) and len(values) == len(names)):
            raise source.error(f"'names' and {key!r} must be lists of one length")
        columns[key.removesuffix("s").removeprefix("node_")] = list(map(cell_of, values))
    if not columns["name"]:
        raise source.error("'names' is empty")
    named = {"-1": ""} | {str(v): name for v, name in enumerate(columns["name"])}
    for row, index in enumerate(columns.get("parent", ())):
        if (above := named.get(index.removesuffix(".0"))) is None:
            fault = f"the parent {quoted(index)} is neither -1 nor an index below {len(named) - 1}"
            raise source.error(fault, f"item {row + 1}")
        columns["parent"][row] = above
    numbers = range(1, len(columns["name"]) + 1)
    return Table(source, list(columns), list(columns.values()).__getitem__, numbers, "item")
