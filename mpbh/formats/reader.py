"""`read`: from a file to an Instance."""

import os
import warnings
from dataclasses import dataclass

from mpbh.errors import InputError
from mpbh.formats.cells.vocabulary import link_columns, position_roles
from mpbh.formats.detection import read_content
from mpbh.formats.meaning.links import link_matrix
from mpbh.formats.meaning.matrix import Matrix
from mpbh.formats.meaning.positions.nodes import Nodes, read_nodes
from mpbh.formats.options import Columns, Options
from mpbh.formats.source.file import Source, without_garbage_collection
from mpbh.formats.tables.table import Table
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
) -> Instance:
    """The network in a file of delimited text, JSON, GeoJSON, OR-Library or TSPLIB.

    The keywords are the command line's options. `xy`, `latlon` and `name` give columns by header
    or by number from 1, as in "east,north" or (2, 3). `exponent` is 2 for lengths and 1 for costs
    unless given. `costs` says that the file is a matrix or a list of links.

    Raises InputError for a broken or ambiguous file. Lesser doubts become warnings.
    """
    options = Options(
        exponent, max_range, xy, latlon, name, costs, instance, skip_blank, decimal, encoding
    )
    reading = load(path, options)
    for warning in reading.warnings:
        warnings.warn(warning, stacklevel=2)
    return reading.instance


@without_garbage_collection()
def load(path: str | os.PathLike[str], options: Options) -> Reading:
    source = Source.open(path, options.encoding)
    content = read_content(source, options)
    if isinstance(content, Table) and not options.position_columns:
        links = link_columns(content.headers)
        if links and (options.costs or not (content.position or position_roles(content.headers))):
            content = link_matrix(content, links, options.decimal_mark)
    if isinstance(content, Matrix):
        if options.position_columns or options.name is not None:
            raise source.error("this is a matrix, so --xy, --latlon and --name do not apply")
        network: Matrix | Nodes = content
    elif options.costs:
        raise source.error("--costs needs a square matrix, or the columns from, to and cost")
    else:
        network = read_nodes(content, options)
    try:
        instance, found = _instance(network, options, _label(source, options))
    except InputError as error:
        raise source.error(str(error)) from None
    count = f"{instance.n:,} {'node' if instance.n == 1 else 'nodes'}"
    description = "; ".join([f"{source.path}: {count}", found, *source.remarks])
    return Reading(instance, description, source.warnings)


def _instance(network: Matrix | Nodes, options: Options, label: str) -> tuple[Instance, str]:
    lengths = isinstance(network, Nodes) or network.lengths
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
