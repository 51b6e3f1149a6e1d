"""Radios, the nodes' hardware and the installed plan as the members of an instance's group."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mpbh.archive.members import Members, taken_from, within
from mpbh.model.hardware import HardwareTable, Installed
from mpbh.model.network import Network
from mpbh.model.radio import Radio

_RADIO_SETTINGS = "sensitivity", "margin", "frequency", "minimise"
_HARDWARE_COLUMNS = HardwareTable._fields[1:]


def radio_members(radio: Radio) -> Members:
    members: Members = {name: getattr(radio, name) for name in _RADIO_SETTINGS}
    members["levels"] = np.array(radio.levels)
    if radio.currents is not None:
        members["currents"] = np.array(radio.currents)
    return members


def radio_of(members: Members) -> Radio:
    settings = {name: members[name] for name in _RADIO_SETTINGS}
    return Radio(levels=members["levels"], currents=members.get("currents"), **settings)


def equipment_members(network: Network) -> Members:
    """The groups `hardware` and `installed`, if the network has them."""
    members: Members = {}
    if (table := network.hardware) is not None:
        members |= within("hardware", {name: getattr(table, name) for name in _HARDWARE_COLUMNS})
        for number, radio in enumerate(table.radios, start=1):
            members |= within(f"hardware/radios/{number}", radio_members(radio))
    if network.installed is not None:
        members |= within("installed", network.installed._asdict())
    return members


def equipment_keywords(members: Members, n: int, radio_names: Sequence[str]) -> dict[str, Any]:
    """For `Network.of`, which does not check these tables. ValueError if they do not fit."""
    keywords: dict[str, Any] = {}
    if given := taken_from("hardware", members):
        radios: list[Radio] = []
        while own := taken_from(f"radios/{len(radios) + 1}", given):
            name = radio_names[len(radios)] if radio_names else ""
            radios.append(replace(radio_of(own), name=name))
        table = HardwareTable(tuple(radios), *(given[name] for name in _HARDWARE_COLUMNS))
        if {column.shape for column in table[1:]} != {(n,)}:
            raise ValueError("its hardware does not have a row for each node")
        if not 0 <= table.radio.min() <= table.radio.max() <= len(radios):
            raise ValueError("its hardware names a radio that is not stored")
        keywords["hardware"] = table
    if given := taken_from("installed", members):
        plan = Installed(*(given[name] for name in Installed._fields))
        if {plan.dbm.shape, plan.parent.shape} != {(n,)} or plan.parent.max() >= n:
            raise ValueError("its installed plan does not fit its nodes")
        keywords["installed"] = plan._replace(gone=tuple(plan.gone))
    return keywords


def nodes_with_hardware(network: Network) -> int:
    """A least level that only comes from the installed plan does not count."""
    if (table := network.hardware) is None:
        return 0
    installed = np.nan if network.installed is None else network.installed.dbm
    limited = (np.isfinite(table.min_dbm) & (table.min_dbm != installed)) | (table.max_dbm < np.inf)
    return int(np.sum(limited | (table.radio > 0) | (table.gain != 0) | (table.weight != 1)))
