"""Recognises a file's format by its content, and reads it as a table or a matrix."""

import re
from typing import Any

from mpbh.formats.cells.vocabulary import link_columns, position_roles
from mpbh.formats.meaning.matrix import Matrix, looks_like_matrix, square_matrix
from mpbh.formats.options import Options
from mpbh.formats.source import limits
from mpbh.formats.source.file import EXPORT_ADVICE, Source
from mpbh.formats.tables.delimited.body import delimited_table
from mpbh.formats.tables.delimited.splitting import Comment, Splitter
from mpbh.formats.tables.json.geojson import geojson_table, is_geojson
from mpbh.formats.tables.json.parsing import is_json, parse_json
from mpbh.formats.tables.json.shapes import cell_of, json_table, list_rows
from mpbh.formats.tables.steiner import is_steiner, steiner_table
from mpbh.formats.tables.table import Row, Table
from mpbh.formats.tables.tsplib import is_tsplib, read_tsplib

_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|kml|gpx)", re.IGNORECASE)


def read_content(source: Source, options: Options) -> Table | Matrix:
    # None leaves it to the content to show whether the file holds costs.
    costs = False if options.position_columns else options.costs or None
    decimal = options.decimal_mark
    if _MARKUP.match(source.head):
        raise source.error(f"this is XML or a web page; {EXPORT_ADVICE}")
    if not is_json(source) and not is_tsplib(source) and is_steiner(source):
        return steiner_table(source, options.instance)
    if options.instance not in (None, 1):
        raise source.error("--instance is for OR-Library files, which hold several networks")
    if is_json(source):
        return _from_json(source, parse_json(source), costs, decimal)
    if is_tsplib(source):
        return read_tsplib(source)
    splitter = Splitter(source, options.expected_headers)
    head = _uncommented(splitter.head)
    if _is_square(head, costs):
        rows = []
        for number, cells in splitter.rows():
            rows += _uncommented([(number, type(cells)(map(str.strip, cells)))])
            if len(rows) > limits.MAX_MATRIX_NODES + limits.HEAD_LINES:
                raise source.too_many("nodes in a matrix", limits.MAX_MATRIX_NODES)
        return square_matrix(source, rows, "line", decimal, splitter.delimiter == ";")
    return delimited_table(splitter)


def _uncommented(rows: list[Row]) -> list[Row]:
    return [row for row in rows if not isinstance(row[1], Comment)]


def _is_square(head: list[Row], costs: bool | None) -> bool:
    if costs is None:
        return looks_like_matrix(head) and not any(position_roles(cells) for _, cells in head[:10])
    return costs and not any(link_columns(cells) for _, cells in head[:10])


def _from_json(
    source: Source, value: Any, costs: bool | None, decimal: str | None
) -> Table | Matrix:
    if is_geojson(value):
        return geojson_table(source, value)
    lists, names = value, None
    if isinstance(value, dict) and costs is not False:
        lists, names = value.get("matrix", value.get("costs")), value.get("names")
        costs = costs or lists is not None
    if isinstance(lists, list) and lists and isinstance(lists[0], list):
        head = list_rows(source, lists[: limits.HEAD_LINES])
        if _is_square(head, costs):
            matrix = square_matrix(source, list_rows(source, lists), "item", decimal)
            return (
                Matrix(matrix.values, list(map(cell_of, names)))
                if isinstance(names, list)
                else matrix
            )
    return json_table(source, value)
