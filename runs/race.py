"""The default solver's mean excess on the paper's rows and on other layouts, on one core."""

import argparse
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import fmean

import numpy as np

import mpbh
from mpbh.benchmarks.published import BEST_KNOWN, ROWS
from runs.layouts import layout

SIZES_AND_BOUNDS = (100, 8), (250, 5), (250, 12), (500, 15)

Entrant = Callable[[mpbh.Instance, int, int], float]  # W for a network, a bound and a seed


def anneal(seconds: float, network: mpbh.Instance, max_hops: int, seed: int) -> float:
    return mpbh.solve(network, max_hops, seed=seed, time_limit=seconds).power


def baseline(program: Path, network: mpbh.Instance, max_hops: int, seed: int) -> float:
    assert network.points is not None
    with tempfile.NamedTemporaryFile() as points:
        np.savetxt(points.name, network.points)
        command = [str(program.resolve()), points.name, str(max_hops), "1", str(seed + 1)]
        return float(subprocess.check_output(command).split()[0])


def race(
    entrants: Sequence[Entrant], network: mpbh.Instance, max_hops: int, seeds: int
) -> list[tuple[float, ...]]:
    """Each entrant's W for each seed. They take turns, so that all meet the same noise."""
    turns = [[entrant(network, max_hops, seed) for entrant in entrants] for seed in range(seeds)]
    return list(zip(*turns, strict=True))


def excess(powers: Sequence[Sequence[float]], reference: float) -> list[float]:
    return [100 * (fmean(own) / reference - 1) for own in powers]


def print_line(title: str, excesses: Sequence[Sequence[float]]) -> None:
    means = map(fmean, zip(*excesses, strict=True))
    print(f"{title:12}" + "".join(f"{mean:13.3f}%" for mean in means), flush=True)


def race_on_paper_rows(entrants: Sequence[Entrant], seeds: int) -> None:
    found = {
        row: excess(race(entrants, mpbh.orlib(row.n, row.nr), row.max_hops, seeds), BEST_KNOWN[row])
        for row in ROWS
    }
    for n in sorted({row.n for row in ROWS}):
        print_line(f"n = {n}", [found[row] for row in ROWS if row.n == n])
    print_line("35 rows", list(found.values()))


def race_on_layouts(entrants: Sequence[Entrant], seeds: int, long_run: float) -> None:
    for kind in "clusters", "ring", "corridor", "grid":
        found = []
        for n, max_hops in SIZES_AND_BOUNDS:
            network = layout(kind, n)
            powers = race(entrants, network, max_hops, seeds)
            least = min(anneal(long_run, network, max_hops, seeds), *map(min, powers))
            found.append(excess(powers, least))
        print_line(kind, found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "baseline",
        nargs="?",
        type=Path,
        help="a rival that prints W when run as PROGRAM POINTS D SECONDS SEED",
    )
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--long-run", type=float, default=10, help="seconds for a reference W")
    parser.add_argument("--only", choices=["rows", "layouts"])
    options = parser.parse_args()
    entrants: dict[str, Entrant] = {f"anneal {t} s": partial(anneal, t) for t in (1, 0.1)}
    if options.baseline:
        entrants["baseline 1 s"] = partial(baseline, options.baseline)
    mpbh.solve(mpbh.orlib(50, 1), 7)  # imports are not part of the race
    print(f"{'mean excess':12}" + "".join(f"{name:>14}" for name in entrants))
    if options.only != "layouts":
        race_on_paper_rows(list(entrants.values()), options.seeds)
    if options.only != "rows":
        race_on_layouts(list(entrants.values()), options.seeds, options.long_run)


if __name__ == "__main__":
    main()
