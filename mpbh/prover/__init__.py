"""The prover: lower bounds on W, and proofs of optimality."""

from mpbh.prover.branch_and_bound import BranchAndBound
from mpbh.prover.parameters import STEPS_PER_SECOND
from mpbh.prover.quick_bounds import lower_bound
from mpbh.search import Run

__all__ = ["lower_bound", "tighten_bound"]


def tighten_bound(run: Run, seconds: float) -> None:
    """Raise the run's lower bound with about this much work, the same on every machine.

    The better the run's tree, the more links it rules out, and the further the work goes. A better
    tree that turns up on the way is offered to the run.
    """
    if run.parent is not None and not run.proven_optimal:
        BranchAndBound(run, seconds * STEPS_PER_SECOND).pursue()
