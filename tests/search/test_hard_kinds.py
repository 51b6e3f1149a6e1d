"""Kinds of network that a plain coarse-to-fine search gets wrong. All runs do fixed work."""

import numpy as np
import pytest

import mpbh
from mpbh._core.support.rng import Random
from mpbh.instance import network_of
from mpbh.model.problem import Problem
from mpbh.search.strips import strips_for
from runs.layouts import layout
from tests.checker import check_result
from tests.tuning import BRIEF, tuned


@pytest.mark.parametrize("seed", range(3))
def test_widely_spaced_transmit_levels_get_the_optimum(seed):
    lattice = np.indices((9, 9)).reshape(2, -1).T
    points = 7 * lattice + np.random.default_rng(seed).normal(0, 1, lattice.shape)
    radio = mpbh.Radio([-31, -29, -13, -3], -95)
    network = mpbh.Instance.from_points(points, 3, radio=radio, reference_loss=40)
    proof = mpbh.solve(network, 7, algorithm="exact")
    assert proof.stop_reason == "optimal"
    assert mpbh.solve(network, 7).power <= 1.01 * proof.power


def test_a_network_of_mostly_leaves_gets_a_backbone_of_its_relays():
    points = layout("clusters", 900).points
    network = mpbh.Instance.from_points(points, leaves=np.arange(900) % 10 > 0)
    results = [mpbh.solve(network, 8, seed=s, algorithm=tuned(effort=0.2)) for s in range(4)]
    check_result(results[0])
    powers = [result.power for result in results]
    assert max(powers) <= 1.04 * min(powers)
    assert max(powers) < 0.9 * mpbh.solve(network, 8, time_limit=1e-9).power


@pytest.mark.parametrize(("max_hops", "strips"), [(4, 1), (100, 4)])
def test_threads_share_a_tree_only_if_that_leaves_its_backbone_free(max_hops, strips):
    network = layout("uniform", 4000)
    tree = Problem.of(network_of(network), max_hops=max_hops).search_tree()
    tree.load(mpbh.solve(network, max_hops, algorithm=BRIEF).tree.parent)
    assert strips_for(tree, 4, 0.3, Random(0)) == strips
