"""What a plan says of each node, for every writer and for the page."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from mpbh.instance import Instance, network_of
from mpbh.support.arrays import Floats
from mpbh.tree import Tree, plan_of

Facts = dict[str, Any]
Columns = dict[str, list[Any]]
Place = list[float] | None


def plan_columns(tree: Tree) -> Columns:
    """The fields of a saved plan. None stands for what a node lacks, as JSON has no NaN."""
    network, names, position = network_of(tree.instance), tree.instance.names, {}
    if (placement := network.placement) is not None:
        axes = ("latitude", "longitude") if placement.in_degrees else "xyz"
        position = dict(zip(axes, map(without_nan, placement.coordinates.T), strict=False))
    role = np.where(network.is_leaf, "leaf", "relay").astype(object)
    role[list(plan_of(tree).problem.gateways)] = "gateway"
    installed = network.installed
    return {
        "name": list(names),
        **position,
        "parent": [names[v] if v >= 0 else None for v in tree.parent.tolist()],
        "level": tree.level.tolist(),
        "power": tree.node_power.tolist(),
        "range": without_nan(tree.node_range),
        "tx_dbm": without_nan(tree.tx_dbm),
        "margin_db": without_nan(tree.margin_db),
        "spare_parents": tree.spare_parents.tolist(),
        "role": list(role),
        "delivery": without_nan(tree.delivery),
        **({} if installed is None else {"was_dbm": without_nan(installed.dbm)}),
    }


def plan_records(tree: Tree) -> Iterator[Facts]:
    columns = plan_columns(tree)
    return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))


def link_records(tree: Tree, backup: bool) -> Iterator[tuple[int, int, Facts]]:
    """The links of the tree, or else the backup links, each from its deeper end to the other."""
    names, depth = tree.instance.names, tree.level.tolist()
    for a, b in (tree.backup_links if backup else tree.edges).tolist():
        if depth[a] < depth[b]:
            a, b = b, a
        record = {"from": names[a], "to": names[b], "level": depth[a]}
        yield a, b, record | {"backup": True} if backup else record


def backup_facts(tree: Tree) -> Facts:
    """The backup links as pairs of names, for a plan that has to survive failures."""
    if not plan_of(tree).problem.survive:
        return {}
    names = tree.instance.names
    return {"backup_links": [[names[a], names[b]] for a, b in tree.backup_links.tolist()]}


def without_nan(values: Floats) -> list[float | None]:
    plain = values.astype(object)
    plain[np.isnan(values)] = None
    return list(plain)


def places(instance: Instance) -> list[Place]:
    """Each node's longitude from -180 to 180 and its latitude, or else its x, y and perhaps z."""
    if (placement := network_of(instance).map_placement) is None:
        return [None] * instance.n
    rows = placement.coordinates
    if placement.in_degrees:
        lat, lon = rows.T
        rows = np.column_stack([lon - 360 * (lon > 180), lat])
    unknown = np.isnan(rows).any(axis=1)
    found: list[Place] = rows.tolist()
    for v in np.flatnonzero(unknown).tolist():
        found[v] = None
    return found


def has_gateways(tree: Tree) -> bool:
    return bool(plan_of(tree).problem.gateways)


def roles(tree: Tree) -> list[str]:
    """As the `role` of a saved plan, except that the centres are named too."""
    role = np.full(tree.instance.n, "relay", object)
    role[network_of(tree.instance).is_leaf] = "leaf"
    role[list(tree.centres)] = "gateway" if has_gateways(tree) else "centre"
    return list(role)


def length_unit(instance: Instance) -> str:
    """Metres where the model says so; otherwise the file's unit is unknown."""
    return "m" if instance.latlon is not None or instance.reference_loss is not None else ""


def power_unit(instance: Instance) -> str:
    return "" if instance.radio is None else instance.radio.unit


def power_title(instance: Instance) -> str:
    """What a node adds to W is not what it sends, if nodes have weights."""
    title, table = (
        "current" if power_unit(instance) == "mA" else "power",
        network_of(instance).hardware,
    )
    is_weighted = table is not None and bool((table.weight != 1).any())
    return ("weighted " * is_weighted + title).capitalize()
