"""How costs follow distance, which decides the moves that pay and how much a few relays matter."""

import numpy as np

from mpbh.model.problem import Problem

_PAIRS = 32


def is_geometric(problem: Problem) -> bool:
    """Whether close nodes have like links. With measured links they do not."""
    costs = problem.costs
    return costs.points is not None or (costs.matrix is not None and costs.complete)


def steepness(problem: Problem) -> float:
    """The path loss exponent, or for measured links the one that their costs behave like.

    At exponent a, a relay halfway along a link leaves 2 ** (1 - a) of its cost.
    """
    costs = problem.costs
    if costs.points is not None:
        return costs.exponent
    shares = []
    for row in map(costs.row, range(0, problem.n, max(1, problem.n // _PAIRS))):
        linked = np.flatnonzero((row > 0) & (row < np.inf))
        if len(linked):
            far = linked[np.argsort(row[linked], kind="stable")[3 * len(linked) // 4]]
            shares.append((row + costs.row(far)).min() / row[far])
    share = float(np.median(shares)) if shares else 1.0
    # Rounded, so that the last bit of a logarithm cannot change the tree.
    return round(1 - float(np.log2(max(share, 1e-3))), 1)


def steep_share(problem: Problem) -> float:
    """0 for gentle costs, at exponents up to 2, and 1 for steep ones, from exponent 4."""
    return min(max(steepness(problem) / 2 - 1, 0), 1)


def between(gentle: float, steep: float, share: float) -> float:
    """The value that suits this `steep_share`, given those for gentle and for steep costs."""
    return float(gentle * (steep / gentle) ** share)
