"""The search on one stage: anneal several trees, then let them trade branches."""

from functools import partial
from itertools import pairwise
from operator import attrgetter

from mpbh._core.tree import SearchTree
from mpbh.algorithms.anneal.crew import NOMINAL_RATE, Crew, Worker
from mpbh.algorithms.anneal.heat import Heat, settle
from mpbh.algorithms.anneal.lone_tree import anneal_alone
from mpbh.algorithms.anneal.stage import Stage

_ANNEALING_SHARE = 0.38  # of the stage's time; breeding has the rest
_MOST_TREES = 1000
_MOST_NODES_IN_ALL_TREES = 3_000_000
_WORK_IN_A_TURN = 20  # for each node
_SAME_POWER = 1 + 1e-10

_by_power = attrgetter("power")


def evolve(stage: Stage, crew: Crew, until: float, guest: SearchTree | None) -> list[SearchTree]:
    """The best trees found by `until`, best first. A guest is a finished tree to improve on."""
    n, seconds = stage.problem.n, until - crew.now
    work = _ANNEALING_SHARE * seconds * len(crew) * NOMINAL_RATE
    count = min(int(work / _work_for_a_tree(n)), _MOST_TREES, _MOST_NODES_IN_ALL_TREES // n)
    first = stage.first_start(crew.workers[0])
    crew.anneal(partial(settle, first, seconds / 20), workers=1)
    stage.offer(first)
    if crew.run.stopped:
        return [first]
    heat = Heat.suiting(first, stage.trust.warmth)
    if count < max(2, len(crew)):
        anneal_alone(stage, crew, first, heat, until, guest)
        return [first]
    trees = _anneal_many(stage, crew, heat, count, _ANNEALING_SHARE * seconds)
    if guest is not None:
        trees.append(guest)
    _breed(stage, crew, trees, until)
    return sorted([*trees, first], key=_by_power)


def _work_for_a_tree(n: int) -> float:
    """Small trees are cheap to vary, whereas breeding cannot mend a large one that is rough."""
    return n * min(5 * n, max(450, 1.2 * n, n * n / 2500))


def _anneal_many(
    stage: Stage, crew: Crew, heat: Heat, count: int, seconds: float
) -> list[SearchTree]:
    until, each = crew.now + seconds, seconds / (count // len(crew))
    trees: list[SearchTree] = []
    batch: dict[int, SearchTree] = {}

    def anneal_one(worker: Worker) -> None:
        tree = stage.further_start(worker)
        worker.annealer.take(tree)
        batch[worker.number] = tree
        heat.apply(worker, each)
        tree.recount()

    while not crew.run.stopped and (crew.now < until - each / 2 or len(trees) < 2):
        crew.anneal(anneal_one)
        for number in sorted(batch):
            trees.append(batch.pop(number))
            stage.offer(trees[-1])
    return trees


def _breed(stage: Stage, crew: Crew, trees: list[SearchTree], until: float) -> None:
    """Graft branches between the trees, while the worst drop out until a couple are left."""

    def take_turns(donors: list[SearchTree], seconds: float, worker: Worker) -> None:
        own = range(worker.number, len(trees), len(crew))
        for number in own:
            worker.annealer.take(trees[number])
            for part in worker.slices(seconds / len(own)):
                other = (number + 1 + worker.rng.below(len(trees) - 1)) % len(trees)
                worker.annealer.improve(part.work, donors[other])
            trees[number].recount()

    count = len(trees)
    turn = min(_WORK_IN_A_TURN * stage.problem.n / NOMINAL_RATE, 0.05)
    for progress, left in crew.rounds(until):
        turns = max(1, round(max(2, count ** (1 - progress)) / len(crew)))
        _keep_best(trees, max(2, turns * len(crew)))
        # A thread may not read a tree that another is changing.
        donors = trees if len(crew) == 1 else [tree.copy() for tree in trees]
        crew.anneal(partial(take_turns, donors, min(left, max(turns * turn, 2e-3 * len(crew)))))
        stage.offer(min(trees, key=_by_power))


def _keep_best(trees: list[SearchTree], count: int) -> None:
    """Twins go first, or copies of one good tree would crowd out all others."""
    trees.sort(key=_by_power)
    twins = {b for a, b in pairwise(trees) if b.power <= a.power * _SAME_POWER}
    trees.sort(key=twins.__contains__)
    del trees[count:]
