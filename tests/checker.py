"""Checks and brute force in plain Python, sharing no code with the product."""

import itertools
import math
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference files are absent")


def link_costs(instance):
    """A function from two nodes to the cost of their link, inf where there is none."""
    matrix = None if instance.matrix is None else instance.matrix.tolist()
    points = None if instance.points is None else instance.points.tolist()
    longest = math.inf if instance.max_range is None else instance.max_range * (1 + 1e-12)

    radio, loss = instance.radio, link_losses(instance)

    def cost(a, b):
        length = math.dist(points[a], points[b]) if matrix is None else matrix[a][b]
        if radio is None:
            return length**instance.exponent if length <= longest else math.inf
        if a == b:
            return 0.0
        for i, level in enumerate(radio.levels):
            if level - loss(a, b) >= radio.sensitivity + radio.margin - 1e-9:
                price = radio.currents[i] if radio.minimise == "current" else 10 ** (level / 10)
                return price if points is None or length <= longest else math.inf
        return math.inf

    return cost


def link_losses(instance):
    """A function from two nodes to the loss in dB of their link's worse direction."""

    def loss(a, b):
        if instance.losses is not None:
            return max(instance.losses[a, b], instance.losses[b, a])
        metres = max(1, math.dist(instance.points[a], instance.points[b]))
        return instance.reference_loss + 10 * instance.exponent * math.log10(metres)

    return loss


def hops_from(source, adjacent):
    hops, queue = {source: 0}, [source]
    for v in queue:
        for u in adjacent[v]:
            if u not in hops:
                hops[u] = hops[v] + 1
                queue.append(u)
    return hops


def measure(n, edges, cost, gateways=(), leaves=()):
    """W, and the hops that the bound limits: the diameter, or the depth below the gateways.

    W is inf if a leaf relays.
    """
    adjacent = [[] for _ in range(n)]
    power = [0.0] * n
    for a, b in edges:
        adjacent[a].append(b)
        adjacent[b].append(a)
        link = cost(a, b)
        power[a], power[b] = max(power[a], link), max(power[b], link)
    hops = {}
    for root in gateways or [0]:
        hops |= hops_from(root, adjacent)
    assert len(edges) == n - max(1, len(gateways)) and len(hops) == n, "not a spanning tree"
    if not gateways:
        hops = hops_from(max(hops, key=hops.get), adjacent)
    allowed = len(leaves) < n and all(len(adjacent[v]) == 1 for v in leaves)
    return math.fsum(power) if allowed else math.inf, max(hops.values())


def check_parent(instance, parent, power, max_hops=None, gateway=None, max_depth=None, gateways=()):
    edges = [(v, int(p)) for v, p in enumerate(parent) if p >= 0]
    gateways = gateways if gateway is None else [gateway]
    true_power, hops = measure(instance.n, edges, link_costs(instance), gateways, instance.leaves)
    assert hops <= (max_depth if max_hops is None else max_hops)
    assert math.isfinite(true_power)
    assert math.isclose(power, true_power, rel_tol=1e-9)


def check_result(result):
    bound = result.max_hops, result.gateway, result.max_depth, result.gateways
    check_parent(result.instance, result.tree.parent, result.power, *bound)
    assert not set(result.tree.centres) & set(result.instance.leaves)
    if result.max_depth is None:
        assert result.tree.level.max() <= max(1, result.max_hops // 2)
    elif result.gateway is not None:
        assert result.tree.parent[result.gateway] == -1
    assert 0 <= result.lower_bound <= result.power <= result.start_power
    assert result.trace.power[0] == result.start_power
    assert result.trace.power[-1] == result.power
    assert all(a >= b for a, b in itertools.pairwise(result.trace.power))
    if result.instance.radio is not None:
        check_levels(result.tree)


def check_improved(result):
    """A search that does nothing returns its start, and fails here unless that is optimal."""
    check_result(result)
    assert result.power < result.start_power or result.stop_reason == "optimal"


def check_levels(tree):
    """Every link closes in both directions at the planned levels, and no level could be lower."""
    radio, loss = tree.instance.radio, link_losses(tree.instance)
    tx_dbm, worst = tree.tx_dbm.tolist(), {}
    for edge in tree.edges.tolist():
        for v in edge:
            worst[v] = max(worst.get(v, -math.inf), loss(*edge))
    for v, (level, margin) in enumerate(zip(tx_dbm, tree.margin_db.tolist(), strict=True)):
        if v not in worst:
            assert math.isnan(level) and math.isnan(margin)
            continue
        needed = worst[v] + radio.sensitivity + radio.margin - 1e-9
        assert level == min(each for each in radio.levels if each >= needed)
        assert math.isclose(margin, level - worst[v] - radio.sensitivity, abs_tol=1e-9)


def all_trees(n):
    """The edges of every labelled tree on n nodes, from its Prüfer sequence."""
    if n == 1:
        yield []
        return
    for sequence in itertools.product(range(n), repeat=n - 2):
        degree = [1 + sequence.count(v) for v in range(n)]
        edges = []
        for v in sequence:
            leaf = degree.index(1)
            edges.append((leaf, v))
            degree[leaf] -= 1
            degree[v] -= 1
        yield [*edges, tuple(v for v in range(n) if degree[v] == 1)]


def all_forests(n, gateways):
    """The edges of every forest with one tree for each gateway."""
    others = [v for v in range(n) if v not in gateways]
    for parents in itertools.product(range(n), repeat=len(others)):
        parent, rooted = dict(zip(others, parents, strict=True)), set(gateways)
        for _ in others:
            rooted |= {v for v in others if parent[v] in rooted}
        if len(rooted) == n:
            yield list(parent.items())


def optima_by_bound(instance, gateways=()):
    """Item b is the least W within b hops, or inf if no tree exists; b runs up to n."""
    cost, n = link_costs(instance), instance.n
    table = [[cost(a, b) for b in range(n)] for a in range(n)]
    best = [math.inf] * (n + 1)
    for edges in all_forests(n, gateways) if len(gateways) > 1 else all_trees(n):
        power, hops = measure(n, edges, lambda a, b: table[a][b], gateways, instance.leaves)
        best[hops] = min(best[hops], power)
    return list(itertools.accumulate(best, min))
