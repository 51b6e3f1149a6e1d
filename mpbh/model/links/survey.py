"""Links given as a survey: a measured loss, and perhaps a delivery ratio, for each direction."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from mpbh._core.model.costs import Costs
from mpbh.errors import InputError
from mpbh.model.delivery import (
    SHARE_TOLERANCE,
    Curve,
    load_libraries,
    relay_groups,
    weak_links_to_admit,
)
from mpbh.model.links.base import Links
from mpbh.model.links.rows import Rows, group_means, grouped, pair_keys, valid_ends, valid_values
from mpbh.model.transmitters import Steps, Transmitters
from mpbh.support.arrays import Flags, Floats, Indices, read_only
from mpbh.support.validation import float_array, real_number


@dataclass(frozen=True, eq=False)
class Survey(Links):
    # The loss in dB from each sender to each node that hears it. With `min_pdr`, a direction that
    # was listed as unheard has a row too, at inf dB, as its ratio counts against the way back.
    rows: Rows
    ratios: Floats | None = None  # by row; NaN where none was measured
    sent_dbm: float = 0.0
    min_pdr: float | None = None  # no link has a lower measured ratio, either way
    delivery: float | None = None  # the expected ratio that a link must have, both ways
    # The weak links that are used all the same, as two rows of nodes. `admitting` finds them.
    admitted: Indices = field(default_factory=lambda: np.empty((2, 0), np.int32))

    @classmethod
    def of(
        cls,
        ends: object,
        losses: object,
        n: object,
        ratios: object,
        sent_dbm: object,
        min_pdr: object,
        delivery: object,
    ) -> "Survey":
        """A direction that is listed several times has the means of its rows."""
        pairs, count = valid_ends(ends, n)
        values = valid_values(losses, "losses", len(pairs), "negative, which would be a gain")
        keys, row = grouped(pair_keys(count, *pairs.T))
        values = np.nan_to_num(group_means(row, values), copy=False, nan=np.inf)
        shares = None if ratios is None else group_means(row, _valid_ratios(ratios, len(pairs)))
        rows = Rows.of_keys(count, keys, values)
        apart = np.not_equal(*rows.ends.T)
        heard = apart & (values < np.inf)
        kept = heard if min_pdr is None else apart
        if shares is not None:
            shares = None if np.isnan(shares[heard]).all() else read_only(shares[kept])
        survey = cls(
            rows.keeping(kept),
            shares,
            real_number(sent_dbm, "sent_dbm", -300, 300),
            _valid_demand(min_pdr, "min_pdr", shares),
            _valid_demand(delivery, "delivery", shares),
        )
        if survey.delivery is not None:
            load_libraries()
        return survey

    @property
    def n(self) -> int:
        return self.rows.n

    @property
    def arguments(self) -> dict[str, Any]:
        rows = {"kind": "survey", "values": self.rows.values, "ends": self.rows.ends, "n": self.n}
        demands = {"min_pdr": self.min_pdr, "delivery": self.delivery}
        return rows | {"ratios": self.ratios, "sent_dbm": self.sent_dbm} | demands

    def identity(self) -> tuple[str, tuple[int, ...], Iterator[Floats]]:
        """The ratios change no W unless a delivery is demanded, so only then do they count."""
        if self.delivery is None or self.ratios is None:
            return self._reliable_rows.identity("losses", "survey")
        demands = np.array([self.sent_dbm, self.min_pdr or 0, self.delivery])
        ends, ratios = self.rows.ends.astype(float), np.nan_to_num(self.ratios, nan=-1)
        return "survey", (self.n, len(ends)), iter([ends, self.rows.values, ratios, demands])

    @cached_property
    def square(self) -> Floats | None:
        return self._reliable_rows.square()

    def losses(self, tails: Indices, heads: Indices) -> Floats:
        losses: Floats = np.append(self.rows.values, np.inf)[self.rows.find(tails, heads)]
        return losses

    @cached_property
    def curve(self) -> Curve | None:
        if self.ratios is None:
            return None
        known = ~np.isnan(self.ratios) & (self.rows.values < np.inf)
        return Curve.fitted(self.sent_dbm - self.rows.values[known], self.ratios[known])

    def expected_ratios(self, tails: Indices, heads: Indices, radiated_dbm: Floats) -> Floats:
        """From each tail to its head. `radiated_dbm` includes the gains of both antennas."""
        assert self.curve is not None and self.ratios is not None
        rows = self.rows.find(tails, heads)
        expected = np.fmin(self.ratios[rows], self.curve.at(radiated_dbm - self.rows.values[rows]))
        return np.where(rows < 0, 0, expected)

    def costs(self, transmitters: Transmitters | None, is_leaf: Flags) -> Costs:
        assert transmitters is not None
        ends, steps, _ = self._steps(transmitters)
        if self.admitted.size:
            links = pair_keys(self.n, *ends).searchsorted(pair_keys(self.n, *self.admitted))
            steps[:, links] = transmitters.highest[self.admitted]
        return transmitters.link_costs(ends, steps, is_leaf)

    def admitting(self, transmitters: Transmitters, is_leaf: Flags, roots: Indices) -> "Survey":
        """With the weak links without which some nodes have no route to these roots."""
        ends, steps, keeps_margin = self._steps(transmitters)
        strong = transmitters.closes(steps)
        weak = ends[:, keeps_margin & ~strong]
        full = transmitters.dbm[transmitters.highest[weak]] + transmitters.gain[weak].sum(axis=0)
        ratios = np.minimum(
            self.expected_ratios(weak[0], weak[1], full[0]),
            self.expected_ratios(weak[1], weak[0], full[1]),
        )
        chosen = weak_links_to_admit(ends[:, strong], weak, ratios, is_leaf, roots)
        return replace(self, admitted=weak[:, chosen])

    def limits_in_the_way(self, transmitters: Transmitters, is_leaf: Flags) -> Indices:
        """The nodes whose `max_dbm` forbids a link that could take the place of a weak one."""
        if (table := transmitters.hardware) is None:
            return np.empty(0, np.int32)
        lifted = replace(transmitters, hardware=table._replace(max_dbm=np.full(self.n, np.inf)))
        ends, steps, _ = self._steps(lifted)
        too_high = steps > transmitters.highest[ends]
        group = relay_groups(ends[:, ~too_high.any(axis=0)], is_leaf)
        # A leaf is a group of its own, but needs no further link once it has a relay.
        to_relay = ~too_high.any(axis=0) & ~is_leaf[ends[::-1]]
        served = is_leaf & np.isin(np.arange(self.n), ends[to_relay])
        useful = np.not_equal(*group[ends]) & ~served[ends].any(axis=0) & ~is_leaf[ends].all(axis=0)
        return np.unique(ends[too_high & useful & lifted.closes(steps)])

    def _steps(self, transmitters: Transmitters) -> tuple[Indices, Steps, Flags]:
        """The pairs that are heard both ways, their steps, and which keep the margin."""
        forth = np.flatnonzero(np.less(*self.rows.ends.T) & self.heard_both_ways & self.reliable)
        rows, ends = np.stack([forth, self.rows.back[forth]]), self.rows.ends[forth].T
        losses = self.rows.values[rows]
        steps = transmitters.steps_to_bridge(ends, losses.max(axis=0))
        keeps_margin = transmitters.closes(steps)
        if self.delivery is not None and self.curve is not None and self.ratios is not None:
            gain = transmitters.gain[ends].sum(axis=0)
            needed = self.curve.least_rssi(self.delivery) + losses - gain
            needed[self.ratios[rows] < self.delivery - SHARE_TOLERANCE] = np.inf
            steps = np.maximum(steps, transmitters.steps_to_send(ends, needed))
        return ends, steps, keeps_margin

    @property
    def heard_both_ways(self) -> Flags:
        """By row."""
        heard, back = self.rows.values < np.inf, self.rows.back
        both: Flags = heard & heard[back] & (back >= 0)
        return both

    @property
    def reliable(self) -> Flags:
        """By row: whether neither direction falls short of `min_pdr`."""
        if not self.min_pdr or self.ratios is None:
            return np.ones(len(self.rows.values), bool)
        good, back = self.ratios >= self.min_pdr - SHARE_TOLERANCE, self.rows.back
        reliable: Flags = good & (good[back] | (back < 0))
        return reliable

    @property
    def _reliable_rows(self) -> Rows:
        return self.rows.keeping(self.reliable & (self.rows.values < np.inf))


def _valid_demand(share: object, name: str, ratios: Floats | None) -> float | None:
    if share is not None and ratios is None:
        raise InputError(f"{name} needs a survey with delivery ratios")
    return None if share is None else real_number(share, f"{name}, a share such as 0.9,", most=1)


def _valid_ratios(given: object, rows: int) -> Floats:
    ratios = float_array(given, "delivery_ratios")
    if ratios.shape != (rows,):
        raise InputError(
            f"delivery_ratios has shape {ratios.shape}, but there are {rows:,} rows of ends"
        )
    if (outside := (ratios < 0) | (ratios > 1)).any():
        row = outside.argmax()
        raise InputError(f"delivery_ratios[{row}] is {ratios[row]:g}, not a share from 0 to 1")
    return ratios
