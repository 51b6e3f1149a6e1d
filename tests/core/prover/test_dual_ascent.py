"""The dual ascent and the separator of cuts on small digraphs, against all subsets of arcs."""

import itertools
import math

import numpy as np
import pytest

from mpbh._core.prover.cuts import Separator
from mpbh._core.prover.digraph import Digraph
from mpbh._core.prover.dual_ascent import DualAscent
from mpbh._core.support.budget import WorkBudget

VERTICES, ARCS = 6, 11
TERMINALS = np.array([3, 4, 5], np.int32)


def random_arcs(seed):
    rng = np.random.default_rng(seed)
    pairs = [(a, b) for a in range(VERTICES) for b in range(1, VERTICES) if a != b]
    arcs = np.array(pairs, np.int32)[rng.choice(len(pairs), ARCS, replace=False)]
    return arcs, Digraph(VERTICES, *np.ascontiguousarray(arcs.T)), rng


def reached(arcs):
    found = {0}
    for _ in range(VERTICES):
        found |= {head for tail, head in arcs if tail in found}
    return found


@pytest.mark.parametrize("seed", range(20))
def test_every_solution_costs_the_bound_plus_its_reduced_costs(seed):
    arcs, graph, rng = random_arcs(seed)
    costs = rng.integers(0, 6, ARCS).astype(float)
    ascent = DualAscent(graph, costs, keep_cuts=True)
    ascent.climb(TERMINALS, (1.05, 4)[seed % 2], WorkBudget(math.inf, bool))
    reduced = ascent.reduced_costs()
    if not reached(arcs.tolist()) >= set(TERMINALS):
        assert ascent.bound == math.inf
        return
    assert reduced.min() >= 0
    assert reached(arcs[reduced == 0].tolist()) >= set(TERMINALS), "the ascent stopped early"
    for chosen in map(np.array, itertools.product([False, True], repeat=ARCS)):
        if reached(arcs[chosen].tolist()) >= set(TERMINALS):
            assert costs[chosen].sum() >= ascent.bound + reduced[chosen].sum() - 1e-12
            assert all(chosen[cut].any() for cut in ascent.cuts)


def test_one_terminal_gives_the_shortest_path():
    tails, heads = np.array([[0, 0, 1, 2], [1, 2, 3, 3]], np.int32)
    ascent = DualAscent(Digraph(4, tails, heads), np.array([1.0, 2, 5, 3]))
    ascent.climb(np.array([3], np.int32), 1.1, WorkBudget(math.inf, bool))
    assert ascent.bound == 5


@pytest.mark.parametrize("seed", range(40))
def test_a_violated_cut_is_found_exactly_when_there_is_one(seed):
    arcs, graph, rng = random_arcs(seed)
    capacities = rng.integers(0, 6, ARCS) / 4
    for terminal in TERMINALS:
        sides = (np.array([False, *rest]) for rest in itertools.product([False, True], repeat=5))
        least = min(
            capacities[~side[arcs[:, 0]] & side[arcs[:, 1]]].sum()
            for side in sides
            if side[terminal]
        )
        cuts = Separator(graph, capacities).cuts(terminal, 0.999, 3)
        assert bool(cuts) == (least < 1)
        assert not cuts or capacities[cuts[0]].sum() == least
        for cut in cuts:
            assert capacities[cut].sum() < 1
            assert terminal not in reached(np.delete(arcs, cut, axis=0).tolist())
