"""What `solve` needs from an algorithm."""

from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass
from typing import Any, ClassVar, NoReturn

from mpbh.errors import InputError
from mpbh.model.problem import Feature, Problem
from mpbh.solving.state import Run
from mpbh.solving.tuning import Tuning

DEFAULT = "anneal"


@dataclass(frozen=True)
class Algorithm(ABC):
    """Frozen settings, validated in `__post_init__`, together with the search that they tune."""

    name: ClassVar[str]
    _max_nodes: ClassVar[int | None] = None
    _supports: ClassVar[Feature] = ~Feature(0)
    _is_finished: ClassVar[bool] = True  # whether `solve` may improve on the plan that it finds

    @abstractmethod
    def _search(self, run: Run) -> None:
        """Offer trees to the run. The problem is feasible and has more than one tree."""

    def _tuning(self) -> Tuning:
        return Tuning()

    def _check_problem(self, problem: Problem) -> None:
        """Refuse what this algorithm cannot serve, before any work is done."""
        if self._max_nodes is not None and problem.n > self._max_nodes:
            self._refuse(f"serves at most {self._max_nodes:,} nodes, not {problem.n:,}")
        for feature in Feature:
            if feature in problem.features & ~self._supports:
                self._refuse(f"cannot serve {feature.words}")

    def _refuse(self, why: str) -> NoReturn:
        raise InputError(f"{self.name} {why}; use the default algorithm, {DEFAULT}")

    def _settings(self) -> dict[str, Any]:
        """The settings as JSON would give them back."""
        return {
            key: list(value) if isinstance(value, tuple) else value
            for key, value in asdict(self).items()
        }
