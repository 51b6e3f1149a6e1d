"""The search on one stage: anneal several trees, then let them trade branches."""

from collections.abc import Callable
from functools import partial

from mpbh._core.tree import SearchTree
from mpbh.algorithms.anneal.crew import NOMINAL_RATE, Crew, Worker
from mpbh.algorithms.anneal.heat import Heat, settle
from mpbh.algorithms.anneal.lone_tree import anneal_alone
from mpbh.algorithms.anneal.stage import Stage
from mpbh.algorithms.anneal.tune import P, T

Start = Callable[[Worker], SearchTree]

_MOST_TREES = 400
_MOST_NODES_IN_ALL_TREES = 3_000_000
_SETTLING_WORK = 30  # for each node


def evolve(
    stage: Stage, crew: Crew, start: Start, warmth: float, until: float, guest: SearchTree | None
) -> list[SearchTree]:
    """The best trees found by `until`, best first. A guest is a finished tree to breed with."""
    n, seconds = stage.problem.n, until - crew.now
    affordable = int(T["f0"] * seconds * len(crew) * NOMINAL_RATE / (T["ps"] * n))
    count = min(affordable, _MOST_TREES, _MOST_NODES_IN_ALL_TREES // n)
    first = start(crew.workers[0])
    settling = min(_SETTLING_WORK * n / NOMINAL_RATE, seconds / 20)
    if count < max(T["low"], len(crew)):
        share = 1.0 if guest is None else 0.5
        anneal_alone(stage, crew, first, warmth, settling, crew.now + share * (until - crew.now))
        trees = [first]
    else:
        crew.anneal(lambda worker: worker.number or settle(worker, first, settling))
        heat = Heat.suiting(first, warmth)
        trees = _anneal_many(stage, crew, start, heat, count, crew.now + T["f0"] * seconds) or [
            first
        ]
    if guest is not None:
        trees.append(guest)
    if len(trees) > 1:
        _breed(stage, crew, trees, until)
    return sorted(trees, key=lambda tree: tree.power)


def _anneal_many(
    stage: Stage, crew: Crew, start: Start, heat: Heat, count: int, until: float
) -> list[SearchTree]:
    def anneal_one(batch: dict[int, SearchTree], seconds: float, worker: Worker) -> None:
        batch[worker.number] = tree = start(worker)
        worker.annealer.take(tree)
        heat.apply(worker, seconds)
        tree.recount()

    trees: list[SearchTree] = []
    each = (until - crew.now) / (count // len(crew))
    while not crew.run.stopped and (crew.now < until - each / 2 or len(trees) < 2):
        batch: dict[int, SearchTree] = {}
        crew.anneal(partial(anneal_one, batch, each))
        trees += [batch[number] for number in sorted(batch)]
        for number in sorted(batch):
            stage.offer(batch[number])
    return trees


def _breed(stage: Stage, crew: Crew, trees: list[SearchTree], until: float) -> None:
    """Graft branches between the trees, while the worst drop out until a couple are left."""

    def take_turns(donors: list[SearchTree], seconds: float, worker: Worker) -> None:
        own = range(worker.number, len(trees), len(crew))
        for number in own:
            worker.annealer.take(trees[number])
            for part in worker.slices(seconds / len(own)):
                other = (number + 1 + worker.rng.below(len(trees) - 1)) % len(trees)
                worker.annealer.improve(part.work, donors[other], P)
            trees[number].recount()

    count, began = len(trees), crew.now
    turn = min(T["chunk"] * stage.problem.n / NOMINAL_RATE, 0.05)
    while not crew.run.stopped and (left := until - crew.now) > 1e-5:
        progress = (crew.now - began) / (until - began)
        turns = max(1, round(max(2, count ** (1 - progress / T["fin"])) / len(crew)))
        trees.sort(key=lambda tree: tree.power)
        del trees[max(2, turns * len(crew)) :]
        # A thread may not read a tree that another is changing.
        donors = trees if len(crew) == 1 else [tree.copy() for tree in trees]
        crew.anneal(partial(take_turns, donors, min(left, max(turns * turn, 2e-3))))
        stage.offer(min(trees, key=lambda tree: tree.power))
