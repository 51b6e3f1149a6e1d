"""`solve`, the one entry point."""

import hashlib
import time
import uuid
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from mpbh._version import __version__
from mpbh.algorithms import DEFAULT, as_algorithm
from mpbh.algorithms.base import Algorithm
from mpbh.arrays import Indices
from mpbh.errors import InputError
from mpbh.feasibility import feasible_tree
from mpbh.instance import Instance
from mpbh.interrupts import InterruptWatch
from mpbh.problem import Problem
from mpbh.prover import lower_bound
from mpbh.prover.parameters import QUICK_BOUND_SHARE
from mpbh.result import Result
from mpbh.search import Callback, Run
from mpbh.tree import Tree
from mpbh.validation import real_number, whole_number

if TYPE_CHECKING:
    from mpbh.archive.store import Archive, ArchiveLike

MAX_THREADS = 1024


def solve(
    instance: Instance,
    max_hops: int | None = None,
    *,
    gateway: int | str | None = None,
    max_depth: int | None = None,
    algorithm: str | Algorithm = DEFAULT,
    seed: int = 0,
    time_limit: float | None = None,
    target: float | None = None,
    threads: int = 1,
    initial: Tree | Result | ArrayLike | None = None,
    callback: Callback | None = None,
    progress: bool = False,
    archive: "ArchiveLike | None" = None,
) -> Result:
    """Find a spanning tree of low total power.

    Give `max_hops`, the most hops between any two nodes, or `gateway` (an index or a name) with
    `max_depth`, the most hops from any node to it.

    The run ends by itself, after `time_limit` seconds from this call, at a W of `target` or less,
    when `callback` returns true, or on Ctrl-C; it always returns its best tree. `initial` is a
    warm start, `progress` shows a bar on stderr, and `archive` is a path or an open Archive to
    append the run to.

    Raises InputError for bad input, and InfeasibleError when no tree exists. If the append fails,
    the OSError carries the finished run as `result`.
    """
    began, started_at = time.perf_counter(), time.time()
    problem = Problem.of(instance, max_hops, gateway, max_depth)
    method = as_algorithm(algorithm)
    _check_size(method, problem)
    seed = whole_number(seed, "seed")
    threads = whole_number(threads, "threads", least=1, most=MAX_THREADS)
    time_limit = None if time_limit is None else real_number(time_limit, "time_limit")
    target = None if target is None else real_number(target, "target")
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be callable, not a {type(callback).__name__}")
    warm_start = None if initial is None else _warm_start(problem, initial)
    store = None if archive is None else _writable_archive(archive)

    with _reporting(callback, progress, method.name, time_limit) as report:
        run = Run(
            problem,
            seed=seed,
            threads=threads,
            time_limit=time_limit,
            target=target,
            callback=report,
            began=began,
        )
        run.initial = warm_start
        watch = InterruptWatch(run.interrupt)
        with watch.watching():
            tree = problem.centred_tree(_search(method, run, watch))

    assert run.start is not None
    end = run.progress()
    result = Result(
        tree=tree,
        trace=run.trace.closed_by(end),
        lower_bound=min(run.lower_bound, tree.power),
        stop_reason=run.stop_reason or "completed",
        seconds=end.seconds,
        evaluations=end.evaluations,
        start_power=run.start.power,
        start_seconds=run.start.seconds,
        max_hops=problem.max_hops,
        gateway=problem.gateway,
        max_depth=problem.max_depth,
        algorithm=method.name,
        settings=method._settings(),
        seed=seed,
        threads=threads,
        time_limit=time_limit,
        target=target,
        initial="" if warm_start is None else hashlib.sha256(warm_start.data).hexdigest()[:32],
        id=uuid.uuid4().hex,
        started_at=started_at,
        version=__version__,
    )
    if store is not None:
        store.append(result)
    return result


def _search(method: Algorithm, run: Run, watch: InterruptWatch) -> Indices:
    """Run the algorithm, and return the best parent array however the run ends."""
    run.fallback = feasible_tree(run.problem) if run.initial is None else run.initial
    try:
        run.raise_lower_bound(lower_bound(run.problem, QUICK_BOUND_SHARE * run.seconds_left))
        if run.initial is not None:
            run.offer_parent(run.initial)
            run.end_construction()
        if run.problem.n > 2 and not run.stop_reason:
            method._search(run)
        watch.disarm()
    except KeyboardInterrupt:
        run.interrupt()
    if run.parent is None:
        run.offer_parent(run.fallback)
    if run.problem.n <= 2:  # there is only one tree
        run.raise_lower_bound(run.power)
        run.stop("optimal")
    run.end_construction()
    assert run.parent is not None
    return run.parent


def _check_size(method: Algorithm, problem: Problem) -> None:
    if method._max_nodes is not None and problem.n > method._max_nodes:
        raise InputError(
            f"{method.name} serves at most {method._max_nodes:,} nodes, not {problem.n:,}; "
            f"use the default algorithm, {DEFAULT}"
        )


def _warm_start(problem: Problem, initial: Tree | Result | ArrayLike) -> Indices:
    tree = initial.tree if isinstance(initial, Result) else initial
    try:
        return problem.tree(tree.parent if isinstance(tree, Tree) else tree).parent
    except InputError as error:
        raise InputError(f"initial is not a feasible tree: {error}") from None


def _writable_archive(archive: "ArchiveLike") -> "Archive":
    from mpbh.archive.store import writable  # HDF5 loads only when an archive is named

    return writable(archive)


def _reporting(
    callback: Callback | None, show: bool, name: str, time_limit: float | None
) -> AbstractContextManager[Callback | None]:
    if not show:
        return nullcontext(callback)
    from mpbh.progress_line import progress_line

    return progress_line(name, time_limit, callback)
