"""Races the default solver against a plain annealer in C++, turn by turn on one core."""

import argparse
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

import numpy as np

import mpbh
from mpbh.benchmarks.published import EARLIER_BEST, PAPER, ROWS
from runs.layouts import layout

SIZES_AND_BOUNDS = (100, 8), (250, 5), (250, 12), (500, 15)
ENTRANTS = "baseline 1 s", "anneal 1 s", "anneal 0.1 s"


@dataclass
class Heat:
    """Each entrant's W on one network, a value for each seed."""

    reference: float
    powers: dict[str, list[float]]

    def excess(self, entrant: str) -> float:
        return 100 * (fmean(self.powers[entrant]) / self.reference - 1)


def baseline_power(program: Path, network: mpbh.Instance, max_hops: int, seed: int) -> float:
    assert network.points is not None
    with tempfile.NamedTemporaryFile() as points:
        np.savetxt(points.name, network.points)
        command = [str(program.resolve()), points.name, str(max_hops), "1", str(seed + 1)]
        return float(subprocess.check_output(command).split()[0])


def race(
    program: Path, network: mpbh.Instance, max_hops: int, seeds: int
) -> dict[str, list[float]]:
    turns = [
        (
            baseline_power(program, network, max_hops, seed),
            mpbh.solve(network, max_hops, seed=seed, time_limit=1).power,
            mpbh.solve(network, max_hops, seed=seed, time_limit=0.1).power,
        )
        for seed in range(seeds)
    ]
    return dict(zip(ENTRANTS, map(list, zip(*turns, strict=True)), strict=True))


def print_line(title: str, heats: Sequence[Heat]) -> None:
    means = (fmean(heat.excess(entrant) for heat in heats) for entrant in ENTRANTS)
    print(f"{title:12}" + "".join(f"{mean:13.3f}%" for mean in means), flush=True)


def race_on_paper_rows(program: Path, seeds: int) -> None:
    heats = {
        row: Heat(EARLIER_BEST[row], race(program, mpbh.orlib(row.n, row.nr), row.max_hops, seeds))
        for row in ROWS
    }
    for n in sorted({row.n for row in ROWS}):
        print_line(f"n = {n}", [heat for row, heat in heats.items() if row.n == n])
    print_line("35 rows", list(heats.values()))
    margin = max(
        max(heat.powers["anneal 1 s"]) - min(printed.best for printed in PAPER[row].values())
        for row, heat in heats.items()
    )
    print(f"The worst W in 1 s, less the paper's best on its row: {margin:+.4f}")


def race_on_layouts(program: Path, seeds: int, long_run: float) -> None:
    for kind in "clusters", "ring", "corridor", "grid":
        heats = []
        for n, max_hops in SIZES_AND_BOUNDS:
            network = layout(kind, n)
            powers = race(program, network, max_hops, seeds)
            long_power = mpbh.solve(network, max_hops, seed=seeds, time_limit=long_run).power
            heats.append(Heat(min(long_power, *map(min, powers.values())), powers))
        print_line(kind, heats)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("baseline", type=Path, help="run as: PROGRAM POINTS D SECONDS SEED")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--long-run", type=float, default=10, help="seconds for a reference W")
    parser.add_argument("--only", choices=["rows", "layouts"])
    options = parser.parse_args()
    mpbh.solve(mpbh.orlib(50, 1), 7)  # imports are not part of the race
    print(f"{'mean excess':12}" + "".join(f"{entrant:>14}" for entrant in ENTRANTS))
    if options.only != "layouts":
        race_on_paper_rows(options.baseline, options.seeds)
    if options.only != "rows":
        race_on_layouts(options.baseline, options.seeds, options.long_run)


if __name__ == "__main__":
    main()
