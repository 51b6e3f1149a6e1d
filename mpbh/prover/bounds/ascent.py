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
from mpbh.prover.relaxations.subproblem import Subproblem, layered_subproblem
from mpbh.solving.state import Run
from mpbh.support.arrays import Flags, Floats, Indices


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
    if not (roots := len(subproblem.centres)):
        return []
    least, starts = _rounded(run, subproblem, growth, budget)
    run.raise_lower_bound(float(least[:roots].min(initial=limit)))
    if roots == 1 or not starts:
        return list(starts.values())

    # An ascent for one centre alone judges it far better, and rounds to a far better tree.
    powers = {choice: problem.costs.power(start.parent) for choice, start in starts.items()}
    fair = [c for c in starts if powers[c] <= parameters.worst_rounding * min(powers.values())]
    judged: dict[int, tuple[float, RoundedStart]] = {}
    with budget:
        for choice in fair[: parameters.centres_ascended]:
            own = _with_centres(run, subproblem, choice, least < limit)
            bounds, found = _rounded(run, own, growth, budget)
            if found:
                judged[choice] = bounds[0], found[0]
    if not judged:
        return [starts[choice] for choice in fair]
    ranked = sorted(judged, key=lambda choice: judged[choice][0])
    worst = parameters.worst_own_bound * judged[ranked[0]][0]
    best = [choice for choice in ranked if judged[choice][0] <= worst]
    return [judged[choice][1] for choice in best] + [starts[best[0]]]


def _rounded(
    run: Run, subproblem: Subproblem, growth: float, budget: WorkBudget
) -> tuple[Floats, dict[int, RoundedStart]]:
    """One ascent: a bound for each choice, and by rising bound the trees of some of the centres."""
    problem, limit, parameters = run.problem, run.cutoff, run.tuning.proof
    budget.spend(forecasts.building(subproblem.choices))
    layers = LayeredGraph(subproblem)
    least, reduced = least_powers(subproblem, layers, layers.costs, limit, growth, budget)
    ranked = np.argsort(least[: len(subproblem.centres)], kind="stable")
    starts: dict[int, RoundedStart] = {}
    with budget:  # the bounds hold even if there is no time to round
        for choice in ranked[: parameters.most_centres_checked].tolist():
            if least[choice] >= limit or len(starts) == parameters.most_centres_rounded:
                break
            budget.spend(subproblem.choices / problem.depth)
            centres = subproblem.ports.node[subproblem.centres[choice]].tolist()
            if breadth_first(problem, centres)[0].max() > problem.depth:
                continue
            budget.spend(forecasts.TO_ROUND_AN_ARC * len(reduced))
            if (parent := from_reduced_costs(subproblem, layers, reduced, choice)) is not None:
                starts[choice] = RoundedStart(centres, parent)
    return least, starts


def _with_centres(run: Run, subproblem: Subproblem, choice: int, useful: Flags) -> Subproblem:
    """The trees round this one choice of centres, on the `useful` links that it can reach."""
    node, roots = subproblem.ports.node, len(subproblem.centres)
    hops, _ = breadth_first(run.problem, node[subproblem.centres[choice]].tolist())
    reached = hops[node[subproblem.sender]] < subproblem.level
    return subproblem.keeping(np.append(np.arange(roots) == choice, useful[roots:] & reached))
