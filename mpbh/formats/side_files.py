"""The files that add to a network: those of --positions, --hardware and --installed."""

import os
from dataclasses import replace

from mpbh.errors import InputError
from mpbh.formats.cells.hardware_headers import hardware_columns
from mpbh.formats.cells.link_headers import link_columns
from mpbh.formats.cells.vocabulary import position_roles
from mpbh.formats.detection import read_content, read_table
from mpbh.formats.meaning.hardware import with_hardware
from mpbh.formats.meaning.installed import with_installed
from mpbh.formats.meaning.leaves import rows_where
from mpbh.formats.meaning.link_columns import find_links
from mpbh.formats.meaning.node_rows import NodeRows
from mpbh.formats.meaning.positions.placement import read_placement
from mpbh.formats.meaning.tree import plan_table
from mpbh.formats.networks import with_leaves
from mpbh.formats.options import Options
from mpbh.formats.source.file import Source
from mpbh.formats.source.kinds import refuse_likely_format
from mpbh.formats.tables.table import Matrix, Table
from mpbh.model.hardware import HardwareTable
from mpbh.model.network import Network


def reserving_hardware(content: Table | Matrix, options: Options) -> Table | Matrix:
    """Marks the columns of hardware, if --hardware names this file too."""
    if isinstance(content, Table) and options.has_hardware_in(content.source.path):
        return replace(content, reserved=hardware_columns(content.headers))
    return content


def add_positions(
    source: Source, network: Network, options: Options, own: Options
) -> tuple[Network, NodeRows]:
    """`own` has the options that apply to the file of positions."""
    assert options.positions is not None
    file = Source.open(options.positions)
    try:
        table = reserving_hardware(read_content(file, own, position_roles), options)
        if not isinstance(table, Table):
            raise file.error("--positions needs a row for each node, but this is a matrix")
        if find_links(table, own):
            raise file.error("--positions needs a row for each node, but these are links")
        placement, rows, found = read_placement(table, network.nodes.given_names, network.n, own)
        leaves = rows.node[rows_where(rows.table, own.leaf_conditions)]
    except InputError:
        refuse_likely_format(file)
        raise
    _report(source, "positions", file, found)
    network = replace(network, display_placement=placement)
    return with_leaves(network, leaves[leaves >= 0].tolist()), rows


def add_hardware(
    source: Source, network: Network, options: Options, placed: NodeRows | None
) -> Network:
    """`placed` is the table of positions, whose rows are already matched to the nodes."""
    if (given := options.hardware) is None or network.radio is None:
        return network
    if not isinstance(given, str | os.PathLike):
        return replace(network, hardware=HardwareTable.of(given, network.nodes, network.radio))
    if placed is not None and _holds_hardware(placed.table, options):
        table, node_of_row = placed
    else:
        table, node_of_row = read_table(Source.open(given), options, _hardware_header), None
    network, found = with_hardware(network, table, node_of_row, options.decimal_mark)
    _report(source, "hardware", table.source, found)
    return network


def add_installed(source: Source, network: Network, options: Options) -> Network:
    if options.installed is None:
        return network
    table = plan_table(Source.open(options.installed), options.encoding, network.names)
    network, found = with_installed(network, table)
    _report(source, "installed nodes", table.source, found)
    return network


def _holds_hardware(positions: Table, options: Options) -> bool:
    on_another_sheet = positions.source.line_word == "row" and not positions.reserved
    return options.has_hardware_in(positions.source.path) and not on_another_sheet


def _hardware_header(headers: list[str]) -> list[int]:
    """A survey may have a column of gains too."""
    return [] if link_columns(headers) else hardware_columns(headers)


def _report(source: Source, what: str, file: Source, found: str) -> None:
    """Move what is to be said of this file to the network's own `source`."""
    source.remarks.append(f"{what} from {file.title}: {found}")
    if file is not source:
        source.remarks += file.remarks
        source.warnings += file.warnings
        file.remarks, file.warnings = [], []
