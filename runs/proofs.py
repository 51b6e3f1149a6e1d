"""Prints the figures on proofs in docs/benchmarks.md: python -m runs.proofs [PART ...]"""

import argparse
import math
import time
from collections.abc import Callable
from functools import partial

import numpy as np

import mpbh
from mpbh.benchmarks import field
from mpbh.benchmarks.published import ROWS
from mpbh.feasibility import feasible_tree
from mpbh.instance import network_of
from mpbh.model.problem import Problem
from mpbh.solving.solve import keywords_of
from runs import records

SMALL_ROWS = [
    *((10, nr, hops) for nr in (1, 2, 3) for hops in range(2, 10)),
    *((20, 1, 4), (20, 1, 7), (20, 2, 5), (20, 2, 10), (20, 3, 6)),
]
SECONDS, SECONDS_FOR_THE_TABLE = 60, 300


def prove(label: str, net: mpbh.Instance, hops: int) -> mpbh.Result:
    result = mpbh.solve(net, hops, algorithm="exact", time_limit=SECONDS)
    print(
        f"{label:14} D = {hops:2}  W = {result.power:.9f}  gap {result.gap:7.1e}  "
        f"{result.stop_reason:10} {result.seconds:6.2f} s",
        flush=True,
    )
    return result


def summarise(results: list[mpbh.Result]) -> None:
    proven = sum(result.stop_reason == "optimal" for result in results)
    seconds = [result.seconds for result in results]
    print(
        f"proven: {proven} of {len(results)}; "
        f"median {np.median(seconds):.2f} s, longest {max(seconds):.2f} s"
    )


def prove_rows(rows: list[tuple[int, int, int]]) -> None:
    summarise([prove(f"estein{n}-{nr}", mpbh.orlib(n, nr), hops) for n, nr, hops in rows])


def layouts() -> None:
    """Twenty nodes in layouts with ties, from tight bounds to none."""
    rng, steps = np.random.default_rng(0), np.arange(20)
    points = {
        "clusters": rng.random((4, 2))[steps % 4] + rng.normal(0, 0.02, (20, 2)),
        "grid": np.column_stack(np.divmod(steps, 5)),
        "line": np.column_stack([steps, 0 * steps]),
        "ring": np.column_stack([np.cos(steps * np.pi / 10), np.sin(steps * np.pi / 10)]),
        "duplicates": rng.random((7, 2))[steps % 7],
    }
    summarise(
        [
            prove(label, mpbh.Instance.from_points(xy), hops)
            for label, xy in points.items()
            for hops in (4, 5, 6, 7, 9, 12, 19)
        ]
    )


def table() -> None:
    """The paper's rows in Markdown. A tree below the best known goes to runs/records.json."""
    print("| n | nr | D | W | lower bound | gap | seconds |\n|---|---|---|---|---|---|---|")
    for row in sorted(ROWS):
        net, limit = mpbh.orlib(row.n, row.nr), SECONDS_FOR_THE_TABLE
        result = mpbh.solve(net, row.max_hops, algorithm="exact", time_limit=limit, threads=2)
        records.keep_if_better(row, result.tree)
        known = f"{math.floor(1e6 * result.lower_bound) / 1e6:.6f} | {result.gap:.2%}"
        if result.stop_reason == "optimal":
            known = "optimal |"
        cells = *row, f"{result.power:.6f}", known, f"{result.seconds:.1f}"
        print("|", " | ".join(map(str, cells)), "|", flush=True)


def gaps() -> None:
    """The default solver's mean certified gap on the paper's rows, and the rows that it proves."""
    print("| n | no limit | 1 s | 10 s |\n|---|---|---|---|")
    for n in sorted({row.n for row in ROWS}):
        cases = [(mpbh.orlib(n, row.nr), row.max_hops) for row in ROWS if row.n == n]
        cells = [
            _closeness([mpbh.solve(*case, time_limit=limit) for case in cases])
            for limit in (None, 1, 10)
        ]
        print(f"| {n} |", " | ".join(cells), "|", flush=True)


def _closeness(results: list[mpbh.Result]) -> str:
    proven = sum(result.stop_reason == "optimal" for result in results)
    return f"{np.mean([result.gap for result in results]):.1%} ({proven} of {len(results)})"


def field_cases() -> None:
    """The cases of the suite `field` whose values are on record as proven."""
    for case in field.CASES:
        if case.name in field.PROVEN:
            result = mpbh.solve(**keywords_of(case.problem), algorithm="exact")
            print(
                f"{case.name:14} W = {result.power:.10g}  {result.stop_reason}  "
                f"{result.seconds:.1f} s",
                flush=True,
            )


def uniform(n: int, max_range: float | None = None) -> mpbh.Instance:
    return mpbh.Instance.from_points(np.random.default_rng(0).random((n, 2)), max_range=max_range)


def stars() -> None:
    for n, hops in (1_000_000, 2), (500, 3), (2000, 3), (5000, 3):
        result = mpbh.solve(uniform(n), hops)
        print(f"n = {n:9,}  D = {hops}  {result.stop_reason}  {result.seconds:.2f} s", flush=True)


def feasibility() -> None:
    for n in 100_000, 1_000_000:
        for max_range, hops in (0.003 if n > 100_000 else 0.01, 600), (0.3, 6), (0.3, 4):
            problem, began = (
                Problem.of(network_of(uniform(n, max_range)), hops),
                time.perf_counter(),
            )
            try:
                feasible_tree(problem)
                verdict = "feasible"
            except mpbh.InfeasibleError as error:
                verdict = str(error)
            seconds = time.perf_counter() - began
            print(f"n = {n:9,}  range {max_range}  D = {hops}  {seconds:.2f} s  {verdict}")


PARTS: dict[str, Callable[[], None]] = {
    "small": partial(prove_rows, SMALL_ROWS),
    "layouts": layouts,
    "thirty": partial(prove_rows, [(30, nr, 6) for nr in range(1, 16)]),
    "field": field_cases,
    "table": table,
    "gaps": gaps,
    "stars": stars,
    "feasibility": feasibility,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parts = parser.parse_args().parts or list(PARTS)
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}")
    mpbh.solve(mpbh.orlib(10, 1), 4, algorithm="exact")  # first imports are not timed
    for part in parts:
        print(f"\n## {part}")
        PARTS[part]()


if __name__ == "__main__":
    main()
