"""One dual ascent on the layered graph, which gives a bound and trees to start the search from.

On measured links a few lucky links make the best centre and the best backbone. No estimate of
centrality finds those, and the moves seldom do, but they are the links that the ascent pays for.
"""

from typing import NamedTuple

import numpy as np

from mpbh._core.support.budget import WorkBudget
from mpbh.feasibility import breadth_first
from mpbh.prover import forecasts
from mpbh.prover.memory import most_choices_to_ascend
from mpbh.prover.relaxations.candidates import candidate_edges
from mpbh.prover.relaxations.fixing import least_powers
from mpbh.prover.relaxations.layered_graph import LayeredGraph
from mpbh.prover.relaxations.rounding import from_reduced_costs
from mpbh.prover.relaxations.subproblem import layered_subproblem
from mpbh.solving.state import Run
from mpbh.support.arrays import Indices


class RoundedStart(NamedTuple):
    centres: list[int]  # the gateways, one centre, or two for an odd bound
    parent: Indices  # a valid tree round them: expensive, but on the links that the ascent paid for


def ascend(run: Run, growth: float, budget: WorkBudget) -> list[RoundedStart]:
    """Trees for a few centres that may beat the run's tree, the most promising first.

    The least bound of any centre becomes the run's lower bound.
    """
    problem, limit, parameters = run.problem, run.cutoff, run.tuning.proof
    most = most_choices_to_ascend() / forecasts.USEFUL_LINKS / problem.depth
    edges = candidate_edges(problem, np.zeros(problem.n), limit, most, budget)
    if edges is None or not edges.size:
        return []
    subproblem = layered_subproblem(problem, edges, run.lower_bound)
    if not len(subproblem.centres):
        return []
    budget.spend(forecasts.building(subproblem.choices))
    layers = LayeredGraph(subproblem)
    least, reduced = least_powers(subproblem, layers, layers.costs, limit, growth, budget)
    least = least[: len(subproblem.centres)]
    run.raise_lower_bound(float(least.min(initial=limit)))

    best: list[RoundedStart] = []
    for choice in np.argsort(least, kind="stable")[: parameters.most_centres_checked]:
        if least[choice] >= limit or len(best) == parameters.most_centres_ranked:
            break
        budget.spend(edges.size)
        centres = subproblem.ports.node[subproblem.centres[choice]].tolist()
        if breadth_first(problem, centres)[0].max() > problem.depth:
            continue
        budget.spend(forecasts.TO_ROUND_AN_ARC * len(reduced))
        if (parent := from_reduced_costs(subproblem, layers, reduced, int(choice))) is not None:
            best.append(RoundedStart(centres, parent))
    return best
