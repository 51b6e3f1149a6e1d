import itertools

import pytest

import mpbh
from mpbh.benchmarks import field
from mpbh.instance import network_of
from mpbh.model.problem import Problem
from mpbh.solving.schedule import Schedule
from runs.layouts import layout
from tests.checker import check_improved
from tests.tuning import tuned

CASES = {case.name: case for case in field.CASES}


def test_it_prints_only_the_steps_that_are_taken():
    lines = str(Schedule.of(Problem.of(network_of(mpbh.orlib(1000, 1)), 20), 3.0)).splitlines()
    steps = dict(line.split(maxsplit=1) for line in lines)
    assert steps["first_search"] == steps["end"] == "3 s" and "samples" in steps
    assert not {"ascent", "turns"} & set(steps)


@pytest.mark.parametrize("name", ["building-250", "district-800", "range-1400"])
def test_with_gateways_more_time_never_gives_a_hastier_ascent(name):
    limits = [0.3 * 1.5**k for k in range(16)]
    ascents = [Schedule.of(CASES[name].problem, limit).ascent for limit in limits]
    growths = [float("inf") if ascent is None else ascent.growth for ascent in ascents]
    assert all(a >= b for a, b in itertools.pairwise(growths)) and growths[-1] < 2


def test_a_limit_as_long_as_the_usual_run_keeps_its_bound():
    problem = Problem.of(network_of(layout("uniform", 3000)), 20)
    default = Schedule.of(problem)
    assert Schedule.of(problem, default.usual).bound_first >= default.bound_first > 0


@pytest.mark.parametrize("n", [300, 2500])
def test_without_a_limit_more_threads_do_no_less_work(n):
    net = mpbh.Instance.from_points(layout("clusters", n).points, 4)
    one, eight = (mpbh.solve(net, 8, threads=j, algorithm=tuned(effort=0.2)) for j in (1, 8))
    check_improved(eight)
    assert eight.evaluations > 0.6 * one.evaluations and eight.power < 1.1 * one.power
