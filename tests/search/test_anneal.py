import functools
import math

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import distance_matrix

import mpbh
from mpbh.instance import instance_of
from runs.layouts import LAYOUTS, layout
from tests.checker import check_improved, check_result
from tests.optima import OPTIMA
from tests.tuning import BRIEF
from tests.variants import SEEDS, keywords_of, solved_problems


@pytest.mark.parametrize("seed", SEEDS)
def test_agrees_with_brute_force_on_the_optimum_and_on_feasibility(seed):
    for problem, optimum in solved_problems(seed):
        solve = functools.partial(mpbh.solve, instance_of(problem.network), **keywords_of(problem))
        if optimum == math.inf:
            with pytest.raises(mpbh.InfeasibleError):
                solve()
        else:
            result = solve()
            check_result(result)
            assert result.power == pytest.approx(optimum, rel=1e-9, abs=0)


def test_reaches_every_proven_optimum_on_five_seeds():
    for (n, nr, max_hops), optimum in OPTIMA.items():
        for seed in range(5):
            result = mpbh.solve(mpbh.orlib(n, nr), max_hops, seed=seed)
            assert result.power == pytest.approx(optimum, abs=1e-9)
            assert max_hops > 3 or result.stop_reason == "optimal"


@pytest.mark.parametrize("kind", LAYOUTS)
def test_matches_the_exact_solver_on_small_layouts(kind):
    for n, max_hops in (16, 4), (20, 7):
        proven = mpbh.solve(layout(kind, n), max_hops, algorithm="exact", seed=9)
        assert proven.stop_reason == "optimal"
        assert mpbh.solve(proven.instance, max_hops).power == pytest.approx(proven.power, rel=1e-8)


def test_beats_the_papers_best_tree():
    assert mpbh.solve(mpbh.orlib(250, 1), 10).power < 1.35  # the paper has 1.75


@pytest.mark.parametrize("n, max_hops, ceiling", [(2000, 20, 1.168), (10_000, 30, 1.13)])
def test_a_seeded_run_on_a_large_network_stays_below_its_ceiling(n, max_hops, ceiling):
    """Each ceiling lies just above the worst of several seeds, so a worse search is noticed."""
    result = mpbh.solve(layout("uniform", n), max_hops)
    check_result(result)
    assert result.power < ceiling


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(
    "kind, model",
    [
        ("uniform", {"max_hops": 4}),
        ("clusters", {"max_hops": 17}),
        ("ring", {"max_hops": 10**6}),
        ("corridor", {"gateway": 7, "max_depth": 12}),
        ("grid", {"max_hops": 9}),
    ],
)
def test_large_networks_get_valid_trees_that_beat_the_start(kind, model, threads):
    check_improved(mpbh.solve(layout(kind, 3000), **model, threads=threads, algorithm=BRIEF))


@pytest.mark.parametrize("model", [{"max_hops": 24}, {"gateway": 0, "max_depth": 22}])
def test_a_large_network_keeps_its_range(model):
    net = mpbh.Instance.from_points(layout("uniform", 2000).points, max_range=0.08)
    check_improved(mpbh.solve(net, **model, algorithm=BRIEF))


def test_many_copies_of_few_points_cost_what_the_points_do():
    points = layout("uniform", 5).points
    crowd = mpbh.solve(mpbh.Instance.from_points(np.repeat(points, 150, axis=0)), 12)
    check_improved(crowd)
    assert crowd.power <= mpbh.solve(mpbh.Instance.from_points(points), 12).power * (1 + 1e-9)


@pytest.mark.parametrize("n", [60, 1200])
def test_threads_repeat_their_tree(n):
    first, again = (mpbh.solve(layout("uniform", n), 12, threads=2) for _ in "12")
    check_improved(first)
    assert np.array_equal(first.tree.parent, again.tree.parent)


def test_a_large_warm_start_is_never_made_worse():
    good = mpbh.solve(layout("uniform", 700), 14)
    again = mpbh.solve(good.instance, 14, initial=good, algorithm=BRIEF, seed=1)
    check_improved(good)
    check_result(again)
    assert again.power <= again.start_power == good.power


@pytest.mark.parametrize("model", [{"max_hops": 999}, {"gateway": 3, "max_depth": 999}])
def test_a_bound_that_does_not_bind_starts_from_the_minimum_spanning_tree(model):
    net = layout("uniform", 1500)
    links = minimum_spanning_tree(distance_matrix(net.points, net.points) ** 2).toarray()
    result = mpbh.solve(net, **model, target=2)
    check_result(result)
    assert result.power == pytest.approx((links + links.T).max(axis=1).sum())


@pytest.mark.parametrize("max_hops", [600, 601])
def test_a_deep_warm_start_fits_however_few_levels_are_useful(max_hops):
    net = layout("uniform", 12_000)
    chain = np.minimum(np.arange(-1, net.n - 1), max_hops - 1)
    result = mpbh.solve(net, max_hops, initial=chain, algorithm=BRIEF)
    check_improved(result)


@pytest.mark.parametrize("max_hops", [698, 699, 700])
def test_a_chain_at_the_edge_of_its_bound(max_hops):
    net = mpbh.Instance.from_points(np.outer(np.arange(700), [1, 0]))
    result = mpbh.solve(net, max_hops)
    check_result(result)
    assert result.power == 700 if max_hops >= 699 else result.power < 1000


@pytest.mark.parametrize("kind", LAYOUTS)
@pytest.mark.parametrize("max_range", [None, 0.45])
def test_a_middling_network_gets_a_valid_tree_from_its_one_sample(kind, max_range):
    net = mpbh.Instance.from_points(layout(kind, 200).points, max_range=max_range)
    for model in {"max_hops": 9}, {"max_hops": 150}, {"gateway": 3, "max_depth": 5}:
        first = mpbh.solve(net, **model, algorithm=BRIEF)
        again = mpbh.solve(net, **model, algorithm=BRIEF, initial=first, threads=2)
        check_improved(first)
        check_result(again)
        assert again.power <= first.power
