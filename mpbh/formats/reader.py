"""`read`: from a file to an Instance."""

import os
import warnings
from dataclasses import dataclass

from mpbh.errors import InputError
from mpbh.formats.cells.link_headers import Measure
from mpbh.formats.detection import read_content
from mpbh.formats.meaning.costs import as_costs
from mpbh.formats.meaning.link_columns import find_links, links_advice
from mpbh.formats.meaning.links import Links, read_links
from mpbh.formats.meaning.matrix_layout import matrix_advice
from mpbh.formats.meaning.positions.columns import ADVICE
from mpbh.formats.meaning.positions.nodes import Nodes, read_nodes
from mpbh.formats.options import Columns, Options
from mpbh.formats.source import limits
from mpbh.formats.source.file import Source, without_garbage_collection
from mpbh.formats.source.kinds import refuse_likely_format
from mpbh.formats.tables.table import Matrix, Table
from mpbh.instance import Instance


@dataclass(frozen=True)
class Reading:
    instance: Instance
    description: str  # one line: what was read, and from which columns
    warnings: list[str]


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
) -> Instance:
    """The network in a file of positions, a list of links or a matrix of costs.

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
        skip_blank: Leave out rows that have no position, with a warning, instead of refusing them.
        decimal: "point" or "comma": the decimal mark, where 1,234 could be read two ways.
        encoding: That of a text or a shapefile, such as "cp1251", unless Unicode or Windows-1252.
        links: The three columns of a list of links: from, to, and the cost.
        sheet: The sheet of a workbook, by name or number. By default the one that holds a network.
        layer: The layer of a GIS file or the folder of a KML file, by name or number.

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
        links, sheet, layer,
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
    try:
        network = _meaning(source, read_content(source, options), options)
    except InputError:
        refuse_likely_format(source)
        raise
    if not isinstance(network, Nodes):
        network = as_costs(source, network)
    try:
        instance, found = _instance(network, options, _label(source, options))
    except InputError as error:
        raise source.error(str(error)) from None
    count = f"{instance.n:,} {'node' if instance.n == 1 else 'nodes'}"
    description = "; ".join([f"{source.title}: {count}", found, *source.remarks])
    return Reading(instance, description, source.warnings)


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


def _instance(network: Matrix | Nodes, options: Options, label: str) -> tuple[Instance, str]:
    lengths = isinstance(network, Nodes) or network.measure is Measure.LENGTH
    exponent = options.exponent or (2.0 if lengths else 1.0)
    model = exponent, options.max_range, network.names
    if isinstance(network, Matrix):
        found = "a matrix of " + (
            "costs" if exponent == 1 else f"lengths, to the power {exponent:g}"
        )
        return Instance.from_costs(network.values, *model, label=label), found
    if network.latlon:
        lat, lon = network.values.T
        return Instance.from_latlon(lat, lon, *model, label=label), network.description
    return Instance.from_points(network.values, *model, label=label), network.description


def _label(source: Source, options: Options) -> str:
    stem = source.path.stem.encode(errors="replace").decode()
    return stem if options.instance is None else f"{stem}-{options.instance}"
