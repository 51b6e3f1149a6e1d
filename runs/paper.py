"""Compares the paper's methods with its printed table, in W and in time on one core."""

import argparse
from collections.abc import Sequence
from statistics import fmean, geometric_mean
from time import perf_counter

import mpbh
from mpbh.algorithms.paper.constructive import CONSTRUCTIONS
from mpbh.benchmarks.published import PAPER, ROWS, Row

METHODS = "vns", "gls", "aco"


def solved(row: Row, algorithm: str, runs: int) -> list[mpbh.Result]:
    network = mpbh.orlib(row.n, row.nr)
    return [mpbh.solve(network, row.max_hops, algorithm=algorithm, seed=s) for s in range(runs)]


def against_paper(results: dict[Row, list[mpbh.Result]], column: str) -> float:
    """The geometric mean, over the rows, of our mean W over the printed one."""
    return geometric_mean(
        fmean(result.power for result in runs) / PAPER[row][column].mean
        for row, runs in results.items()
    )


def print_constructions() -> None:
    print(f"{'':14}{'W / paper':>10}{'slowest at n = 500':>20}")
    for name in *(construction.name for construction in CONSTRUCTIONS), "constructive":
        results = {row: solved(row, name, 1) for row in ROWS}
        slowest = max(runs[0].seconds for row, runs in results.items() if row.n == 500)
        print(f"{name:14}{against_paper(results, 'constructive'):10.3f}{slowest:18.3f} s")


def print_metaheuristics(methods: Sequence[str], runs: int) -> None:
    print(
        f"{'':14}{'W / paper':>10}{'one pass':>12}{'printed':>10}{'times faster':>14}  unimproved"
    )
    for name in methods:
        results = {row: solved(row, name, runs) for row in ROWS}
        ours = sum(fmean(r.seconds - r.start_seconds for r in row) for row in results.values())
        printed = sum(PAPER[row][name].seconds or 0 for row in ROWS)
        ratio = against_paper(results, name)
        unimproved = fmean(r.power == r.start_power for row in results.values() for r in row)
        times = f"{ours:10.2f} s{printed:8.0f} s{printed / ours:14.0f}"
        print(f"{name:14}{ratio:10.3f}{times}{unimproved:12.0%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10, help="seeds a row (default: 10)")
    parser.add_argument("--algorithm", nargs="+", choices=METHODS, default=METHODS)
    options, began = parser.parse_args(), perf_counter()
    print_constructions()
    print()
    print_metaheuristics(options.algorithm, options.runs)
    print(f"\nA pass leaves out construction. The benchmark took {perf_counter() - began:.0f} s.")


if __name__ == "__main__":
    main()
