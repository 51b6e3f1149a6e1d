"""The search on one stage: anneal several trees, then let them trade branches."""

import math
from functools import partial
from itertools import pairwise
from operator import attrgetter

from mpbh._core.search.tree.search_tree import SearchTree
from mpbh.search.annealing.cooling import CoolingSchedule, settle
from mpbh.search.annealing.rebuilding import rebuild, recentre
from mpbh.search.annealing.single_tree import anneal_alone
from mpbh.search.annealing.stage import Stage
from mpbh.search.workers import NOMINAL_RATE, Worker, WorkerPool

_SAME_POWER = 1 + 1e-10

_by_power = attrgetter("power")


def evolve(
    stage: Stage, pool: WorkerPool, until: float, incumbent: SearchTree | None
) -> list[SearchTree]:
    """The best trees found by `until`, best first. The incumbent joins them, finished."""
    n, parameters = stage.problem.n, pool.parameters
    seconds, work = until - pool.now, pool.work_until(until)
    count = min(
        int(parameters.annealing_share * work / parameters.work_for_a_tree(n)),
        parameters.most_trees,
        parameters.most_nodes_in_all_trees // n,
    )
    first = stage.first_start(pool.workers[0])
    pool.anneal(partial(settle, first, seconds / 20), workers=1)
    stage.offer(first)
    if pool.run.stopped:
        return [first]
    if count < 2:
        enough = n * stage.by_steepness(*parameters.work_for_full_heat)
        heat = stage.heat * math.sqrt(min(max(work, n) / enough, 1))
        schedule = CoolingSchedule.suiting(first, heat, parameters)
        anneal_alone(stage, pool, first, schedule, until, incumbent)
        return [first]
    # Without a time limit, fewer threads do the same work, so each tree gets what it needs.
    team = len(pool) if pool.run.time_limit is not None else min(len(pool), count)
    each = parameters.annealing_share * seconds / max(1, count // team)
    trees = _anneal_many(stage, pool, first, max(1, count // team) * team, team, each)
    if incumbent is not None:
        trees.append(incumbent)
    _breed(stage, pool, trees, team, until)
    return sorted([*trees, first], key=_by_power)


def _anneal_many(
    stage: Stage, pool: WorkerPool, first: SearchTree, count: int, team: int, each: float
) -> list[SearchTree]:
    """The first trees come from the stage's starts, and the rest from the better ones so far."""
    until, parameters = pool.now + each * count / team, pool.parameters
    hot, given, warm = (
        CoolingSchedule.suiting(first, heat, parameters)
        for heat in (1, stage.heat, min(stage.heat, parameters.heat_of_offspring))
    )
    founders = max(parameters.least_founders, parameters.founder_share * count)
    trees: list[SearchTree] = []
    batch: dict[int, SearchTree] = {}

    def anneal_one(worker: Worker) -> None:
        number, rng = len(trees) + worker.number, worker.rng
        if number >= founders and trees:
            # The better half of the trees may be copied, and the best of them most often.
            tree, schedule = trees[int(len(trees) / 2 * rng.unit() ** 2)].copy(), warm
        elif number < len(stage.starts):
            tree, schedule = stage.start(number), given
        else:
            if not stage.starts or rng.unit() < stage.random_share:
                tree, schedule = stage.random_start(worker), hot
            else:
                tree, schedule = stage.start(rng.below(len(stage.starts))), given
            if number and rng.unit() < parameters.recentred_starts:
                recentre(tree, worker)
        schedule.anneal(tree, each, stage.rebuild_share, worker)
        batch[worker.number] = stage.unpinned(tree)

    while not pool.run.stopped and (pool.now < until - each / 2 or len(trees) < 2):
        pool.anneal(anneal_one, team)
        for number in sorted(batch):
            trees.append(batch.pop(number))
            stage.offer(trees[-1])
        trees.sort(key=_by_power)
    return trees


def _breed(
    stage: Stage, pool: WorkerPool, trees: list[SearchTree], team: int, until: float
) -> None:
    """Graft branches between the trees, while the worst drop out until a couple are left."""
    parameters, count = pool.parameters, len(trees)

    def take_turns(donors: list[SearchTree], seconds: float, worker: Worker) -> None:
        own = range(worker.number, len(trees), team)
        for number in own:
            if worker.rng.unit() < stage.rebuild_share * parameters.rebuild_share_when_cold:
                rebuild(trees[number], seconds / len(own), parameters.rebuild_cold, True, worker)
                continue
            worker.annealer.take(trees[number])
            for part in worker.slices(seconds / len(own)):
                other = (number + 1 + worker.rng.below(len(trees) - 1)) % len(trees)
                worker.annealer.improve(part.work, donors[other])
            trees[number].recount()

    turn = min(parameters.work_in_a_turn * stage.problem.n / NOMINAL_RATE, 0.05)
    for progress, left in pool.rounds(until):
        alive = max(2, count ** (1 - progress))
        if pool.run.time_limit is None:
            team = min(team, round(alive))
        turns = max(1, round(alive / team))
        _keep_best(trees, max(2, turns * team))
        # A thread may not read a tree that another is changing.
        donors = trees if team == 1 else [tree.copy() for tree in trees]
        seconds = max(turns * turn, 2e-3 * team) * team / len(pool)
        pool.anneal(partial(take_turns, donors, min(left, seconds)), team)
        stage.offer(min(trees, key=_by_power))


def _keep_best(trees: list[SearchTree], count: int) -> None:
    """Twins go first, or copies of one good tree would crowd out all others."""
    trees.sort(key=_by_power)
    twins = {b for a, b in pairwise(trees) if b.power <= a.power * _SAME_POWER}
    trees.sort(key=twins.__contains__)
    del trees[count:]
