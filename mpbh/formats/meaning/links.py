"""A table read as a list of links: from, to, and a value."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, compress, count
from typing import NamedTuple

import numpy as np

from mpbh.errors import InputError
from mpbh.formats.cells.link_headers import (
    DECIBELS,
    Measure,
    is_delivery_ratio,
    is_sending_power,
    is_snr,
    measure_of,
)
from mpbh.formats.cells.numerals import plain_numbers
from mpbh.formats.meaning.delivery import measured_ratios, read_channels, read_ratios
from mpbh.formats.meaning.packets import broadcast_addresses, relayed_rows
from mpbh.formats.meaning.values import (
    bare_values,
    column_values,
    doubt_direction,
    measure_for_radio,
    says_no_link,
    settled_measure,
    unit_in,
)
from mpbh.formats.options import Options
from mpbh.formats.source import limits
from mpbh.formats.source.file import Source, and_more, listed, quoted
from mpbh.formats.tables.table import Matrix, Table
from mpbh.model.links.rows import ends_of_keys, group_means, grouped, pair_keys
from mpbh.support.arrays import Flags, Floats, Indices

_WHOLE_WITH_POINT = re.compile(r"\d{1,15}\.\d{1,20}(e\+?\d\d?)?")


class Pairs(NamedTuple):
    """The ordered pairs of different nodes that have a row, by sender and then by receiver."""

    ends: Indices  # m × 2
    means: Floats  # of each pair's values; NaN where it has none
    ratios: Floats | None  # the measured delivery ratios


@dataclass(frozen=True)
class Links:
    """One entry for each row that tells of a link, so a pair may come many times, either way."""

    names: list[str]
    senders: Indices
    receivers: Indices
    values: Floats  # NaN where the row has none
    rows: Indices  # of the table
    measure: Measure
    title: str  # of the column of values
    table: Table
    decimal: str | None

    @property
    def undirected(self) -> bool:
        """Whether the file says that each row holds for both directions."""
        return self.table.directed is False

    def place(self, entry: int) -> str:
        return self.table.place(self.rows[entry])

    def only(self, keep: Flags) -> "Links":
        arrays = "senders", "receivers", "values", "rows"
        return replace(self, **{name: getattr(self, name)[keep] for name in arrays})

    def delivery(self, options: Options) -> Floats | None:
        """Each entry's delivery ratio, if the table has a column of them that can be used."""
        table, source = self.table, self.table.source
        column = next((j for j, text in enumerate(table.headers) if is_delivery_ratio(text)), None)
        if column is None:
            if option := options.demand_on_ratios:
                raise source.error(f"{option} needs a column of delivery ratios, headed PDR or PRR")
            return None
        try:
            return read_ratios(table, column, self.decimal)[self.rows]
        except InputError as error:
            if options.demand_on_ratios:
                raise
            source.warnings.append(f"{error}; so the delivery ratios are not used")
            return None

    def pairs(self, values: Floats, ratios: Floats | None) -> Pairs:
        """From a value, and perhaps a delivery ratio, for each entry."""
        n, entries = (
            len(self.names),
            np.flatnonzero(self.senders != self.receivers).astype(np.int32),
        )
        keys = pair_keys(n, self.senders[entries], self.receivers[entries])
        if self.undirected:
            keys = np.append(keys, pair_keys(n, self.receivers[entries], self.senders[entries]))
            entries = np.tile(entries, 2)
        keys, pair = grouped(keys)
        ends = ends_of_keys(n, keys)
        del keys
        if ratios is not None:
            ratios = ratios[entries]
            ratios[np.isnan(ratios) & np.isnan(values)[entries]] = 0  # nothing was heard
            if (channels := read_channels(self.table)) is not None:
                channels = channels[self.rows[entries]]
                self.table.source.remarks.append(
                    "a row that is missing on a channel counts as lost"
                )
            ratios = measured_ratios(ends[:, 0], pair, ratios, channels)
        return Pairs(ends, group_means(pair, values[entries]), ratios)


def note_left_out(source: Source, count: int, min_pdr: float) -> None:
    pairs = "1 pair" if count == 1 else f"{count:,} pairs"
    source.remarks.append(f"{pairs} left out for a delivery ratio under {min_pdr:g}")


def read_links(table: Table, columns: Sequence[int], options: Options) -> Links:
    source, column = table.source, columns[2]
    names, ends = _ends(table, columns[:2])
    _check_counts(table, len(names))
    senders, receivers = ends.T
    title, unit = table.title(column), unit_in(table.sample(column))
    values = column_values(table, column, options.decimal_mark)
    header = table.headers[column] or row_label(table, columns[0])
    measure = settled_measure(header, unit, np.where(senders != receivers, values, np.nan))
    if measure is None and options.radio is not None:
        measure = measure_for_radio(source, title, values)
    elif measure is None:
        measure = Measure.COST
        if options.measured:
            doubt_direction(source, title, values, options)
        else:
            source.warn(
                f"{title} is minimised as a cost, which is wrong if higher is better; "
                "--costs confirms it"
            )
    if measure in (Measure.COST, Measure.LENGTH) and np.isnan(values).any():
        _warn_of_blanks(table, column, values, senders != receivers)
    if table.directed and measure not in DECIBELS:
        source.warn("the graph is directed, but each link is taken to work both ways")
    source.remarks.append(f"links from {', '.join(map(table.title, columns))}")
    rows = np.arange(len(table), dtype=np.int32)
    links = _without_broadcasts(
        Links(names, senders, receivers, values, rows, measure, title, table, options.decimal_mark)
    )
    if measure in DECIBELS:
        links = _without_relayed(links, names, ends)
    if measure is Measure.GAIN:
        _compare_sending_power(table, columns, sending_power(links, options))
        _warn_of_noise(links)
    return links


def sending_power(measured: Links | Matrix, options: Options) -> float:
    """The dBm at which the survey was sent: as the user says, or else the file, or else 0."""
    stated = measured.table.sent_dbm if isinstance(measured, Links) else None
    return (stated if options.sent_dbm is None else options.sent_dbm) or 0.0


def _without_broadcasts(links: Links) -> Links:
    one_way = links.measure in DECIBELS and not links.undirected
    is_broadcast = broadcast_addresses(links.names, links.senders if one_way else None)
    if not is_broadcast.any():
        return links
    addresses = listed(list(compress(links.names, is_broadcast)))
    skipped = is_broadcast[links.senders] | is_broadcast[links.receivers]
    links = _without(links, skipped, f"a broadcast address ({addresses}) is no node")
    index = np.cumsum(~is_broadcast, dtype=np.int32) - 1
    names = list(compress(links.names, ~is_broadcast))
    return replace(
        links, names=names, senders=index[links.senders], receivers=index[links.receivers]
    )


def _without_relayed(links: Links, names: Sequence[str], ends: Indices) -> Links:
    for column, relayed in relayed_rows(links.table, names, ends):
        reason = f"{links.table.title(column)} shows a relayed packet, which measured another link"
        links = _without(links, relayed[links.rows], reason)
    return links


def _without(links: Links, skipped: Flags, reason: str) -> Links:
    source = links.table.source
    if not skipped.any():
        return links
    if skipped.all():
        raise source.error(f"no row is left that names a sender and a node that heard it: {reason}")
    place = and_more(links.place(int(skipped.argmax())), int(skipped.sum()))
    source.warn(f"skipped, because {reason}", place)
    return links.only(~skipped)


def _warn_of_noise(links: Links) -> None:
    """An RSSI is the signal and the noise together, and LoRa receives far below the noise."""
    table = links.table
    for column in (j for j, header in enumerate(table.headers) if is_snr(header)):
        with suppress(InputError):  # the links do not depend on this column
            snr = column_values(table, column, links.decimal)[links.rows]
            if (noisy := np.flatnonzero((snr < 0) & (links.values < 0))).size:
                table.source.warn(
                    f"{table.title(column)} is negative, so {links.title} is mostly noise, and "
                    f"levels planned from it are up to {-snr[noisy].min():.3g} dB too low; add "
                    "each negative SNR to its RSSI, and give that column without the SNR",
                    and_more(links.place(noisy[0]), noisy.size),
                )
                return


def row_label(table: Table, first_end: int) -> str:
    """The word that begins every row, as "gain" does for TOSSIM, if it names a measure."""
    words = set(table.sample(0)) if first_end else set()
    return word if len(words) == 1 and measure_of(word := words.pop()) else ""


def _ends(table: Table, columns: Sequence[int]) -> tuple[list[str], Indices]:
    """The names in the order of their first mention, and each row's two nodes."""
    spelt: dict[str, int] = defaultdict(count().__next__)
    parts = []
    for mentions in chain(
        [table.nodes],
        (
            chain.from_iterable(zip(*sides, strict=True))
            for sides in zip(*map(table.in_pieces, columns), strict=True)
        ),
    ):
        parts.append(np.fromiter(map(spelt.__getitem__, mentions), np.int32))
        if len(spelt) > limits.MAX_LIST_NODES:
            raise table.source.too_many("nodes in a list of links", limits.MAX_LIST_NODES)
    ends = np.concatenate(parts[1:]).reshape(-1, 2)
    if "" in spelt:
        row = int((ends == spelt[""]).any(axis=1).argmax())
        raise table.error("a link needs a name at each end", row)

    names = [unicodedata.normalize("NFC", name) for name in spelt]
    if table.is_unlabelled:  # as NumPy saves them: 1.000e+00
        names = [_without_point(name) for name in names]
    index = {name: v for v, name in enumerate(dict.fromkeys(names))}
    spellings: dict[str, str] = {}
    for name in index:
        if (other := spellings.setdefault(_loosely(name), name)) != name:
            table.source.warn(f"{quoted(other)} and {quoted(name)} are read as two nodes")
    return list(index), np.array([index[name] for name in names], np.int32)[ends]


def _without_point(name: str) -> str:
    whole = _WHOLE_WITH_POINT.fullmatch(name) and float(name).is_integer()
    return str(int(float(name))) if whole else name


def _loosely(name: str) -> str:
    return _without_point(unicodedata.normalize("NFKC", name)).casefold().rstrip(".").lstrip("0")


def _check_counts(table: Table, n: int) -> None:
    if table.announced and sorted(table.announced) not in (
        [n],
        [len(table)],
        sorted([n, len(table)]),
    ):
        raise table.source.error(
            f"the file announces {' and '.join(map(str, table.announced))}, but holds "
            f"{len(table):,} links between {n:,} nodes"
        )


def _warn_of_blanks(table: Table, column: int, values: Floats, apart: Flags) -> None:
    cells = table.column(column)
    blank = np.flatnonzero(np.isnan(values) & apart).tolist()
    if rows := [row for row in blank if not says_no_link(cells[row])]:
        doubt = f"{table.title(column)} has no value, so there is no such link; inf says so too"
        table.source.warn(doubt, and_more(table.place(rows[0]), len(rows)))


def _compare_sending_power(table: Table, used: Sequence[int], sent_dbm: float) -> None:
    for j, header in enumerate(table.headers):
        if j in used or not is_sending_power(header):
            continue
        cells = list(dict.fromkeys(table.column(j)))
        powers = plain_numbers(bare_values(cells, unit_in(cells)))
        if powers is None or (powers[~np.isnan(powers)] != sent_dbm).any():
            advice = "--sent-dbm gives another power"
            if len(cells) > 1:
                advice = "a column of losses can allow for several powers"
            table.source.warn(
                f"{table.title(j)} is not used, and every row counts as sent at {sent_dbm:g} dBm; "
                + advice
            )
