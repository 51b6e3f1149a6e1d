"""The loop that shares a run's time between a search and a proof."""

from collections.abc import Callable, Generator
from contextlib import closing

from mpbh._core.support.budget import WorkBudget
from mpbh.prover.forecasts import STEPS_PER_SECOND
from mpbh.solving.state import Run


def take_turns(
    run: Run,
    proof: Generator[None],
    budget: WorkBudget,
    search: Callable[[int, float], object],
    search_shares: tuple[float, float],
    usual: float,
) -> None:
    """Until the proof can do no more. The search's share follows which side narrows the gap.

    The proof pauses after each step, and books its work on the `budget`. `search` is given the
    number of its turn, and its seconds.
    """

    def proof_clock() -> float:
        return budget.spent / STEPS_PER_SECOND if run.time_limit is None else run.seconds

    if run.stopped or run.proven_optimal:
        return
    (least, most), shares, searched, turn = search_shares, run.tuning.shares, 0.0, 0
    share, resumed, gap = least, proof_clock(), run.power - run.lower_bound
    with closing(proof):
        for _ in proof:
            proving = proof_clock() - resumed
            seconds = proving * share / (1 - share)
            # Turns grow, since one long search finds more than many short ones.
            if seconds < max(shares.shortest_turn * usual, shares.turn_growth * searched):
                continue
            seconds = min(seconds, share * run.seconds_left)
            power, narrowed = run.power, gap - (run.power - run.lower_bound)
            turn += 1
            search(turn, seconds)
            gaining = (power - run.power) * proving > narrowed * seconds
            share = min(2 * share, most) if gaining else max(share / 2, least)
            searched += seconds
            resumed, gap = proof_clock(), run.power - run.lower_bound
