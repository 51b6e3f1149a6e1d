"""Networks as an archive holds them: the groups under /instances, /link_lists and /placements."""

import hashlib
import json
import math
from dataclasses import dataclass, field, replace

import h5py
import numpy as np

from mpbh.archive import layout
from mpbh.archive.equipment import equipment_keywords, equipment_members, radio_members, radio_of
from mpbh.archive.links import link_keywords, link_list_key, link_members
from mpbh.archive.members import Blocks, Members, Written, read_members, within, write_members
from mpbh.errors import InputError
from mpbh.instance import Instance, instance_of, network_of
from mpbh.model.links import Links
from mpbh.model.links.rows import MOST_NODES_AS_MATRIX
from mpbh.model.network import Network
from mpbh.model.nodes import Placement
from mpbh.model.radio import Radio
from mpbh.support.arrays import read_only

_LIST_KINDS = "links", "survey"
_LIST_ARRAYS = "ends", "ratios", "unheard_ends", "unheard_ratios"
_LIST_NUMBERS = "n", "sent_dbm", "min_pdr"


@dataclass(frozen=True, eq=False)
class StoredInstance:
    """A network in plain values, which are checked only when it is restored."""

    links: Members
    exponent: float
    max_range: float | None
    names: tuple[str, ...] | None
    radio: Radio | None = None
    reference_loss: float | None = None
    leaves: tuple[int, ...] = ()
    placement: Placement | None = None
    # What version 3 adds to the instance's group: delivery, hardware and the installed plan.
    additions: Members = field(default_factory=dict)

    @classmethod
    def of(cls, net: Instance) -> "StoredInstance":
        network = network_of(net)
        additions = equipment_members(network)
        if (survey := network.survey) is not None and survey.delivery is not None:
            additions["delivery"] = survey.delivery
        plain = link_members(network.links), net.exponent, net.max_range, network.nodes.given_names
        model = net.radio, net.reference_loss, net.leaves, network.display_placement
        return cls(*plain, *model, additions)

    @property
    def is_list(self) -> bool:
        return self.links["kind"] in _LIST_KINDS

    @property
    def has_key_of_matrix(self) -> bool:
        """Whether it is a list whose group holds a matrix."""
        is_short = self.is_list and self.links["n"] <= MOST_NODES_AS_MATRIX
        return is_short and "delivery" not in self.additions

    @property
    def format_version(self) -> int:
        if self.additions or (self.is_list and not self.has_key_of_matrix):
            return 3
        return 2 if self.radio or self.leaves else 1

    def restored(self, label: str = "", radio_name: str = "", other_radios: str = "") -> Instance:
        """The key covers none of these names, so each run keeps its own."""
        name = "" if radio_name == layout.UNNAMED_RADIO else radio_name
        try:
            network = Network.of(
                **link_keywords(self.links),
                exponent=self.exponent,
                max_range=self.max_range,
                names=self.names,
                label=label,
                radio=self.radio and replace(self.radio, name=name),
                reference_loss=self.reference_loss,
                leaves=self.leaves,
                display_placement=self.placement,
                delivery=self.additions.get("delivery"),
            )
            names = json.loads(other_radios or "[]")
            equipment = equipment_keywords(self.additions, network.n, names)
        except InputError:
            raise
        except (LookupError, ValueError, TypeError) as error:
            raise InputError(f"a stored instance is damaged: {error}") from error
        return instance_of(replace(network, **equipment))


def write_instance(file: h5py.File, key: str, instance: StoredInstance) -> Written:
    members = instance.links
    if instance.has_key_of_matrix:
        kind, matrix = _as_matrix(network_of(instance.restored()).links)
        members = {"kind": kind, kind: matrix}
    max_range = math.nan if instance.max_range is None else instance.max_range
    members = members | {"exponent": instance.exponent, "max_range": max_range}
    if instance.names is not None:
        members["names"] = instance.names
    if instance.leaves:
        members["leaves"] = np.array(instance.leaves, layout.INTEGER)
    if instance.reference_loss is not None:
        members["reference_loss"] = instance.reference_loss
    if instance.radio is not None:
        members |= within("radio", radio_members(instance.radio))
    return write_members(file, f"instances/{key}", members | instance.additions)


def read_instance(file: h5py.File, key: str, placement: str, link_list: str) -> StoredInstance:
    """A run's own list takes the place of the group's links, so that no matrix is read."""
    group = file["instances"][key]
    max_range = float(group.attrs["max_range"])
    additions = {"delivery": float(group.attrs["delivery"])} if "delivery" in group.attrs else {}
    for name in "hardware", "installed":
        additions |= within(name, read_members(group[name])) if name in group else {}
    return StoredInstance(
        _read_links(file["link_lists"][link_list] if link_list else group),
        float(group.attrs["exponent"]),
        None if math.isnan(max_range) else max_range,
        tuple(layout.decoded(group["names"][()])) if "names" in group else None,
        read_radio(group),
        float(group.attrs["reference_loss"]) if "reference_loss" in group.attrs else None,
        read_leaves(group),
        _read_placement(file["placements"][placement]) if placement else None,
        additions,
    )


def list_is_intact(file: h5py.File, key: str, link_list: str) -> bool:
    """Whether the list matches its own key, and the instance's group shows the same network."""
    listed, group = read_instance(file, key, "", link_list), file["instances"][key]
    if link_list_key(listed.links) != link_list:
        return False
    if listed.has_key_of_matrix:
        kind, matrix = _as_matrix(network_of(listed.restored()).links)
        return matrix.equals(group[kind])
    return read_instance(file, key, "", "").restored().key == key


def read_leaves(instance: h5py.Group) -> tuple[int, ...]:
    return tuple(instance["leaves"][()].tolist()) if "leaves" in instance else ()


def read_radio(instance: h5py.Group) -> Radio | None:
    return radio_of(read_members(instance["radio"])) if "radio" in instance else None


def placement_key(placement: Placement | None) -> str:
    if placement is None:
        return ""
    digest = hashlib.sha256(f"{placement.in_degrees} {placement.coordinates.shape}".encode())
    digest.update(np.asarray(placement.coordinates, layout.FLOAT).tobytes())
    return digest.hexdigest()[:32]


def write_placement(file: h5py.File, key: str, placement: Placement) -> Written:
    data = file.create_dataset(f"placements/{key}", data=placement.coordinates)
    data.attrs["kind"] = "latlon" if placement.in_degrees else "points"
    return {f"placements/{key}": Blocks.of(placement.coordinates)}


def _read_placement(data: h5py.Dataset) -> Placement:
    return Placement(read_only(data[()]), in_degrees=data.attrs["kind"] == "latlon")


def _read_links(group: h5py.Group) -> Members:
    kind = group.attrs["kind"]
    members = {"kind": kind, kind: group[kind][()]}
    if kind in _LIST_KINDS:
        members |= {name: group[name][()] for name in _LIST_ARRAYS if name in group}
        members |= {name: group.attrs[name].item() for name in _LIST_NUMBERS if name in group.attrs}
    return members


def _as_matrix(links: Links) -> tuple[str, Blocks]:
    kind, shape, _ = links.identity()
    return kind, Blocks(shape, layout.FLOAT, lambda: links.identity()[2])
