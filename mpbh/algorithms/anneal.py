"""The default solver. docs/anneal.md describes its search, and docs/proofs.md its proof."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

from mpbh.algorithms.base import Algorithm
from mpbh.solving.schedule import Schedule
from mpbh.solving.state import Run
from mpbh.solving.surviving import plan_to_survive
from mpbh.solving.trees import plan_a_tree
from mpbh.solving.tuning import Tuning


def follow_schedule(run: Run, proof_first: bool) -> None:
    schedule = Schedule.of(run.problem, run.time_limit, run.threads, proof_first, run.tuning)
    (plan_to_survive if run.problem.survive else plan_a_tree)(run, schedule)


@dataclass(frozen=True)
class Anneal(Algorithm):
    name: ClassVar[str] = "anneal"

    def _search(self, run: Run) -> None:
        follow_schedule(run, proof_first=False)


@dataclass(frozen=True)
class Tuned(Algorithm):
    """The default solver or `exact` with other tuning. It is private, for tests and benchmarks."""

    name: ClassVar[str] = "tuned"
    tuning: Tuning = field(default_factory=Tuning)
    proof_first: bool = False

    def _search(self, run: Run) -> None:
        follow_schedule(run, self.proof_first)

    def _tuning(self) -> Tuning:
        return self.tuning

    def _settings(self) -> dict[str, Any]:
        return {}
