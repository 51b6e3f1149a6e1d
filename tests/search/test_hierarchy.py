import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.spatial import distance_matrix

import mpbh
from mpbh._core.support.budget import WorkBudget
from mpbh.instance import network_of
from mpbh.model.problem import Problem
from mpbh.search.coarse.hierarchy import Hierarchy
from mpbh.search.parameters import SearchParameters
from runs.layouts import layout
from tests.variants import check_centred

NET = layout("clusters", 400)


def hierarchy_of(problem, steps=math.inf):
    return Hierarchy(problem, [5], 1, SearchParameters(), WorkBudget(steps, bool))


@pytest.mark.parametrize("steps", [1, 2e4, math.inf])
@pytest.mark.parametrize("max_hops", [2, 3, 4, 9, 30, 500])
def test_the_layered_tree_is_valid_however_far_the_sampling_got(max_hops, steps):
    problem = Problem.of(network_of(NET), max_hops)
    hierarchy = hierarchy_of(problem, steps)
    check_centred(problem, hierarchy.in_file_order(hierarchy.layered_tree(WorkBudget(steps, bool))))


def test_each_further_node_hangs_on_the_nearest_of_the_layer_before():
    hierarchy = hierarchy_of(Problem.of(network_of(NET), 8))
    assert len(set(hierarchy._layers)) == 5
    parent = hierarchy.extended(np.array([-1], np.int32), [1, 400], WorkBudget(math.inf, bool))
    distance = distance_matrix(*[NET.points[hierarchy.order]] * 2)
    for before, size in pairwise(hierarchy._layers):
        above = hierarchy.nodes_of(before)
        added = np.setdiff1d(hierarchy.nodes_of(size), above)
        assert np.array_equal(distance[added, parent[added]], distance[added][:, above].min(axis=1))


@pytest.mark.parametrize("max_hops", [4, 5, 8, 9])
def test_a_sample_that_uses_all_depth_still_extends_to_a_valid_tree(max_hops):
    problem = Problem.of(network_of(NET), max_hops)
    hierarchy = hierarchy_of(problem)
    sample = mpbh.Instance.from_points(NET.points[hierarchy.order[hierarchy.nodes_of(40)]])
    tree = mpbh.solve(sample, max_hops).tree
    assert tree.hops == max_hops
    grown = hierarchy.extended(tree.parent, [40, 130, 400], WorkBudget(math.inf, bool))
    check_centred(problem, hierarchy.in_file_order(grown))


def test_larger_samples_may_use_more_depth():
    hierarchy = hierarchy_of(Problem.of(network_of(layout("uniform", 5000)), 24))
    depths = [hierarchy.depth_of(size) for size in (60, 500, 1600, 5000)]
    assert depths == sorted(depths) and 6 < depths[0] < depths[-1] == 12
