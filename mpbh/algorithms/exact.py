"""The default solver's loop with most of the time for the proof, or all that it needs."""

from dataclasses import dataclass
from typing import ClassVar

from mpbh.algorithms.anneal import follow_schedule
from mpbh.algorithms.base import Algorithm
from mpbh.solving.state import Run


@dataclass(frozen=True)
class Exact(Algorithm):
    name: ClassVar[str] = "exact"

    def _search(self, run: Run) -> None:
        follow_schedule(run, proof_first=True)
