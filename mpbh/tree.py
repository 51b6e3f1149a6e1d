"""A spanning tree of a network, as users see it."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from mpbh._core.tree import shape
from mpbh.arrays import Floats, Indices, read_only
from mpbh.errors import InputError
from mpbh.extras import needs_extra
from mpbh.instance import Instance
from mpbh.validation import float_array

if TYPE_CHECKING:
    import networkx


class Tree:
    """An immutable spanning tree. `parent` holds each node's parent, and -1 at the root.

    With `two_centres`, as under an odd hop bound, the root's tallest child is on level 0 too.
    """

    def __init__(self, instance: Instance, parent: ArrayLike, *, two_centres: bool = False) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"a tree needs an Instance, not a {type(instance).__name__}")
        self._instance = instance
        self._parent = read_only(_valid_parent(parent, instance))
        self._two_centres = bool(two_centres) and instance.n > 1
        self._node_power = read_only(instance._costs.node_powers(self._parent))
        if np.isinf(self._node_power).any():
            links = instance._costs.between(*np.ascontiguousarray(self.edges.T))
            a, b = (instance.names[v] for v in self.edges[links.argmax()])
            raise InputError(f"the tree links {a!r} to {b!r}, a link missing or out of range")

    @property
    def instance(self) -> Instance:
        return self._instance

    @property
    def parent(self) -> Indices:
        return self._parent

    @property
    def node_power(self) -> Floats:
        """The cost of each node's dearest link."""
        return self._node_power

    @property
    def node_range(self) -> Floats:
        """The length of each node's longest link."""
        return self._node_power ** (1 / self._instance.exponent)

    @property
    def power(self) -> float:
        """W, the sum of the nodes' powers."""
        return float(self._node_power.sum())

    @property
    def centres(self) -> tuple[int, ...]:
        """The nodes on level 0, the root first."""
        root = int(self._parent.argmin())
        return (root, shape.tallest_branch(self._parent)) if self._two_centres else (root,)

    @property
    def level(self) -> Indices:
        """Each node's hops to the nearest centre."""
        return self._level

    @property
    def edges(self) -> Indices:
        """(n − 1) × 2: a node, then its parent."""
        nodes = np.flatnonzero(self._parent >= 0).astype(np.int32)
        return np.column_stack([nodes, self._parent[nodes]])

    @property
    def hops(self) -> int:
        """The most hops between any two nodes."""
        return shape.longest_path(self._parent)[0]

    def to_networkx(self) -> "networkx.Graph[str]":
        """A graph on the names, with `level`, `power`, `range` and `pos`; edges have `weight`."""
        with needs_extra("graph"):
            import networkx

        names, points = self._instance.names, self._instance.points
        if (latlon := self._instance.latlon) is not None:
            points = latlon[:, ::-1]
        columns: dict[str, list[Any]] = {
            "level": self.level.tolist(),
            "power": self.node_power.tolist(),
            "range": self.node_range.tolist(),
        }
        if points is not None:
            columns["pos"] = list(map(tuple, points.tolist()))
        graph: networkx.Graph[str] = networkx.Graph(power=self.power)
        for v, name in enumerate(names):
            graph.add_node(name, **{key: column[v] for key, column in columns.items()})
        nodes, parents = np.ascontiguousarray(self.edges.T)
        costs = self._instance._costs.between(nodes, parents).tolist()
        for v, parent, cost in zip(nodes, parents, costs, strict=True):
            graph.add_edge(names[v], names[parent], weight=cost)
        return graph

    def __repr__(self) -> str:
        return f"<Tree of {self._instance.n} nodes, W = {self.power:.6g}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._instance, self._parent, self._two_centres)

    @cached_property
    def _level(self) -> Indices:
        split = self._parent.copy()
        split[list(self.centres)] = -1
        return read_only(shape.depths(split))


def _restore(instance: Instance, parent: Indices, two_centres: bool) -> Tree:
    return Tree(instance, parent, two_centres=two_centres)


def _valid_parent(values: ArrayLike, instance: Instance) -> Indices:
    given, n = float_array(values, "the parent array"), instance.n
    if given.shape != (n,):
        raise InputError(f"the parent array has shape {given.shape}, but there are {n} nodes")
    valid = (given >= -1) & (given < n) & (given == np.floor(given))
    if not valid.all():
        v = valid.argmin()
        raise InputError(f"parent[{v}] is {given[v]:g}: it must be -1 or an index below {n}")
    parent = given.astype(np.int32)
    if (roots := np.count_nonzero(parent < 0)) != 1:
        raise InputError(f"a tree has exactly one root, whose parent is -1, but this has {roots}")
    if (depth := shape.depths(parent)).min() < 0:
        stray = instance.names[depth.argmin()]
        raise InputError(f"the parents of node {stray!r} run into a cycle and miss the root")
    return parent
