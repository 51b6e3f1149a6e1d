"""Sites with mixed hardware, and changes to an installed network.

    python -m runs.sites quality    the default against the proven optimum, for 200 to 350 nodes
    python -m runs.sites changes    what changes when ten nodes come and three go
    python -m runs.sites scale      time and memory for 100,000 positions

The exit status is 1 if a target is missed.
"""

import argparse
import csv
import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import fmean, median
from typing import Any

import numpy as np

import mpbh
from mpbh.benchmarks import sites
from mpbh.review.summary import is_optimal
from runs.reading import cost_of

MOST_MEAN_EXCESS = 0.015
MOST_LEVELS_CHANGED, MOST_PARENTS_CHANGED = 2, 25
MOST_SECONDS, MOST_BYTES = 60, 600_000_000
RADIO = mpbh.Radio.named("at86rf231", margin=16)


def mixed_hardware(n: int) -> dict[int, mpbh.Hardware]:
    """A third of the nodes have another radio, and a tenth are on mains with a better antenna."""
    kinds = {
        (other, mains): mpbh.Hardware("cc2538" if other else None, 3 * mains, weight=1 - mains)
        for other in (False, True)
        for mains in (False, True)
    }
    return {v: kinds[v % 3 == 0, v % 10 == 0] for v in range(n)}


def quality(args: argparse.Namespace) -> bool:
    excesses = []
    for n in 200, 250, 300, 350:
        draw, hardware = sites.Generator(n), mixed_hardware(n)
        points = draw.uniform(n, 200, 100)
        networks = {
            "positions": mpbh.Instance.from_points(points, 3, radio=RADIO, hardware=hardware),
            "survey": mpbh.Instance.from_losses(draw.losses(points, 6), RADIO, hardware=hardware),
        }
        rules: dict[str, Any] = {"gateways": sites.nearest(points, (50, 50), (150, 50))}
        rules["max_depth"] = 4
        for kind, network in networks.items():
            runs = [mpbh.solve(network, **rules, seed=seed) for seed in range(3)]
            proof = mpbh.solve(network, **rules, algorithm="exact", time_limit=args.proof_seconds)
            # Without a proof the lower bound stands in, which can only overstate the excess.
            least = proof.power if is_optimal(proof) else proof.lower_bound
            excesses.append(round(fmean(run.power for run in runs) / least, 9) - 1)
            print(
                f"{kind:9} {n} nodes: {excesses[-1]:6.2%} above the "
                f"{'optimum' if is_optimal(proof) else 'lower bound'} {least:.6g} mW, "
                f"in {fmean(run.seconds for run in runs):.1f} s",
                flush=True,
            )
    print(f"mean excess {fmean(excesses):.2%}")
    return fmean(excesses) <= MOST_MEAN_EXCESS


def survey_rows(path: Path | None) -> list[list[str]]:
    """With the header first. Without a file, a made-up survey of 350 nodes."""
    if path is not None:
        with path.open(newline="", encoding="utf-8") as file:
            return list(csv.reader(file))
    draw = sites.Generator(0)
    ends, losses = sites.heard(draw.losses(draw.uniform(350, 200, 100), 6), 95)
    rows = zip(*ends.T.tolist(), losses.tolist(), strict=True)
    return [["src", "dst", "loss_db"], *(list(map(str, row)) for row in rows)]


def changes(args: argparse.Namespace) -> bool:
    header, *rows = survey_rows(args.survey)
    names = list(dict.fromkeys(row[0] for row in rows))
    gateways = names[:: len(names) // 3][:3]
    with tempfile.TemporaryDirectory() as folder:

        def planned(absent: list[str], *options: str) -> Any:
            with Path(folder, "survey.csv").open("w", newline="", encoding="utf-8") as file:
                kept = (row for row in rows if row[0] not in absent and row[1] not in absent)
                csv.writer(file).writerows([header, *kept])
            command = [sys.executable, "-m", "mpbh", "solve", f"{folder}/survey.csv", *options]
            command += ["--radio", RADIO.name, "--margin", str(RADIO.margin), "--max-depth", "5"]
            command += ["--json", "--no-archive", "--gateways", *gateways]
            return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)

        def changed(absent_before: list[str], absent_after: list[str]) -> tuple[int, int]:
            planned(absent_before, "--out", f"{folder}/old.csv")
            found = planned(absent_after, "--installed", f"{folder}/old.csv")["changes"]
            counts = len(found["visits"]), len(found["new_parents"])
            came, went = len(found["new"]), len(found["gone"])
            print(f"{came:2} came, {went} went: {counts[0]} levels and {counts[1]} parents change")
            return counts

        others = [name for name in names if name not in gateways]
        draws = [random.Random(seed).sample(others, 13) for seed in range(5)]
        levels, parents = map(median, zip(*(changed(d[:10], d[10:]) for d in draws), strict=True))
        unchanged = changed([], []) == (0, 0)
    print(f"median: {levels} levels and {parents} parents")
    return unchanged and levels <= MOST_LEVELS_CHANGED and parents <= MOST_PARENTS_CHANGED


def scale(args: argparse.Namespace) -> bool:
    n = args.nodes
    points = np.random.default_rng(0).random((n, 2)) * 10 * n**0.5
    with tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder, "site.csv")).open("w", encoding="utf-8") as file:
            file.write("name,x,y,radio,gain,weight\n")
            for v, own in mixed_hardware(n).items():
                radio = own.radio.name if isinstance(own.radio, mpbh.Radio) else ""
                x, y = points[v]
                file.write(f"m{v},{x:.2f},{y:.2f},{radio},{own.gain},{own.weight}\n")
        options = ["--radio", RADIO.name, "--exponent", "3", "--hardware", str(path)]
        options += ["--max-depth", "20", "--no-archive", "--gateways"]
        gateways = [f"m{v}" for v in range(0, n, 500)]
        seconds, peak = cost_of("-m", "mpbh", "solve", str(path), *options, *gateways)
    print(f"{n:,} positions: {seconds:.1f} CPU s, {peak / 1e6:.0f} MB")
    return seconds <= MOST_SECONDS and peak <= MOST_BYTES


def main() -> int:
    parts = {part.__name__: part for part in (quality, changes, scale)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=list(parts))
    parser.add_argument("--proof-seconds", type=float, default=120, help="for each network")
    parser.add_argument("--survey", type=Path, help="a CSV that begins with sender and receiver")
    parser.add_argument("--nodes", type=int, default=100_000, help="for scale")
    args = parser.parse_args()
    return int(not parts[args.part](args))


if __name__ == "__main__":
    sys.exit(main())
