"""Every route of the proof, from a poor tree, against optima found without the product."""

import _thread
import functools
import itertools
import math
from dataclasses import replace

import highspy
import numpy as np
import pytest

import mpbh
from mpbh.feasibility import feasible_tree
from mpbh.instance import instance_of, network_of
from mpbh.model.problem import Problem
from mpbh.prover.branching import refining
from mpbh.prover.branching.branch_and_bound import BranchAndBound
from mpbh.prover.relaxations import highs
from mpbh.solving.state import Run
from tests.checker import check_result
from tests.prover.independent_model import optimum as optimum_by_programme
from tests.tuning import tuning
from tests.variants import SEEDS, check_centred, feasible_problems, mixed_network, some_gateways

HASTY = {"first_sweeps": 1, "sweeps": 1, "coldest": 1e9, "little_gained": 2}
LAYERED = {"wide_gap": 0, "loose_gap": 0, "few_choices": 0}
FEW_PIVOTS = {"sweeps_for_highs": 0, "least_steps_for_highs": 300}
# Whether HiGHS helps, whether dual ascent does, the threads, and other parameters.
ROUTES = {
    "usual": (True, True, 1, {}),
    "diffusion": (False, False, 1, {}),
    "branching": (False, False, 2, HASTY | {"least_merit": 0}),
    "levels": (False, False, 1, HASTY | {"least_merit": math.inf}),
    "highs": (True, False, 2, HASTY | LAYERED | {"tiny_gap": 1}),
    "highs gives up": (True, False, 1, LAYERED | {"tiny_gap": 1} | FEW_PIVOTS),
    "centres apart": (True, True, 2, LAYERED),
    "flat": (True, True, 1, {"wide_gap": 2, "loose_gap": 2, "cuts_per_terminal": 0}),
    "shared sweeps": (False, False, 3, {"prices_for_threads": 0}),
    "little memory": (False, True, 2, {"most_prices": 1200, "much_dropped": 1, "some_dropped": 1}),
}


def prove(problem, route, optimum, monkeypatch):
    with_highs, with_ascent, threads, settings = ROUTES[route]
    if not with_ascent:  # which would close most small subproblems at once
        settings = settings | {"few_prices": 0, "growth_after_diffusion": None}
        flat = property(lambda step: not step.subproblem.depth and not step.subproblem.bound)
        monkeypatch.setattr(refining.Step, "_ascends", flat)
    run = Run(problem, threads=threads, tuning=tuning(**settings))
    run.offer_parent(feasible_tree(problem))
    if not run.proven_optimal:
        solver = functools.partial(highs.relax, run) if with_highs else None
        BranchAndBound(run, solver=solver).pursue()
    assert run.proven_optimal and run.lower_bound <= optimum
    assert run.power == pytest.approx(optimum, rel=1e-8, abs=0)
    check_centred(problem, run.parent)
    return run


@pytest.mark.parametrize("seed", SEEDS)
def test_agrees_with_brute_force(seed, monkeypatch):
    for number, (problem, optimum) in enumerate(feasible_problems(seed)):
        with monkeypatch.context() as patch:
            prove(problem, list(ROUTES)[(seed + number) % len(ROUTES)], optimum, patch)


@functools.cache
def middling_problem(seed):
    net = mixed_network(seed, 11)
    gateways = some_gateways(net, seed) if seed % 3 == 0 else None
    problem = (
        Problem.of(network_of(net), None, None, 3, gateways)
        if gateways
        else Problem.of(network_of(net), 4 + seed % 4)
    )
    return problem, optimum_by_programme(problem)


@pytest.mark.parametrize("seed", range(7))
def test_every_route_agrees_with_an_independent_programme(seed, monkeypatch):
    problem, optimum = middling_problem(seed)
    if optimum == math.inf:
        with pytest.raises(mpbh.InfeasibleError):
            feasible_tree(problem)
        return
    for route in "usual", "diffusion", "highs", "shared sweeps":
        with monkeypatch.context() as patch:
            prove(problem, route, optimum, patch)


def test_a_start_that_is_costlier_by_many_powers_of_ten(monkeypatch):
    costs = np.triu(10.0 ** np.random.default_rng(3).uniform(-9, 9, (9, 9)), 1)
    problem = Problem.of(network_of(mpbh.Instance.from_costs(costs + costs.T)), 4)
    optimum = mpbh.solve(instance_of(problem.network), 4).power
    for route in "usual", "diffusion", "highs":
        with monkeypatch.context() as patch:
            prove(problem, route, optimum, patch)


@pytest.mark.parametrize("fault", ["duals", "no answer"])
def test_no_bound_rests_on_what_highs_reports(fault, monkeypatch):
    rng, reported = np.random.default_rng(0), highspy.Highs.getSolution

    def faulty(self):
        solution = reported(self)
        noise = rng.uniform(0.5, 2, len(solution.row_dual)) if fault == "duals" else np.nan
        solution.row_dual = np.array(solution.row_dual) * noise
        return solution

    monkeypatch.setattr(highspy.Highs, "getSolution", faulty)
    for problem, optimum in feasible_problems(6):
        prove(problem, "highs", optimum, monkeypatch)


def test_threads_that_share_a_sweep_change_nothing():
    # All steps but the first are then sweeps.
    sweeping = tuning(prices_for_threads=0, much_dropped=1, gap_of_a_good_ascent=0)
    problem = Problem.of(network_of(mpbh.orlib(50, 1)), 7)
    start, bounds = mpbh.solve(instance_of(problem.network), 7, algorithm="vnd").tree.parent, []
    for threads in 1, 3:
        run = Run(problem, threads=threads, tuning=sweeping)
        run.offer_parent(start)
        steps = BranchAndBound(run).steps()
        bounds.append([run.lower_bound for _ in itertools.islice(steps, 4)])
    assert bounds[0] == bounds[1] and 1.3 < bounds[0][-1] <= 1.323035117


def test_a_subproblem_too_large_for_memory_is_taken_from_below(monkeypatch):
    problem = Problem.of(network_of(mpbh.orlib(50, 1)), 7)
    run = Run(problem, tuning=tuning(most_prices=5 * 50 * 1500))
    diffused, diffuse = [], refining.Step._diffuse

    def noted(step, *arguments):
        diffused.append(step.subproblem)
        return diffuse(step, *arguments)

    monkeypatch.setattr(refining.Step, "_diffuse", noted)
    monkeypatch.setattr(refining, "from_reduced_costs", lambda *_: None)  # so the tree stays poor
    run.offer_parent(feasible_tree(problem))
    for _ in BranchAndBound(run).steps():
        assert run.lower_bound <= 1.323035117
    assert max(subproblem.choices for subproblem in diffused) <= 1500
    assert diffused[0].ceiling < math.inf
    assert run.proven_optimal and run.power == pytest.approx(1.323035117)


def test_ctrl_c_inside_highs_keeps_the_tree_and_the_bound(monkeypatch):
    solve, relax = highspy.Highs.run, refining.Step._relax

    def interrupted(self):
        _thread.interrupt_main()
        return solve(self)

    def to_highs(step, layers, team, budget):
        return relax(step, step.solver, replace(step.subproblem, prices=None), budget)

    monkeypatch.setattr(highspy.Highs, "run", interrupted)
    monkeypatch.setattr(refining.Step, "_diffuse", to_highs)
    result = mpbh.solve(mpbh.orlib(100, 2), 10, algorithm="exact")
    check_result(result)
    assert result.stop_reason == "interrupted" and 0.9 < result.lower_bound <= 1.021409223
