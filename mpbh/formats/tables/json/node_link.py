"""Graphs as NetworkX, D3 and NetJSON write them: {"nodes": [...], "links": [...]}."""

from dataclasses import replace
from typing import Any

from mpbh.formats.cells.link_headers import end_columns
from mpbh.formats.source.file import Source
from mpbh.formats.tables.json.shapes import cell_of, json_table
from mpbh.formats.tables.table import Table

_NAME_KEYS = "id", "name", "label", "node_id", "key"


def links_key(value: Any) -> str | None:
    """Where a graph has its links; None for any other value."""
    if not isinstance(value, dict) or not isinstance(value.get("nodes"), list):
        return None
    return next(
        (k for k in ("links", "edges") if isinstance(value.get(k), list) and value[k]), None
    )


def link_table(source: Source, nodes: list[Any], links: list[Any]) -> Table:
    """The links, with the names of all nodes, of which some may have no link."""
    for link in links:
        if isinstance(link, dict):
            link.update({end: _name(link[end]) for end in ("source", "target") if end in link})
    table = json_table(source, links)
    ends = end_columns(table.headers) or range(min(2, len(table.headers)))
    used = {name for j in ends for name in table.column(j)}
    namings = [
        [_name(node.get(key) if isinstance(node, dict) else node) for node in nodes]
        for key in _NAME_KEYS
    ]
    namings = [names for names in namings if all(names) and len(set(names)) == len(nodes)]
    if namings and not used.isdisjoint(names := max(namings, key=lambda n: len(used & set(n)))):
        return replace(table, nodes=names)
    # Older writers give each end as its place in the list of nodes.
    places = list(map(str, range(len(nodes))))
    if not used <= set(places):
        source.warn("the links name none of the 'nodes', so only the linked nodes are read")
        return table
    names = namings[0] if namings else places
    for j in ends:
        table = table.with_cells(j, [names[int(place)] for place in table.column(j)])
    return replace(table, nodes=names)


def _name(value: Any) -> str:
    """NetworkX writes a node that is a tuple as a list."""
    return ",".join(map(cell_of, value)) if isinstance(value, list) else cell_of(value)
