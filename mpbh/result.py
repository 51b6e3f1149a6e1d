"""What a run returns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mpbh.arrays import Floats
from mpbh.instance import Instance
from mpbh.tree import Tree


@dataclass(frozen=True, eq=False)
class Trace:
    """The start, the improvements of the best tree (thinned if many), and a closing row."""

    seconds: Floats
    evaluations: NDArray[np.int64]
    power: Floats


@dataclass(frozen=True)
class Progress:
    """What a callback learns when the best tree improves."""

    power: float
    seconds: float
    evaluations: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """The best tree of one run, and all that is needed to repeat the run."""

    tree: Tree
    trace: Trace = field(repr=False)
    lower_bound: float
    stop_reason: str
    seconds: float
    evaluations: int
    start_power: float
    start_seconds: float

    max_hops: int | None
    gateway: int | None
    max_depth: int | None
    algorithm: str
    settings: dict[str, Any]
    seed: int
    threads: int
    time_limit: float | None
    target: float | None
    initial: str = field(repr=False)  # a digest of the warm start, or empty

    id: str = field(repr=False)  # unique to this run, so that archives merge without duplicates
    started_at: float = field(repr=False)  # Unix seconds
    version: str = field(repr=False)

    @property
    def instance(self) -> Instance:
        return self.tree.instance

    @property
    def power(self) -> float:
        """W, the total power."""
        return self.tree.power

    @property
    def gap(self) -> float:
        """The share of W by which the optimum could at most be lower."""
        return (self.power - self.lower_bound) / self.power if self.power else 0.0
