"""One run of a study, checked and ready to travel to a worker."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from mpbh.algorithms import DEFAULT, as_algorithm
from mpbh.algorithms.base import Algorithm
from mpbh.archive.keys import Case, Method
from mpbh.archive.layout import settings_text
from mpbh.errors import InputError
from mpbh.instance import Instance
from mpbh.problem import Problem
from mpbh.result import Result
from mpbh.solver import MAX_THREADS, solve
from mpbh.validation import real_number, whole_number

_DEFAULTS: dict[str, Any] = {
    "instance": None,
    "max_hops": None,
    "gateway": None,
    "max_depth": None,
    "algorithm": DEFAULT,
    "seed": 0,
    "time_limit": None,
    "target": None,
    "threads": 1,
}


@dataclass(frozen=True)
class Task:
    instance: Instance
    max_hops: int | None
    gateway: int | None
    max_depth: int | None
    algorithm: Algorithm
    seed: int
    time_limit: float | None
    target: float | None
    threads: int

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "Task":
        """From keywords of `solve`. Bad values are refused now, not hours into the study."""
        if not isinstance(keywords, Mapping):
            raise InputError(f"a run is a dict of solve's keywords, not {type(keywords).__name__}")
        for name in keywords:
            if name not in _DEFAULTS:
                raise InputError(f"a study's run has no {name!r}; it has {', '.join(_DEFAULTS)}")
        given = _DEFAULTS | dict(keywords)
        problem = Problem.of(*(given[name] for name in Case._fields))
        given |= {name: getattr(problem, name) for name in Case._fields}
        given["algorithm"] = as_algorithm(given["algorithm"])
        given["seed"] = whole_number(given["seed"], "seed")
        given["threads"] = whole_number(given["threads"], "threads", least=1, most=MAX_THREADS)
        for limit in "time_limit", "target":
            given[limit] = None if given[limit] is None else real_number(given[limit], limit)
        return cls(**given)

    @property
    def key(self) -> tuple[Case, Method, int]:
        case = Case(self.instance.key, self.max_hops, self.gateway, self.max_depth)
        settings = settings_text(self.algorithm._settings())
        method = Method(self.algorithm.name, settings, self.time_limit, self.target, self.threads)
        return case, method, self.seed

    @property
    def solve(self) -> Callable[[], Result]:
        """The run as a call that pickles, and makes a worker import no more than the solver."""
        return functools.partial(solve, **vars(self))
