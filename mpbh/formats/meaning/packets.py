"""The rows of a log of packets that tell of no link: relayed packets and broadcasts."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from mpbh.errors import InputError
from mpbh.formats.cells.vocabulary import words_of
from mpbh.formats.meaning.values import column_values
from mpbh.formats.tables.table import Table
from mpbh.support.arrays import Flags, Floats, Indices

# Addresses with all bits set, Meshtastic's ^all, and IPv6's multicast.
_BROADCAST = re.compile(
    r"(?i)(0x|!)?ff([:.-]?ff)+|255(\.255){3}|\^all|<?b(road)?cast>?|ff0[1-5]::.*"
    r"|4\W?294\W?967\W?295(e\+0?9)?"  # also as spreadsheets write it
)
# These name real nodes in some networks, but a real node sends too.
_SHORT_BROADCAST = re.compile(
    r"(?i)255|(0x)?(ff|fff[b-e])|6553[1-4]|-1|\*|all"
    r"|(\d+\.){3}255|2(2[4-9]|3\d)(\.\d+){3}"  # a subnet's broadcast, and IPv4's multicast
)

# These match a header's words, joined by spaces.
_RELAY_COUNT = re.compile(r"hops? ?away|(num |n )?(relays|repeaters)|relay count|path ?len(gth)?")
_HOP_COUNT = re.compile(r"(num |n |number of )?hops?( ?(count|cnt|taken|used))?")
_RELAY_FLAG = re.compile(r"(is |was )?(relayed|forwarded|repeated)|via ?mqtt")
_DIRECT_FLAG = re.compile(r"(is |was |heard )?direct(ly)?")
_RELAY_NAMES = re.compile(
    r"via|path|route|(relay(ed|er)?|repeate[dr]|forwarde[dr]|(last|prev(ious)?) ?hop)"
    r"( (by|via|node|id|name))*"
)
_FIRST_HOP_LIMIT, _LAST_HOP_LIMIT = re.compile("hop ?start"), re.compile("hop ?limit")
_YES = {"1", "1.0", "true", "yes", "y"}
_NO = {"0", "0.0", "false", "no", "n"}
_BETWEEN_NAMES = re.compile(r"\s*(?:-*>|→|[,;|/\s])\s*")


def broadcast_addresses(names: Sequence[str], senders: Indices | None) -> Flags:
    """Which names are no nodes. `senders` is None where a row holds for both directions."""
    sends = np.ones(len(names), bool) if senders is None else np.bincount(senders, None, len(names))
    names = [name.removesuffix(".0") for name in names]
    found = [
        bool(_BROADCAST.fullmatch(name) or (not sent and _SHORT_BROADCAST.fullmatch(name)))
        for name, sent in zip(names, sends.tolist(), strict=True)
    ]
    if "65535" in names and "65534" not in names and "65536" not in names:
        found[names.index("65535")] = True  # since the nodes are not simply numbered that far
    return np.array(found)


def relayed_rows(table: Table, names: Sequence[str], ends: Indices) -> Iterator[tuple[int, Flags]]:
    """Each column that shows packets to have come through other nodes, and those rows.

    `ends` has the sender and the receiver of each row.
    """
    apart = ends[:, 0] != ends[:, 1]
    headers = [" ".join(words_of(header.rpartition(".")[2])) for header in table.headers]
    limit = next((j for j, text in enumerate(headers) if _LAST_HOP_LIMIT.fullmatch(text)), None)
    for column, header in enumerate(headers):
        if _RELAY_FLAG.fullmatch(header) or _DIRECT_FLAG.fullmatch(header):
            words = _YES if _RELAY_FLAG.fullmatch(header) else _NO
            yield column, np.array([cell.lower() in words for cell in table.column(column)])
        elif _RELAY_NAMES.fullmatch(header):
            yield column, _name_a_third_node(table.column(column), names, ends)
        elif _RELAY_COUNT.fullmatch(header):
            yield column, _counts(table, column) > 0
        elif _HOP_COUNT.fullmatch(header):
            hops = _counts(table, column)  # some stacks give a direct packet 0 hops, and some 1
            yield column, hops > (0 if (hops[apart] == 0).any() else 1)
        elif _FIRST_HOP_LIMIT.fullmatch(header) and limit is not None:
            # Meshtastic leaves out a limit that has fallen to 0.
            yield limit, _counts(table, column) > np.nan_to_num(_counts(table, limit))


def _name_a_third_node(cells: Sequence[str], names: Sequence[str], ends: Indices) -> Flags:
    """Which cells name a node other than their row's two ends, alone or in a path."""
    # Logs write 0 for "no relay", even where a node has that number.
    index = {name: v for v, name in enumerate(names) if name != "0"}
    named = {}
    for cell in set(cells):
        parts = [cell] if cell in index else _BETWEEN_NAMES.split(cell)
        named[cell] = {index[part] for part in parts if part in index}
    rows = zip(cells, ends.tolist(), strict=True)
    return np.array([not named[cell].issubset(pair) for cell, pair in rows])


def _counts(table: Table, column: int) -> Floats:
    """NaN for a cell that is no number, such as "direct" or "unknown"."""
    with suppress(InputError):
        return column_values(table, column, None)
    return np.array([float(c) if c.isdecimal() else np.nan for c in table.column(column)])
