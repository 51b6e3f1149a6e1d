"""All that is asked of a plan for a network: the bound on hops, and the failures to survive."""

import reprlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Flag, auto
from functools import cached_property
from typing import Any

import numpy as np

from mpbh._core.model import shape
from mpbh._core.model.costs import Costs
from mpbh._core.model.kdtree import KDTree
from mpbh._core.search.tree.search_tree import SearchTree
from mpbh.errors import InputError
from mpbh.model.network import Network
from mpbh.model.routes import Detour, Routes
from mpbh.support.arrays import Flags, Floats, Indices
from mpbh.support.validation import whole_number

# The k-d tree cannot be built in slices, so it is begun only with this much time for each node.
SECONDS_TO_INDEX = 5e-7


class Feature(Flag):
    """What a problem may have beyond the paper's. Each search and bound says which it supports."""

    LEAVES = auto()
    SEVERAL_GATEWAYS = auto()
    INSTALLED_PLANS = auto()  # their levels count as hardware too, so a refusal names this first
    MIXED_HARDWARE = auto()
    DELIVERY = auto()
    SURVIVAL = auto()
    UNEVEN_LINKS = auto()  # a link may cost its two ends differently

    @property
    def words(self) -> str:
        return str(self.name).lower().replace("_", " ")


@dataclass(frozen=True)
class Problem:
    """Either `max_hops` is set, or `gateways` and `max_depth` are. `Problem.of` validates.

    A user's own tree has a problem without a bound.
    """

    network: Network
    max_hops: int | None = None
    gateways: tuple[int, ...] = ()  # rising
    max_depth: int | None = None
    survive: str | None = None  # "relays" or "all"
    failure_depth: int | None = None
    # A search or a bound may put other costs in the network's place, on as many nodes or fewer.
    stand_in: Costs | None = field(default=None, repr=False)

    @classmethod
    def of(
        cls,
        network: Network,
        max_hops: object = None,
        gateway: object = None,
        max_depth: object = None,
        gateways: object = None,
        survive: object = None,
        failure_depth: object = None,
    ) -> "Problem":
        if gateway is not None and gateways is not None:
            raise InputError("give gateway or gateways, not both")
        rooted = gateway is not None or gateways is not None
        if survive is not None and not rooted:
            raise InputError(
                "survive needs a gateway or gateways with max_depth, and not max_hops: a failure "
                "is survived if every node still reaches a gateway"
            )
        if max_hops is not None and not rooted and max_depth is None:
            problem = cls(network, max_hops=whole_number(max_hops, "max_hops"))
        elif max_hops is None and rooted and max_depth is not None:
            depth = whole_number(max_depth, "max_depth")
            problem = cls(network, None, _valid_gateways(network, gateway, gateways), depth)
        else:
            raise InputError(
                "give either max_hops (the most hops between any two nodes), or gateway or "
                "gateways with max_depth (the most hops from any node to its gateway)"
            )
        return _surviving(problem, survive, failure_depth)

    @property
    def gateway(self) -> int | None:
        """The gateway, if there is exactly one."""
        return self.gateways[0] if len(self.gateways) == 1 else None

    @property
    def keywords(self) -> dict[str, Any]:
        """What `solve` takes for this problem, beside its network."""
        names = ["max_hops", "gateway", "max_depth"]
        names += ["gateways"] if len(self.gateways) > 1 else []
        names += ["survive", "failure_depth"] if self.survive else []
        return {name: getattr(self, name) for name in names}

    @property
    def n(self) -> int:
        return self.network.n if self.stand_in is None else self.stand_in.n

    @property
    def features(self) -> Feature:
        survey = self.network.survey
        present = {
            Feature.LEAVES: self.is_leaf.any(),
            Feature.SEVERAL_GATEWAYS: len(self.gateways) > 1,
            Feature.INSTALLED_PLANS: self.network.installed is not None,
            Feature.MIXED_HARDWARE: self.network.hardware is not None,
            Feature.DELIVERY: survey is not None and survey.delivery is not None,
            Feature.SURVIVAL: self.survive is not None,
            Feature.UNEVEN_LINKS: self.costs.uneven,
        }
        return Feature(sum(feature.value for feature, has in present.items() if has))

    def is_within(self, supported: Feature) -> bool:
        return not self.features & ~supported

    @cached_property
    def routed(self) -> Network:
        """The network with the weak links that it must admit."""
        return self.network.routed_to(self.gateways)

    @property
    def costs(self) -> Costs:
        return self.routed.costs if self.stand_in is None else self.stand_in

    @property
    def needs(self) -> Costs:
        return self.routed.needs if self.stand_in is None else self.stand_in

    @property
    def is_leaf(self) -> Flags:
        return self.network.is_leaf if self.stand_in is None else self.stand_in.is_leaf

    @property
    def complete(self) -> bool:
        """True if every link is sure to exist."""
        return self.costs.complete

    @property
    def has_bound(self) -> bool:
        return (self.max_hops, self.max_depth) != (None, None)

    @property
    def bound(self) -> int:
        """The most hops as given: from a node to its gateway, or else between any two nodes."""
        hops = self.max_depth if self.gateways else self.max_hops
        return self.n if hops is None else hops

    @property
    def depth(self) -> int:
        """H, the greatest depth allowed, cut down to what n nodes can fill."""
        return min(self.bound, self.n - 1) // (1 if self.gateways else 2)

    @property
    def depth_after_failure(self) -> int:
        """F, cut down likewise. Without survival it is H."""
        return min(self.failure_depth or self.depth, self.n - 1)

    @property
    def two_centres(self) -> bool:
        return self.max_hops is not None and min(self.max_hops, self.n - 1) % 2 == 1

    @property
    def has_one_tree(self) -> bool:
        """True if no other links could make a tree: there are too few nodes, or relays."""
        return self.n <= max(2, len(self.gateways), int(self.is_leaf.sum()) + 1)

    @property
    def may_fail(self) -> Flags:
        """The nodes whose failure counts, in surviving and in audits."""
        may_fail = ~self.is_leaf
        may_fail[list(self.gateways)] = self.survive == "all"
        return may_fail

    @cached_property
    def kdtree(self) -> KDTree | None:
        """The spatial index, which only points have."""
        return None if self.costs.points is None else KDTree(self.costs)

    @cached_property
    def for_a_tree(self) -> "Problem":
        """The same problem with no failure to survive."""
        return self._sharing(replace(self, survive=None, failure_depth=None))

    def rooted_at(self, centres: Sequence[int], costs: Costs) -> "Problem":
        """The trees round these centres, as if they were gateways, under other costs."""
        gateways, depth = tuple(sorted(centres)), max(self.depth, 1)
        rooted = replace(self, max_hops=None, gateways=gateways, max_depth=depth)
        return self._sharing(replace(rooted, stand_in=costs))

    def _sharing(self, related: "Problem") -> "Problem":
        """Hand on what is slow to compute, and holds for the related problem too."""
        vars(related).update(
            {key: vars(self)[key] for key in ("routed", "kdtree") if key in vars(self)}
        )
        return related

    def routes(self, sent: Floats | None = None, preferred: Indices | None = None) -> Routes:
        """To the gateways, if each node sends so much, or else all that it can."""
        return Routes(self.needs, self.kdtree, self.gateways, sent, preferred)

    @cached_property
    def full_routes(self) -> Routes:
        return self.routes()

    def excused(self, failed: int) -> Detour:
        """The nodes that this failure puts beyond F even at full power, and their depths then."""
        detour = self.full_routes.without(failed, self.depth_after_failure)
        return Detour(*(row[detour.depth > self.depth_after_failure] for row in detour))

    def unsurvived(self, routes: Routes) -> Iterator[tuple[int, Indices]]:
        """Each failure that should be survived and is not, with the nodes that it harms."""
        for failed, _ in routes.failures(self.may_fail) if self.survive else ():
            detour = routes.without(failed, self.depth_after_failure)
            if (late := detour.depth > self.depth_after_failure).any():
                excused, nodes = self.excused(failed), detour.nodes[late]
                allowed = dict(zip(excused.nodes.tolist(), excused.depth.tolist(), strict=True))
                harmed = detour.depth[late] > [allowed.get(v, 0) for v in nodes.tolist()]
                if harmed.any():
                    yield failed, nodes[harmed]

    def search_tree(self, *, pinned: bool = False) -> SearchTree:
        """An empty tree for the core to work on. No move changes the centres of a `pinned` one."""
        return SearchTree(self.costs, self.depth, self.two_centres, pinned or bool(self.gateways))

    def joined(self, parent: Indices, centres: Sequence[int]) -> Indices:
        """A tree round these centres, of which a second is yet to be hung under the first."""
        joined = parent.copy()
        joined[list(centres[1:]) if not self.gateways else []] = centres[0]
        return joined

    def centre_powers(self, costs: Costs, centres: Sequence[int]) -> Floats:
        """By node: its floor, or what the link between two centres costs it."""
        return costs.node_powers(self.joined(np.full(self.n, -1, np.int32), centres))

    def centres_of(self, parent: Indices) -> list[int]:
        """The nodes at depth 0 of a tree that a search could hold."""
        if self.gateways:
            return list(self.gateways)
        root = int(parent.argmin())
        return [root, shape.second_centre(parent, self.is_leaf)] if self.two_centres else [root]


def _valid_gateways(network: Network, one: object, several: object) -> tuple[int, ...]:
    if several is None:
        gateways: tuple[int, ...] = (network.nodes.index(one, "the gateway"),)
    elif not (gateways := network.nodes.indices(several, "a gateway")):
        raise InputError("gateways is empty: name at least one node")
    if (is_leaf := network.is_leaf[list(gateways)]).any():
        name = network.names[gateways[is_leaf.argmax()]]
        raise InputError(f"{name!r} is a leaf, so it cannot be a gateway")
    return gateways


def _surviving(problem: Problem, survive: object, failure_depth: object) -> Problem:
    if survive is None:
        if failure_depth is not None:
            raise InputError('failure_depth applies only with survive, "relays" or "all"')
        return problem
    if not isinstance(survive, str) or survive not in ("relays", "all"):
        raise InputError(f'survive must be "relays" or "all", not {reprlib.repr(survive)}')
    if survive == "all" and len(problem.gateways) == 1:
        raise InputError(
            'no plan survives the failure of its only gateway: survive "relays" instead of "all", '
            "or name a second gateway"
        )
    depth = problem.bound if failure_depth is None else whole_number(failure_depth, "failure_depth")
    if depth < problem.bound:
        raise InputError(
            f"the failure depth, {depth}, is below the bound on depth, {problem.bound}: "
            "a failure cannot make routes shorter"
        )
    return replace(problem, survive=str(survive), failure_depth=depth)
