"""`solve`, the one entry point."""

import hashlib
import math
import time
import uuid
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mpbh._version import __version__
from mpbh.algorithms import DEFAULT, as_algorithm
from mpbh.algorithms.base import Algorithm
from mpbh.errors import InputError
from mpbh.feasibility import feasible_tree
from mpbh.instance import Instance, instance_of, network_of
from mpbh.model.nodes import Chosen
from mpbh.model.plan import Plan
from mpbh.model.problem import Problem
from mpbh.model.verifier import verified
from mpbh.prover.bounds.quick import lower_bound
from mpbh.result import Result
from mpbh.solving.finishing import finished
from mpbh.solving.state import Callback, Run
from mpbh.support.interrupts import InterruptWatch
from mpbh.support.validation import real_number, whole_number
from mpbh.tree import Tree, plan_of, tree_of

if TYPE_CHECKING:
    from mpbh.archive.store import Archive, ArchiveLike

MAX_THREADS = 1024


class RunOptions(NamedTuple):
    """The arguments of `solve` that every algorithm takes, in plain form."""

    seed: int
    threads: int
    time_limit: float | None
    target: float | None

    @classmethod
    def of(cls, seed: object, threads: object, time_limit: object, target: object) -> "RunOptions":
        return cls(
            whole_number(seed, "seed"),
            whole_number(threads, "threads", least=1, most=MAX_THREADS),
            None if time_limit is None else real_number(time_limit, "time_limit"),
            None if target is None else real_number(target, "target"),
        )


def solve(
    instance: Instance,
    max_hops: int | None = None,
    *,
    gateway: int | str | None = None,
    gateways: Chosen | None = None,
    max_depth: int | None = None,
    survive: str | None = None,
    failure_depth: int | None = None,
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

    >>> import mpbh
    >>> network = mpbh.Instance.from_points([[0, 0], [1, 0], [2, 0], [3, 0]])
    >>> mpbh.solve(network, max_hops=3).power
    4.0

    Args:
        instance: the network.
        max_hops: the most hops between any two nodes. Give this, or `max_depth`.
        gateway: the index or name of the node that all others must reach.
        gateways: several of those. Each node must reach one, and each has the parent -1.
        max_depth: the most hops from any node to its gateway.
        survive: "relays" for a plan that survives the failure of any one node but a gateway, or
            "all" for that of any one node. It needs a gateway, and "all" needs several.
        failure_depth: the most hops to a gateway after a failure; `max_depth` by default.
        algorithm: a name, a text such as "vns:k_max=40", or settings such as `mpbh.VNS()`.
        seed: without a time limit, the same arguments give the same tree.
        time_limit: seconds from this call. However short it is, a tree is returned.
        target: stop at a W this low.
        threads: how many cores "anneal" and "exact" use.
        initial: a Tree, Result or parent array to start from. The result is never worse,
            unless it has to survive failures that this start does not.
        callback: is given a Progress for each better tree, and stops the run by returning true.
        progress: whether to show W and the bound on stderr. Nothing else is ever printed.
        archive: a path or an Archive to append the run to.

    Returns:
        The best tree with its lower bound, timing and trace, also when Ctrl-C ends the run.

    Raises:
        InputError: for bad input.
        InfeasibleError: if no tree exists. The message says what would do.
        OSError: if the archive cannot take the run, which the error carries as `result`.
    """
    began, started_at = time.perf_counter(), time.time()
    problem = Problem.of(
        network_of(instance), max_hops, gateway, max_depth, gateways, survive, failure_depth
    )
    method = as_algorithm(algorithm)
    method._check_problem(problem)
    seed, threads, time_limit, target = RunOptions.of(seed, threads, time_limit, target)
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be callable, not a {type(callback).__name__}")
    warm_start = None if initial is None else _warm_start(problem, initial)
    store = None if archive is None else _writable_archive(archive)

    run = Run(
        problem,
        seed=seed,
        threads=threads,
        time_limit=time_limit,
        target=target,
        callback=callback,
        began=began,
        tuning=method._tuning(),
    )
    run.initial = warm_start
    watch = InterruptWatch(run.interrupt)
    with _progress_line(progress, method.name, run), watch.watching():
        tree = tree_of(_search(method, run, watch), instance)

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
        initial="" if warm_start is None else _digest(warm_start),
        id=uuid.uuid4().hex,
        started_at=started_at,
        version=__version__,
        survive=problem.survive,
        failure_depth=problem.failure_depth,
    )
    if store is not None:
        store.append(result)
    return result


def keywords_of(problem: Problem) -> dict[str, Any]:
    """What `solve` takes for this problem."""
    return {"instance": instance_of(problem.network), **problem.keywords}


def _search(method: Algorithm, run: Run, watch: InterruptWatch) -> Plan:
    """Run the algorithm, and return the best plan however the run ends."""
    problem, start = run.problem, run.initial
    run.fallback = feasible_tree(problem) if start is None else start.parent
    has_one_plan = problem.has_one_tree and not problem.survive
    try:
        run.raise_lower_bound(
            lower_bound(problem, run.tuning.shares.quick_bound * run.seconds_left)
        )
        if start is not None and not (problem.survive and any(problem.unsurvived(start.routes))):
            run.offer_plan(Plan.of_routes(problem, start.routes) if problem.survive else start)
            run.end_construction()
        if not (has_one_plan or run.stop_reason):
            method._search(run)
        watch.disarm()
    except KeyboardInterrupt:
        run.interrupt()
    has_searched = run.power < math.inf
    if not has_searched and problem.survive:
        run.offer_plan(Plan.of_routes(problem, problem.full_routes))
    elif not has_searched:
        run.offer_parent(run.fallback)
    if method._is_finished or not has_searched:
        run.offer_plan(finished(run.plan(), run.tuning.search))
    if has_one_plan:
        run.raise_lower_bound(run.power)
        run.stop("optimal")
    run.end_construction()
    return run.plan()


def _warm_start(problem: Problem, initial: Tree | Result | ArrayLike) -> Plan:
    """It need not survive any failure. Levels beyond the tree's count only if it has to."""
    tree = initial.tree if isinstance(initial, Result) else initial
    try:
        plan = Plan.of_links(problem, tree.parent if isinstance(tree, Tree) else tree)
        verified(replace(plan, problem=problem.for_a_tree))
    except InputError as error:
        raise InputError(f"initial is not a feasible tree: {error}") from None
    if problem.survive and isinstance(tree, Tree):
        given = plan_of(tree)
        backup = given.backup_links[np.isfinite(problem.needs.between(*given.backup_links.T))]
        plan = Plan.of(problem, plan.parent, backup)
        if given.network is problem.network:
            plan = plan.sending(np.maximum(plan.sent, given.sent))
    return plan


def _digest(start: Plan) -> str:
    digest = hashlib.sha256(start.parent.data)
    if start.problem.survive:
        digest.update(start.sent.data)
    return digest.hexdigest()[:32]


def _writable_archive(archive: "ArchiveLike") -> "Archive":
    from mpbh.archive.store import writable  # HDF5 loads only when an archive is named

    return writable(archive)


def _progress_line(show: bool, name: str, run: Run) -> AbstractContextManager[None]:
    if not show:
        return nullcontext()
    from mpbh.solving.progress_line import progress_line

    return progress_line(name, run)
