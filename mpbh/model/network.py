"""A network: its nodes, its links and their hardware. `Instance` is its public face."""

import hashlib
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from mpbh._core.model.costs import Costs
from mpbh.errors import InputError
from mpbh.model.hardware import HardwareTable, Installed
from mpbh.model.links import CostList, CostMatrix, Links, LossMatrix, Points, Survey
from mpbh.model.nodes import Nodes, Placement
from mpbh.model.radio import Radio
from mpbh.model.transmitters import Transmitters
from mpbh.support.arrays import Flags, Floats, Indices
from mpbh.support.validation import positive_number, real_number

_POSITIONS, _LOSSES = ("points", "latlon"), ("losses", "survey")


@dataclass(frozen=True, eq=False)
class Network:
    links: Links
    nodes: Nodes
    radio: Radio | None = None
    hardware: HardwareTable | None = None
    installed: Installed | None = None
    label: str = ""
    display_placement: Placement | None = None  # for pictures and maps only
    # For advice only: a list of costs or lengths as it was before the reader applied --min-pdr.
    unfiltered_links: Links | None = None

    @classmethod
    def of(
        cls,
        kind: str,
        values: Any,
        exponent: float = 1.0,
        max_range: float | None = None,
        names: Iterable[object] | None = None,
        label: str = "",
        radio: Radio | None = None,
        reference_loss: float | None = None,
        leaves: object = None,
        display_placement: Placement | None = None,
        hardware: object = None,
        installed: Installed | None = None,
        ends: object = None,
        n: object = None,
        ratios: object = None,
        sent_dbm: float = 0.0,
        min_pdr: float | None = None,
        delivery: float | None = None,
    ) -> "Network":
        """Checks what a user gives. Pickles hold these arguments by position, so add at the end."""
        if not isinstance(label, str):
            raise InputError(f"label must be text, not {type(label).__name__}")
        _check_radio(radio, required=kind in _LOSSES, has_hardware=hardware is not None)
        unlimited = max_range is None or (isinstance(max_range, float) and max_range == math.inf)
        model = (
            positive_number(exponent, "exponent"),
            None if unlimited else real_number(max_range, "max_range"),
        )
        reference_loss = _valid_reference_loss(
            reference_loss, radio if kind in _POSITIONS else None
        )
        links: Links
        if kind in _POSITIONS:
            links = Points.of(values, kind == "latlon", *model, reference_loss)
        elif kind == "survey":
            links = Survey.of(ends, values, n, ratios, sent_dbm, min_pdr, delivery)
        elif kind == "links":
            links = CostList.of(ends, values, n, *model)
        else:
            links = LossMatrix.of(values) if kind == "losses" else CostMatrix.of(values, *model)
        nodes = Nodes.of(links.n, names, leaves)
        table = hardware if isinstance(hardware, HardwareTable) else None
        if radio is not None and hardware is not None and table is None:
            table = HardwareTable.of(hardware, nodes, radio)
        return cls(links, nodes, radio, table, installed, label, display_placement)

    @property
    def arguments(self) -> dict[str, Any]:
        """The keywords with which `of` makes this network again."""
        links = self.links
        return links.arguments | {
            "exponent": links.exponent,
            "max_range": links.max_range,
            "names": self.nodes.given_names,
            "label": self.label,
            "radio": self.radio,
            "reference_loss": links.reference_loss,
            "leaves": self.nodes.leaves,
            "display_placement": self.display_placement,
            "hardware": self.hardware,
            "installed": self.installed,
        }

    def changed(self, **changes: Any) -> "Network":
        """A copy with other values for some keywords of `of`, which are checked."""
        return Network.of(**self.arguments | changes)

    @property
    def n(self) -> int:
        return self.nodes.n

    @property
    def names(self) -> tuple[str, ...]:
        return self.nodes.names

    @property
    def is_leaf(self) -> Flags:
        return self.nodes.is_leaf

    @property
    def placement(self) -> Placement | None:
        """Its own positions or, failing those, the ones that `--positions` gave."""
        if isinstance(links := self.links, Points):
            return Placement(links.coordinates, links.in_degrees)
        return self.display_placement

    @property
    def map_placement(self) -> Placement | None:
        """As `placement`, but in degrees for a projected network, whose reader adds those."""
        return self.display_placement or self.placement

    @property
    def survey(self) -> Survey | None:
        """The links, if they have measured delivery ratios."""
        links = self.links
        return links if isinstance(links, Survey) and links.ratios is not None else None

    @cached_property
    def transmitters(self) -> Transmitters | None:
        return None if self.radio is None else Transmitters(self.n, self.radio, self.hardware)

    @cached_property
    def costs(self) -> Costs:
        """What each link adds to W at each of its ends."""
        return self.links.costs(self.transmitters, self.is_leaf)

    @cached_property
    def needs(self) -> Costs:
        """What each link needs each end to send: mW with a radio, and else its cost."""
        radios = self.transmitters
        if radios is None or (radios.radio.minimise == "power" and (radios.weight == 1).all()):
            return self.costs
        return self.links.costs(replace(radios, radiated=True), self.is_leaf)

    def power_of(self, sent: Floats) -> Floats:
        """What each node adds to W by sending so much, in the unit of `needs`."""
        if (radios := self.transmitters) is None:
            return sent
        return np.where(sent > 0, radios.prices(np.arange(self.n), radios.steps_of(sent)), 0.0)

    def dbm_of(self, sent: Floats) -> Floats:
        """NaN without a radio, and for a node that sends nothing."""
        if (radios := self.transmitters) is None:
            return np.full(self.n, np.nan)
        return np.where(sent > 0, radios.dbm[radios.steps_of(sent)], np.nan)

    def margins(self, tails: Indices, heads: Indices, dbm: Floats) -> Floats:
        """By how many dB each tail, sending at `dbm`, exceeds the sensitivity of its head."""
        radios = self.transmitters
        assert radios is not None
        worse = np.maximum(self.links.losses(tails, heads), self.links.losses(heads, tails))
        margins = dbm + radios.gain[tails] + radios.gain[heads] - worse - radios.sensitivity[heads]
        return margins.round(11) + 0.0  # so that a plan says 16.7, and not 16.700000000000003

    def arriving_dbm(self, tails: Indices, heads: Indices, dbm: Floats) -> Floats:
        """How strongly each tail, sending at `dbm`, is received at its head."""
        radios = self.transmitters
        assert radios is not None
        return dbm + radios.gain[tails] + radios.gain[heads] - self.links.losses(tails, heads)

    def expected_ratios(self, tails: Indices, heads: Indices, dbm: Floats) -> Floats:
        """The share of its packets that each tail, sending at `dbm`, gets to its head, or NaN."""
        survey, radios = self.survey, self.transmitters
        if survey is None or radios is None:
            return np.full(len(tails), np.nan)
        return survey.expected_ratios(tails, heads, dbm + radios.gain[tails] + radios.gain[heads])

    def routed_to(self, gateways: Sequence[int]) -> "Network":
        """The network with the weak links that these gateways make it admit, if any."""
        survey, radios = self.survey, self.transmitters
        if survey is None or survey.delivery is None or radios is None:
            return self
        links = survey.admitting(radios, self.is_leaf, np.array(gateways, np.int32))
        return replace(self, links=links) if links.admitted.size else self

    @cached_property
    def key(self) -> str:
        """Archives rely on this: what a network does not use must not change its digest."""
        links, nodes = self.links, self.nodes
        kind, shape, blocks = links.identity()
        model = [kind, shape, links.exponent, links.max_range, nodes.given_names]
        if self.radio is not None or nodes.leaves:
            model += [self.radio and _unnamed(self.radio), links.reference_loss, nodes.leaves]
        columns: list[Any] = []
        if self.hardware is not None:
            model += [list(map(_unnamed, self.hardware.radios))]
            columns += self.hardware[1:]
        if self.installed is not None:
            model += [self.installed.gone]
            columns += [np.nan_to_num(self.installed.dbm, nan=np.inf), *self.installed[1:3]]
        digest = hashlib.sha256(json.dumps(model).encode())
        for part in blocks, columns:
            for values in part:
                digest.update(np.ascontiguousarray(values).ravel().data)
        return digest.hexdigest()[:32]


def _unnamed(radio: Radio) -> tuple[Any, ...]:
    return astuple(replace(radio, name=""))


def _check_radio(radio: object, required: bool, has_hardware: bool) -> None:
    if radio is None and has_hardware:
        raise InputError("hardware needs a radio, which serves the nodes that name none")
    if not isinstance(radio, Radio) and (radio is not None or required):
        raise InputError(
            'radio must be a Radio, such as mpbh.Radio.named("cc2420"), '
            f"not a {type(radio).__name__}"
        )


def _valid_reference_loss(given: object, radio_of_positions: Radio | None) -> float | None:
    if radio_of_positions is None:
        if given is not None:
            raise InputError("a reference loss applies only to positions with a radio")
        return None
    if given is None:
        return round(radio_of_positions._free_space_loss, 12)  # the key must not depend on libm
    return real_number(given, "the reference loss in dB")
