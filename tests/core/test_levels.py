import numpy as np
import pytest

import mpbh
from mpbh._core.levels import Pheromones, crossover, decode
from mpbh.algorithms.constructive import build_at_random
from mpbh.problem import Problem
from tests.checker import link_costs
from tests.core import model


def random_tree(shop):
    tree = shop.problem.search_tree()
    build_at_random(shop, tree)
    return tree


@pytest.mark.parametrize("max_hops", [6, 7])
def test_a_child_has_one_parents_centres_and_either_parents_levels(max_hops):
    shop = model.workshop(Problem.of(mpbh.orlib(40, 1), max_hops))
    parents = random_tree(shop), random_tree(shop)
    genes = np.array([tree.levels() for tree in parents])
    children = np.array([crossover(*parents, shop.rng) for _ in range(400)])
    assert {tuple(child == 0) for child in children} == {tuple(row == 0) for row in genes}
    mother, father = np.maximum(genes, 1)
    assert ((children == mother) | (children == father) | (children == 0)).all()
    differ = (mother != father) & (genes > 0).all(axis=0)
    assert (children == mother)[:, differ].mean(axis=0) == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize("max_hops", [2, 3, 6, 9, 99])
def test_decoding_takes_the_cheapest_parent_among_lower_levels(max_hops):
    shop = model.workshop(Problem.of(mpbh.orlib(60, 2), max_hops))
    tree, cost = shop.problem.search_tree(), link_costs(shop.problem.instance)
    levels = Pheromones(tree, 1, shop.ranking).path(shop.rng)
    decode(levels, tree, shop.grower)
    centres = np.flatnonzero(levels == 0)
    power = dict.fromkeys(centres, cost(centres[0], centres[-1]))
    for v in np.argsort(levels, kind="stable")[len(centres) :]:
        prices = {u: cost(u, v) + max(cost(u, v) - power[u], 0) for u in power}
        u = min((u for u in prices if levels[u] < levels[v]), key=prices.get)
        assert tree.parents()[v] == u
        power[u], power[v] = max(power[u], cost(u, v)), cost(u, v)


@pytest.mark.parametrize("seed", range(60))
def test_any_levels_decode_to_a_feasible_tree(seed):
    shop = model.varied_workshop(seed)
    tree = shop.problem.search_tree()
    pheromones = Pheromones(tree, 1, shop.ranking)
    for _ in range(5):
        decode(pheromones.path(shop.rng), tree, shop.grower)
        model.check_state(shop.problem, tree)
        decode(crossover(tree, random_tree(shop), shop.rng), tree, shop.grower)
        model.check_state(shop.problem, tree)


def test_ants_follow_the_papers_probabilities():
    shop = model.workshop(Problem.of(mpbh.orlib(10, 1), 6))
    best, amounts = random_tree(shop), np.ones((10, 4))
    pheromones = Pheromones(best, 1, shop.ranking)
    for _ in range(2):
        pheromones.update(best, 0.2, 0.7)
        amounts = np.where(np.arange(4) == best.levels()[:, None], amounts + 0.7, amounts * 0.8)
    centre = amounts[:, :1] / amounts[:, 0].sum()
    below = (1 - centre) * amounts[:, 1:] / amounts[:, 1:].sum(axis=1, keepdims=True)
    paths = np.array([pheromones.path(shop.rng) for _ in range(10_000)])
    shares = (paths[:, :, None] == np.arange(4)).mean(axis=0)
    assert shares == pytest.approx(np.hstack([centre, below]), abs=0.02)
