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
    reach = math.inf if instance.max_range is None else instance.max_range * (1 + 1e-12)

    def cost(a, b):
        length = math.dist(points[a], points[b]) if matrix is None else matrix[a][b]
        return length**instance.exponent if length <= reach else math.inf

    return cost


def hops_from(source, adjacent):
    hops, queue = {source: 0}, [source]
    for v in queue:
        for u in adjacent[v]:
            if u not in hops:
                hops[u] = hops[v] + 1
                queue.append(u)
    return hops


def measure(n, edges, cost, gateway=None):
    """W, and the hops that the bound limits: the diameter, or the depth below the gateway."""
    adjacent = [[] for _ in range(n)]
    power = [0.0] * n
    for a, b in edges:
        adjacent[a].append(b)
        adjacent[b].append(a)
        link = cost(a, b)
        power[a], power[b] = max(power[a], link), max(power[b], link)
    hops = hops_from(gateway or 0, adjacent)
    assert len(edges) == n - 1 and len(hops) == n, "not a spanning tree"
    if gateway is None:
        hops = hops_from(max(hops, key=hops.get), adjacent)
    return math.fsum(power), max(hops.values())


def check_parent(instance, parent, power, max_hops=None, gateway=None, max_depth=None):
    edges = [(v, int(p)) for v, p in enumerate(parent) if p >= 0]
    true_power, hops = measure(instance.n, edges, link_costs(instance), gateway)
    assert hops <= (max_depth if max_hops is None else max_hops)
    assert math.isfinite(true_power)
    assert math.isclose(power, true_power, rel_tol=1e-9)


def check_result(result):
    bound = result.max_hops, result.gateway, result.max_depth
    check_parent(result.instance, result.tree.parent, result.power, *bound)
    if result.gateway is None:
        assert result.tree.level.max() <= result.max_hops // 2
    else:
        assert result.tree.parent[result.gateway] == -1
    assert 0 <= result.lower_bound <= result.power <= result.start_power
    assert result.trace.power[0] == result.start_power
    assert result.trace.power[-1] == result.power
    assert all(a >= b for a, b in itertools.pairwise(result.trace.power))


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


def optima_by_bound(instance, gateway=None):
    """Item b is the least W within b hops, or inf if no tree exists; b runs up to n."""
    cost, n = link_costs(instance), instance.n
    table = [[cost(a, b) for b in range(n)] for a in range(n)]
    best = [math.inf] * (n + 1)
    for edges in all_trees(n):
        power, hops = measure(n, edges, lambda a, b: table[a][b], gateway)
        best[hops] = min(best[hops], power)
    return list(itertools.accumulate(best, min))
