"""Every algorithm on generated networks. CI also runs this on the sanitized build.

MPBH_NETWORKS=10000 asks for that many networks in place of the quick share.
"""

import math
import os

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st

import mpbh
from mpbh.algorithms import ALGORITHMS
from tests.checker import check_result, hops_from, link_costs
from tests.variants import some_gateways

SHARES = 4  # so that several cores can share the work
NETWORKS = int(os.environ.get("MPBH_NETWORKS", 120))
RADIO = mpbh.Radio.named("cc2420")
QUICK_SETTINGS = {
    "vns": "vns:k_max=4,patience=1",
    "gls": "gls:population=8,offspring=4,patience=1",
    "aco": "aco:ants=4,patience=1",
}


def random_matrix(rng, n, degree, values):
    """Links of this mean degree, beside a random tree that keeps most networks connected."""
    costs = {
        "distinct": rng.random((n, n)) ** 3,
        "ties": rng.integers(1, 4, (n, n)).astype(float),
        "zeros": rng.integers(0, 2, (n, n)) * rng.random((n, n)),
    }[values]
    linked = rng.random((n, n)) < degree / n
    if rng.random() < 0.9:
        linked[(rng.random(n) * np.arange(n)).astype(int), np.arange(n)] = True
    upper = np.triu(np.where(linked, costs, math.inf), 1)
    order = rng.permutation(n)
    return (upper + upper.T)[np.ix_(order, order)]


def random_points(rng, n, dimensions, values):
    if values == "distinct":
        return rng.random((n, dimensions))
    side = math.ceil(n ** (1 / dimensions)) if values == "ties" else 3
    return rng.integers(0, side, (n, dimensions)) / side


@st.composite
def networks(draw):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    # The larger sizes pass the length of the neighbour lists, and the first coarse stage.
    n = int(rng.integers(*draw(st.sampled_from([(1, 9), (5, 30), (5, 30), (25, 60), (151, 170)]))))
    values = draw(st.sampled_from(["distinct", "ties", "zeros"]))
    leaves = rng.random(n) < draw(st.sampled_from([0, 0, 0, 0.1, 0.5]))
    leaves[0] = False
    radio = draw(st.sampled_from([None, None, RADIO]))
    if draw(st.booleans()):
        matrix = random_matrix(rng, n, draw(st.sampled_from([0, 1, 3, 10, n])), values)
        if radio is None:
            return mpbh.Instance.from_costs(matrix, leaves=leaves)
        return mpbh.Instance.from_losses(55 + 10 * matrix, radio, leaves=leaves)
    points = random_points(rng, n, draw(st.sampled_from([2, 3])), values)
    max_range = draw(st.sampled_from([None, 2 / math.sqrt(n), 0.6]))
    exponent = draw(st.sampled_from([0.5, 1, 2, 3.5, 4]))
    if radio is None:
        return mpbh.Instance.from_points(points, exponent, max_range, leaves=leaves)
    return mpbh.Instance.from_points(points * 40, exponent, radio=radio, leaves=leaves)


def least_bound(network, gateways):
    """By a search from every relay and every link between two; inf if no bound will do."""
    cost, nodes, leaves = link_costs(network), range(network.n), set(network.leaves)
    relays = [v for v in nodes if v not in leaves]
    adjacent = [
        [u for u in nodes if u != v and v not in leaves and cost(u, v) < math.inf] for v in nodes
    ]
    found = [hops_from(v, adjacent) for v in nodes]
    hops = np.array([[row.get(v, math.inf) for v in nodes] for row in found])
    if gateways:
        return hops[gateways].min(axis=0).max()
    odd = [np.minimum(hops[v], hops[adjacent[v]]).max(axis=1) for v in relays]
    return min(2 * hops[relays].max(axis=1).min(), 2 * np.concatenate([*odd, [math.inf]]).min() + 1)


@pytest.mark.parametrize("share", range(SHARES))
def test_every_algorithm_gives_a_valid_tree_exactly_when_one_exists(share):
    @seed(share)
    @settings(
        max_examples=NETWORKS // SHARES,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(networks(), st.booleans(), st.sampled_from([0, 1, 2, 3, 4, 7, 200, -1]), st.data())
    def check(network, rooted, slack, data):
        gateways = some_gateways(network, data.draw(st.integers(0, 99))) if rooted else []
        gateways = gateways[: data.draw(st.sampled_from([1, 3]))]
        least = least_bound(network, gateways)
        bound = max(0, min(least, network.n) + slack)
        model = {"gateways": gateways, "max_depth": bound} if rooted else {"max_hops": bound}
        if bound < least:
            with pytest.raises(mpbh.InfeasibleError):
                mpbh.solve(network, **model)
            return
        model |= {"seed": data.draw(st.integers(0, 99)), "threads": data.draw(st.integers(1, 2))}
        results = []
        for name in ("anneal", "exact") if network.leaves or gateways[1:] else ALGORITHMS:
            limit = 0.1 if name in ("anneal", "exact") and network.n > 12 else None
            algorithm = QUICK_SETTINGS.get(name, name)
            results.append(mpbh.solve(network, **model, algorithm=algorithm, time_limit=limit))
            check_result(results[-1])
        assert max(r.lower_bound for r in results) <= min(r.power for r in results) * (1 + 1e-9)

    check()


@pytest.mark.parametrize("max_hops", [9, 11])
def test_a_sparse_network_with_two_centres(max_hops):
    """Each list of neighbours is mostly padding here."""
    costs = np.full((10, 10), math.inf)
    costs[range(9), range(1, 10)] = costs[range(1, 10), range(9)] = 1
    for seed_value in range(5):
        assert mpbh.solve(mpbh.Instance.from_costs(costs), max_hops, seed=seed_value).power == 10
