"""What `solve` needs from an algorithm."""

from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass
from typing import Any, ClassVar

from mpbh.search import Run


@dataclass(frozen=True)
class Algorithm(ABC):
    """Frozen settings, validated in `__post_init__`, together with the search that they tune."""

    name: ClassVar[str]
    # Larger networks are refused before any work is done.
    _max_nodes: ClassVar[int | None] = None

    @abstractmethod
    def _search(self, run: Run) -> None:
        """Offer trees to the run. The problem is feasible and has at least three nodes."""

    def _settings(self) -> dict[str, Any]:
        """The settings as JSON would give them back."""
        return {
            key: list(value) if isinstance(value, tuple) else value
            for key, value in asdict(self).items()
        }
