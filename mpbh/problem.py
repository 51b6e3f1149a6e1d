"""A network together with its bound on hops."""

from dataclasses import dataclass
from functools import cached_property

from numpy.typing import ArrayLike

from mpbh._core.graph.costs import Costs
from mpbh._core.graph.kdtree import KDTree
from mpbh._core.tree import shape
from mpbh._core.tree.search_tree import SearchTree
from mpbh.errors import InputError
from mpbh.instance import Instance
from mpbh.tree import Tree
from mpbh.validation import whole_number

# The k-d tree cannot be built in slices, so it is begun only with this much time for each node.
SECONDS_TO_INDEX = 5e-7


@dataclass(frozen=True)
class Problem:
    """Either `max_hops` is set, or `gateway` and `max_depth` are. `Problem.of` validates."""

    instance: Instance
    max_hops: int | None = None
    gateway: int | None = None
    max_depth: int | None = None

    @classmethod
    def of(
        cls,
        instance: Instance,
        max_hops: int | None = None,
        gateway: int | str | None = None,
        max_depth: int | None = None,
    ) -> "Problem":
        if not isinstance(instance, Instance):
            raise InputError(
                f"expected an Instance, not a {type(instance).__name__}: "
                "make one with mpbh.read or mpbh.Instance.from_points"
            )
        if max_hops is not None and gateway is None and max_depth is None:
            return cls(instance, max_hops=whole_number(max_hops, "max_hops"))
        if max_hops is None and gateway is not None and max_depth is not None:
            depth = whole_number(max_depth, "max_depth")
            return cls(instance, gateway=_gateway_index(instance, gateway), max_depth=depth)
        raise InputError(
            "give either max_hops (the most hops between any two nodes), or gateway "
            "with max_depth (the most hops from any node to the gateway)"
        )

    @property
    def n(self) -> int:
        return self.instance.n

    @property
    def costs(self) -> Costs:
        return self.instance._costs

    @property
    def complete(self) -> bool:
        """True if every link is sure to exist."""
        return self.instance._complete

    @property
    def depth(self) -> int:
        """H, the deepest level allowed, cut down to what n nodes can fill."""
        if self.max_hops is None:
            return min(self.max_depth or 0, self.n - 1)
        return min(self.max_hops, self.n - 1) // 2

    @property
    def two_centres(self) -> bool:
        return self.max_hops is not None and min(self.max_hops, self.n - 1) % 2 == 1

    @cached_property
    def kdtree(self) -> KDTree | None:
        """The spatial index, or None for a matrix."""
        return None if self.instance.points is None else KDTree(self.costs)

    def search_tree(self) -> SearchTree:
        """An empty tree for the core to work on."""
        return SearchTree(self.costs, self.depth, self.two_centres, self.gateway is not None)

    def tree(self, parent: ArrayLike) -> Tree:
        """The tree with these links, hung from its centre. InputError if it breaks the bound."""
        given = Tree(self.instance, parent).parent
        if self.gateway is not None:
            centred = shape.rerooted(given, self.gateway)
            hops, bound, where = shape.depths(centred).max(), self.max_depth, "to the gateway"
        else:
            hops, middle = shape.longest_path(given)
            centred = shape.rerooted(given, middle)
            bound, where = self.max_hops, "between two nodes"
        if bound is not None and hops > bound:
            raise InputError(f"the tree has {hops} hops {where}, but the bound is {bound}")
        return self.centred_tree(centred)

    def centred_tree(self, parent: ArrayLike) -> Tree:
        """The tree of a parent array that is already rooted at a centre, as a search gives it."""
        odd_bound = self.max_hops is not None and self.max_hops % 2 == 1
        return Tree(self.instance, parent, two_centres=odd_bound)


def _gateway_index(instance: Instance, gateway: int | str) -> int:
    if not isinstance(gateway, str):
        return whole_number(gateway, "the gateway's index", most=instance.n - 1)
    try:
        return instance.names.index(gateway)
    except ValueError:
        examples = ", ".join(map(repr, instance.names[:3]))
        raise InputError(
            f"no node is named {gateway!r}, so it cannot be the gateway; the names begin {examples}"
        ) from None
