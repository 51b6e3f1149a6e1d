"""Seeded networks that mix every layout, kind of link and rule, to try the search on."""

import math
from typing import Any, NamedTuple

import numpy as np

import mpbh
from mpbh.benchmarks import sites
from mpbh.support.arrays import Floats
from runs.layouts import LAYOUTS

LINKS = "square", "cube", "fourth", "levels", "wide levels", "range", "survey"
_SIZES = 60, 1200
_SPACING = 7  # metres between neighbours, at which a radio reaches a few dozen nodes


class Traits(NamedTuple):
    layout: str
    links: str
    leaves: float  # their share of the nodes
    gateways: int
    n: int
    depth: int  # or the least greater one that allows a tree

    @classmethod
    def drawn(cls, seed: int) -> "Traits":
        rng = np.random.default_rng([1, seed])
        n = round(math.exp(rng.uniform(*np.log(_SIZES))))
        return cls(
            layout=str(rng.choice(list(LAYOUTS))),
            links=str(rng.choice(LINKS)),
            leaves=float(rng.choice([0, 0, 0.3, 0.7])),
            gateways=int(rng.choice([0, 0, 1, 3])),
            n=n,
            depth=round(rng.uniform(2.5, 3 + n**0.3)),
        )


def mixed(seed: int) -> dict[str, Any]:
    """The keywords of `mpbh.solve`."""
    traits, rng = Traits.drawn(seed), np.random.default_rng([2, seed])
    points = LAYOUTS[traits.layout](traits.n, rng)
    nodes = rng.permutation(traits.n).tolist()
    gateways, leaves = nodes[: traits.gateways], nodes[traits.n - int(traits.leaves * traits.n) :]
    odd, scale = int(rng.integers(2)), _SPACING * math.sqrt(traits.n)
    while True:  # a site that is too wide for its radios shrinks, and its bound grows
        network = _network(traits.links, scale * points, leaves, seed)
        for depth in range(traits.depth, traits.depth + 4):
            bound: dict[str, Any] = {"max_hops": 2 * depth + odd}
            if gateways:
                bound = {"gateways": gateways, "max_depth": depth}
            try:
                mpbh.solve(network, **bound, time_limit=1e-3)
            except mpbh.InfeasibleError:
                continue
            return {"instance": network, **bound}
        scale *= 0.8


def _network(links: str, metres: Floats, leaves: list[int], seed: int) -> mpbh.Instance:
    if links == "survey":
        losses = sites.Generator(seed).losses(np.rint(metres).astype(np.int64), shadowing=6)
        radio = mpbh.Radio.named("at86rf231", margin=16)
        return mpbh.Instance.from_losses(losses, radio, leaves=leaves)
    if links.endswith("levels"):
        radio = (
            mpbh.Radio([-30, -27, -14, 0], -95) if "wide" in links else mpbh.Radio.named("cc2538")
        )
        return mpbh.Instance.from_points(metres, 3, radio=radio, reference_loss=40, leaves=leaves)
    if links == "range":
        return mpbh.Instance.from_points(metres, 2, max_range=4 * _SPACING, leaves=leaves)
    return mpbh.Instance.from_points(metres, 2 + LINKS.index(links), leaves=leaves)
