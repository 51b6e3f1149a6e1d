"""Each annealing move alone."""

from dataclasses import replace

import numpy as np
import pytest

import mpbh
from mpbh._core.search.anneal.annealer import Annealer
from mpbh._core.support.rng import Random
from mpbh.instance import network_of
from mpbh.model.problem import Problem
from mpbh.search.parameters import CoreParameters
from tests.core.search.test_annealer import check_state, nearest_of, varied_problem

MOVES = CoreParameters().moves


def annealer_with(name, problem, start, seed):
    parameters = replace(CoreParameters(), moves={name: MOVES[name]})
    annealer, tree = (
        Annealer(nearest_of(problem, 12), Random(seed), parameters),
        problem.search_tree(),
    )
    tree.load(start)
    annealer.take(tree)
    return annealer, tree


@pytest.mark.parametrize("name", MOVES)
@pytest.mark.parametrize("max_hops", [8, 9])
def test_it_is_sometimes_accepted_and_its_change_is_the_real_one(name, max_hops):
    start = mpbh.solve(mpbh.orlib(50, 1), max_hops, algorithm="mprtc")
    problem = Problem.of(network_of(start.instance), max_hops)
    annealer, tree = annealer_with(name, problem, start.tree.parent, seed=0)
    seen = {tree.parents().tobytes()}
    for _ in range(150):
        annealer.cool(20, start.power / 20, start.power / 20)
        if (links := tree.parents().tobytes()) not in seen:
            check_state(problem, tree, start.power)
            seen.add(links)
    assert len(seen) > 1


@pytest.mark.parametrize("name", MOVES)
def test_frozen_it_never_raises_w_on_any_model(name):
    for seed in range(25):
        problem, start = varied_problem(seed)
        annealer, tree = annealer_with(name, problem, start, seed)
        powers = [tree.power]
        for _ in range(10):
            annealer.cool(100, 0, 0)
            powers.append(problem.costs.power(tree.parents()))
        check_state(problem, tree, powers[0])
        assert np.all(np.diff(powers) <= 1e-9 * powers[0])


def test_an_unknown_move_is_refused():
    problem = Problem.of(network_of(mpbh.orlib(10, 1)), 4)
    parameters = replace(CoreParameters(), moves={"teleport": MOVES["demote"]})
    with pytest.raises(ValueError, match="teleport"):
        Annealer(nearest_of(problem, 3), Random(0), parameters)


def test_a_slide_moves_a_whole_chain_of_relays():
    """A gateway reaches a far node through a zigzag, or through a straight line beside it."""
    zigzag = [(10 * i, 3 * (-1) ** i) for i in range(1, 5)]
    straight = [(10 * i, 0) for i in range(1, 5)]
    net = mpbh.Instance.from_points([(0, 0), *zigzag, (50, 0), *straight], exponent=4)
    problem = Problem.of(network_of(net), gateway=0, max_depth=5)
    start = np.array([-1, 0, 1, 2, 3, 4, 1, 2, 3, 4], np.int32)
    annealer, tree = annealer_with("slide", problem, start, seed=0)
    annealer.cool(5000, 0, 0)
    assert tree.parents().tolist() == [-1, 6, 7, 8, 9, 9, 0, 6, 7, 8]
