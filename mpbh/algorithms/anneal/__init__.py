"""The default solver. docs/anneal.md describes its search, and docs/proofs.md its proof."""

from dataclasses import dataclass
from typing import ClassVar

from mpbh.algorithms.anneal.time_sharing import search_and_prove
from mpbh.algorithms.base import Algorithm
from mpbh.search import Run


@dataclass(frozen=True)
class Anneal(Algorithm):
    name: ClassVar[str] = "anneal"

    def _search(self, run: Run) -> None:
        search_and_prove(run)
