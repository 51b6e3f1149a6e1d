"""`read`: from a file to an Instance."""

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mpbh.errors import InputError
from mpbh.formats.cells.link_headers import link_columns
from mpbh.formats.cells.vocabulary import position_roles
from mpbh.formats.detection import read_content
from mpbh.formats.meaning.link_columns import find_links, links_advice
from mpbh.formats.meaning.links import Links, read_links
from mpbh.formats.meaning.matrix_layout import matrix_advice
from mpbh.formats.meaning.node_rows import NodeRows
from mpbh.formats.meaning.positions.columns import ADVICE
from mpbh.formats.meaning.positions.nodes import Nodes, read_nodes
from mpbh.formats.networks import make_network
from mpbh.formats.options import Columns, Conditions, Options
from mpbh.formats.side_files import add_hardware, add_installed, add_positions, reserving_hardware
from mpbh.formats.source import limits
from mpbh.formats.source.file import Source, without_garbage_collection
from mpbh.formats.source.kinds import OLD_WORKBOOK, ZIP, refuse_likely_format, refuse_mesh_map
from mpbh.formats.tables.json.parsing import BROKEN
from mpbh.formats.tables.table import HeaderTest, Matrix, Table
from mpbh.instance import Instance, instance_of
from mpbh.model.hardware import Hardware
from mpbh.model.radio import Radio


@dataclass(frozen=True)
class Reading:
    instance: Instance
    description: str  # one line: what was read, and from which columns
    warnings: list[str]
    assumed: dict[str, float]  # in making its losses


def read(
    path: str | os.PathLike[str],
    *,
    exponent: float | None = None,
    max_range: float | None = None,
    xy: Columns | None = None,
    latlon: Columns | None = None,
    name: str | int | None = None,
    costs: bool = False,
    instance: int | None = None,
    skip_blank: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
    links: Columns | None = None,
    sheet: str | int | None = None,
    layer: str | int | None = None,
    radio: Radio | str | os.PathLike[str] | None = None,
    margin: float | None = None,
    sensitivity: float | None = None,
    minimise: str | None = None,
    reference_loss: float | None = None,
    sent_dbm: float | None = None,
    min_pdr: float | None = None,
    positions: str | os.PathLike[str] | None = None,
    leaves: Iterable[int | str] | None = None,
    leaves_where: Conditions | None = None,
    delivery: float | None = None,
    hardware: str | os.PathLike[str] | Mapping[Any, Hardware] | None = None,
    installed: str | os.PathLike[str] | None = None,
) -> Instance:
    """The network in a file of positions, a list of links or a matrix.

    The format is recognised by the content: delimited text, a workbook, JSON, GeoJSON, NumPy's
    .npy, OR-Library or TSPLIB, and with the extra `gis` also KML, KMZ, GPX, a shapefile or a
    GeoPackage. Most files need no keyword. Each is an option of the command line too. A column is
    given by its header or by its number from 1, and several as in "east,north" or (2, 3).

    Args:
        path: The file, which may be packed with gzip or zip.
        exponent: A link costs its length to this power. By default 2, and 1 for measured costs.
        max_range: No link is longer. In the file's unit, or in metres for degrees.
        xy: The columns of x, y and perhaps z.
        latlon: The columns of latitude and longitude in degrees, in that order.
        name: The column of the nodes' names, or "none" to number them from 1.
        costs: Says that the file is a matrix or a list of links, whose values are to be minimised.
        instance: Which network of an OR-Library file, from 1. By default the first.
        skip_blank: Leave out, with a warning, rows without a position and nodes at 0°, 0°.
        decimal: "point" or "comma": the decimal mark, where 1,234 could be read two ways.
        encoding: That of a text or a shapefile, such as "cp1251", unless Unicode or Windows-1252.
        links: The three columns of a list of links: from, to, and the value.
        sheet: The sheet of a workbook, by name or number. By default the one that holds a network.
        layer: The layer of a GIS file or the folder of a KML file, by name or number.
        radio: A Radio, a preset's name or a TOML file's path. Values in dB need one.
        margin, sensitivity, minimise: Override those of the radio.
        reference_loss: The loss at 1 m in dB, for positions; that of free space by default.
        sent_dbm: The power at which a survey's RSSI or gains were measured; 0 by default.
        min_pdr: No link has a lower delivery ratio, from 0 to 1, in either direction.
        positions: A file with the coordinates of the nodes of links or a matrix, for pictures and
            exports.
            `xy`, `latlon`, `name`, `layer` and `leaves_where` then apply to that file.
        leaves: The indices or names of nodes that may not relay.
        leaves_where: "COL=VALUE", or a list or dict of such: those rows are leaves too.
        delivery: A link of a survey is used only at levels at which this share of its packets,
            from 0 to 1, is expected to arrive in both directions.
        hardware: A table with the columns radio, gain, min_dbm, max_dbm or weight for some nodes,
            which may be the file of positions. Or a `Hardware` for each, by index or name.
        installed: The saved plan that the network runs now, or its names and tx_dbm alone. No node
            then sends less than it does there.

    Returns:
        An Instance with the nodes in the file's order, labelled with the file's name. Each guess
        that could be wrong is issued as a UserWarning.

    Raises:
        InputError: The file is broken, ambiguous or too large. The message names the place and
            what settles it.
        ImportError: The format needs the extra `gis`.
        OSError: The file cannot be opened.
    """
    options = Options(
        exponent, max_range, xy, latlon, name, costs, instance, skip_blank, decimal, encoding,
        links, sheet, layer, radio, margin, sensitivity, minimise, reference_loss, sent_dbm,
        min_pdr, positions, leaves, leaves_where, delivery, hardware, installed,
    )  # fmt: skip
    reading = load(path, options)
    for warning in reading.warnings:
        warnings.warn(warning, stacklevel=2)
    return reading.instance


@without_garbage_collection()
def load(path: str | os.PathLike[str], options: Options) -> Reading:
    try:
        return _load(Source.open(path), options)
    except MemoryError:
        pass  # and so let go of what was read
    raise InputError(f"{path}: the file is too large for the memory that there is")


def _load(source: Source, options: Options) -> Reading:
    for_positions = None
    sought: HeaderTest | None = None
    if options.positions is not None:
        options, for_positions = options.split_by_file(source.data.startswith((ZIP, OLD_WORKBOOK)))
        sought = link_columns
    elif options.has_hardware_in(source.path):
        sought = _network_columns
    content = None
    try:
        content = reserving_hardware(read_content(source, options, sought), options)
        meaning = _meaning(source, content, options)
    except InputError as error:
        if not (options.position_columns or _names_a_network(content) or BROKEN in str(error)):
            refuse_mesh_map(source)
        refuse_likely_format(source)
        raise
    source.text = ""  # the table has its own copy, and a large list needs the memory
    network, found, assumed = make_network(source, meaning, options)
    placed = None
    if isinstance(meaning, Nodes):
        placed = NodeRows(meaning.table, np.arange(network.n, dtype=np.int32))
    elif for_positions:
        network, placed = add_positions(source, network, options, for_positions)
    network = add_installed(source, add_hardware(source, network, options, placed), options)
    count = f"{network.n:,} {'node' if network.n == 1 else 'nodes'}"
    description = "; ".join([f"{source.title}: {count}", found, *source.remarks])
    return Reading(instance_of(network), description, source.warnings, assumed)


def _network_columns(headers: list[str]) -> list[int]:
    return position_roles(headers) or link_columns(headers)


def _names_a_network(content: Table | Matrix | None) -> bool:
    """Whether positions or links were found, so that an error about them is the one to report."""
    if not isinstance(content, Table):
        return content is not None
    return bool(content.position or _network_columns(content.headers))


def _meaning(source: Source, content: Table | Matrix, options: Options) -> Nodes | Links | Matrix:
    if isinstance(content, Matrix):
        if options.position_columns or options.link_columns or options.name is not None:
            raise source.error(
                "this is a matrix, so --xy, --latlon, --links and --name do not apply"
            )
        return content
    if len(content) > limits.MAX_NODES:
        raise source.too_many_nodes()
    if columns := find_links(content, options):
        if options.name is not None:
            raise source.error("these are links, so --name does not apply")
        return read_links(content, columns, options)
    advice = None if options.position_columns else matrix_advice(content) or links_advice(content)
    if options.costs:
        raise source.error(
            "--costs needs a square matrix, or links whose columns are headed from, to and cost; "
            + (advice or "--links FROM,TO,VALUE names others")
        )
    try:
        nodes = read_nodes(content, options)
    except InputError as error:
        if advice is None:
            raise
        fault = str(error).removeprefix(source.title).lstrip(":, ")
        if ADVICE not in fault:  # any other advice would make nodes of these rows
            fault = fault.partition("; ")[0]
        raise source.error(f"{advice}. As positions, they cannot be read: {fault}") from None
    if advice:
        source.warn(f"the rows are read as positions; {advice}")
    return nodes
