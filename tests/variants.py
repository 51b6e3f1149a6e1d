"""Small seeded problems of every model variant, with their optima by brute force."""

import functools
import math

import numpy as np

import mpbh
from mpbh.problem import Problem
from tests.checker import check_parent, optima_by_bound

KINDS = "plane", "space", "grid", "line", "matrix", "gaps"
SEEDS = range(42)


def network(seed, n):
    """Layouts with and without ties, any exponent, some with a range; costs from 1e-9 to 1e9."""
    rng = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    scale = 10.0 ** rng.choice([-9, -3, 0, 4, 9])
    if kind in ("matrix", "gaps"):
        matrix = rng.integers(0, 6, (n, n)) / 5 if rng.random() < 0.4 else rng.random((n, n)) ** 3
        if kind == "gaps":
            matrix[rng.random((n, n)) < 0.4] = math.inf
        matrix = np.triu(matrix, 1) * scale
        return mpbh.Instance.from_costs(matrix + matrix.T)
    points = {
        "plane": rng.random((n, 2)),
        "space": rng.random((n, 3)),
        "grid": rng.integers(0, 3, (n, 2)) / 2,
        "line": np.outer(rng.random(n) ** 2, [1, 0.5]),
    }[kind]
    exponent = rng.choice([1, 2, 2, 2.7, 4])
    unit = scale ** (1 / exponent)
    max_range = rng.uniform(0.5, 0.9) * unit if rng.random() < 0.4 else None
    return mpbh.Instance.from_points(points * unit, exponent, max_range)


@functools.cache
def solved_problems(seed):
    """Every bound on one network of 3 to 7 nodes, each with its optimum; inf if there is none."""
    n = 7 if seed % 29 == 0 else (3, 4, 5, 6, 6)[seed % 5]
    net, gateway = network(seed, n), seed % n
    free, rooted = optima_by_bound(net), optima_by_bound(net, gateway)
    return [
        *((Problem.of(net, max_hops=b), optimum) for b, optimum in enumerate(free)),
        *((Problem.of(net, None, gateway, b), optimum) for b, optimum in enumerate(rooted)),
    ]


def feasible_problems(seed):
    return [case for case in solved_problems(seed) if case[1] < math.inf]


def check_centred(problem, parent):
    """The tree is valid, and hangs from a centre as a search must give it."""
    bound = problem.max_hops, problem.gateway, problem.max_depth
    check_parent(problem.instance, parent, problem.costs.power(parent), *bound)
    assert problem.gateway is None or parent[problem.gateway] == -1
    tree = mpbh.Tree(problem.instance, parent, two_centres=problem.two_centres)
    assert tree.level.max() <= problem.depth
