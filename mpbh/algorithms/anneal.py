"""The default solver."""

from dataclasses import dataclass
from typing import ClassVar

from mpbh.algorithms.base import Algorithm
from mpbh.search import Run


@dataclass(frozen=True)
class Anneal(Algorithm):
    name: ClassVar[str] = "anneal"

    def _search(self, run: Run) -> None:
        if run.fallback is not None:
            run.offer_parent(run.fallback)
