"""A plan as users see it: the public face of the model's `Plan`."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mpbh._core.model import shape
from mpbh.errors import InputError
from mpbh.instance import Instance, instance_of, network_of
from mpbh.model.plan import NO_LINKS, Plan, valid_parent
from mpbh.model.problem import Problem
from mpbh.model.verifier import verified
from mpbh.support.arrays import Floats, Indices
from mpbh.support.extras import needs_extra

if TYPE_CHECKING:
    import networkx


class HopBound(NamedTuple):
    """How pickles hold the bound: on the hops across a tree or, if `rooted`, to a gateway."""

    hops: int
    rooted: bool


class Tree:
    """An immutable spanning tree; with several gateways, one tree for each.

    `Tree(instance, parent)` checks and prices a tree of your own.

    Args:
        instance: the network.
        parent: each node's parent, and -1 at the root. Several roots are gateways.
        two_centres: whether the root's tallest child is at depth 0 too, as under an odd bound.
    """

    def __init__(self, instance: Instance, parent: ArrayLike, *, two_centres: bool = False) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"a tree needs an Instance, not a {type(instance).__name__}")
        network = network_of(instance)
        given = valid_parent(parent, network, roots=1 if two_centres else None)
        roots = tuple(np.flatnonzero(given < 0).tolist())
        plan = Plan.of(Problem(network, gateways=roots if len(roots) > 1 else ()), given)
        self._instance = instance
        self._plan = verified(replace(plan, two_centres=bool(two_centres) and network.n > 1))

    @property
    def instance(self) -> Instance:
        """The network."""
        return self._instance

    @property
    def parent(self) -> Indices:
        """Each node's parent; -1 at the root, or at each gateway."""
        return self._plan.parent

    @property
    def backup_links(self) -> Indices:
        """A row of two nodes for each link beyond the tree's that takes over after a failure."""
        return self._plan.backup_links

    @property
    def node_power(self) -> Floats:
        """What each node adds to W: the cost of its most expensive link, backup links included."""
        return self._plan.node_power

    @property
    def node_range(self) -> Floats:
        """The length of each node's longest link; NaN for measured losses, which have none."""
        return self._plan.node_range

    @property
    def tx_dbm(self) -> Floats:
        """Each node's transmit level; NaN without a radio, or for a node that sends nothing."""
        return self._plan.tx_dbm.copy()

    @property
    def margin_db(self) -> Floats:
        """The least that any of a node's links has above the sensitivity, sent at its `tx_dbm`."""
        return self._plan.margin_db.copy()

    @property
    def delivery(self) -> Floats:
        """The share of each node's packets that is expected to reach the root, at one try a hop.

        NaN unless the network is a survey with delivery ratios.
        """
        return self._plan.delivery

    @property
    def spare_parents(self) -> Indices:
        """How many other nodes each could move under, with its subtree.

        The move must need no higher power at either end, and keep the bound that the tree was
        solved under. A root has none.
        """
        return self._plan.spare_parents

    @property
    def power(self) -> float:
        """W, the sum of the nodes' powers."""
        return self._plan.power

    @property
    def centres(self) -> tuple[int, ...]:
        """The nodes at depth 0, the root first: the gateways, or one or two centres."""
        return self._plan.centres

    @property
    def level(self) -> Indices:
        """Each node's depth: its hops to the nearest centre."""
        return self._plan.depth

    @property
    def edges(self) -> Indices:
        """A row for each link: a node, then its parent."""
        return self._plan.edges

    @property
    def hops(self) -> int:
        """The most hops between two nodes of the same tree."""
        return shape.diameter(self.parent)

    def to_networkx(self) -> "networkx.Graph[str]":
        """A graph on the names, with `level`, `power`, `range` and `pos`; edges have `weight`.

        With a radio, nodes have `tx_dbm`, `margin_db` and `spare_parents` too. A node whose
        position is unknown has no `pos`. Any `backup_links` are edges too, with `backup=True`.
        """
        with needs_extra("graph"):
            import networkx

        names, points = self._instance.names, None
        if (placement := self._plan.network.placement) is not None:
            points = placement.coordinates[:, :: -1 if placement.in_degrees else 1]
        columns: dict[str, list[Any]] = {
            "level": self.level.tolist(),
            "power": self.node_power.tolist(),
            "range": self.node_range.tolist(),
        }
        if self._instance.radio is not None:
            for key in "tx_dbm", "margin_db", "spare_parents":
                columns[key] = getattr(self, key).tolist()
        graph: networkx.Graph[str] = networkx.Graph(power=self.power)
        for v, name in enumerate(names):
            graph.add_node(name, **{key: column[v] for key, column in columns.items()})
            if points is not None and not np.isnan(points[v]).any():
                graph.nodes[name]["pos"] = tuple(points[v].tolist())
        for links, marks in (self.edges, {}), (self.backup_links, {"backup": True}):
            tails, heads = np.ascontiguousarray(links.T)
            costs = self._plan.problem.costs.between(tails, heads).tolist()
            for a, b, cost in zip(tails, heads, costs, strict=True):
                graph.add_edge(names[a], names[b], weight=cost, **marks)
        return graph

    def __repr__(self) -> str:
        return f"<Tree of {self._instance.n} nodes, W = {self.power:.6g}>"

    def __reduce__(self) -> tuple[Any, ...]:
        plan, problem = self._plan, self._plan.problem
        bound = HopBound(problem.bound, bool(problem.gateways)) if problem.has_bound else None
        survival = problem.survive, problem.failure_depth, plan.backup_links
        return _restore, (self._instance, plan.parent, plan.two_centres, bound, *survival)


def plan_of(tree: Tree) -> Plan:
    return tree._plan


def tree_of(plan: Plan, instance: Instance | None = None) -> Tree:
    """`instance` is the face of the plan's network, if it has one already."""
    tree = Tree.__new__(Tree)
    tree._instance, tree._plan = instance or instance_of(plan.network), plan
    return tree


def _restore(
    instance: Instance,
    parent: Indices,
    two_centres: bool,
    bound: HopBound | None = None,
    survive: str | None = None,
    failure_depth: int | None = None,
    backup_links: Indices = NO_LINKS,
) -> Tree:
    if bound is None:
        return Tree(instance, parent, two_centres=two_centres)
    problem = Problem(network_of(instance), bound.hops)
    if bound.rooted:
        gateways = tuple(np.flatnonzero(parent < 0).tolist())
        problem = Problem(problem.network, None, gateways, bound.hops, survive, failure_depth)
    return tree_of(Plan.of(problem, parent, backup_links), instance)
