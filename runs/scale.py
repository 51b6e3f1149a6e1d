"""The default solver on large networks: W, time and memory, and two threads."""

import argparse
import multiprocessing
from pathlib import Path
from statistics import fmean

import mpbh
from runs.layouts import layout

BOUND_FOR_SIZE = {1000: 20, 10_000: 30, 100_000: 50, 1_000_000: 60}


def measured(n: int, time_limit: float | None) -> str:
    result = mpbh.solve(layout("uniform", n), BOUND_FOR_SIZE[n], time_limit=time_limit)
    # getrusage would count the parent's peak too.
    status = Path("/proc/self/status").read_text()
    megabytes = int(status.partition("VmHWM:")[2].split()[0]) / 1024
    return (
        f"n = {n:9,}  D = {result.max_hops}  limit {time_limit or '-':>5}  "
        f"W = {result.power:.4f}  {result.seconds:6.1f} s  {megabytes:5.0f} MB"
    )


def print_in_own_process(n: int, time_limit: float | None) -> None:
    """Peak memory belongs to a process, so each run gets a new one."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        print(pool.apply(measured, (n, time_limit)), flush=True)


def sizes() -> None:
    for n in BOUND_FOR_SIZE:
        print_in_own_process(n, None)


def minute() -> None:
    print_in_own_process(100_000, 60)


def ten_minutes() -> None:
    print_in_own_process(100_000, 600)


def threads() -> None:
    network = mpbh.orlib(10_000, 1)
    plans = (1, 10.0), (2, 10 / 1.6), (2, 10 / 2)
    turns = [
        [
            mpbh.solve(network, 30, seed=seed, threads=j, time_limit=limit).power
            for j, limit in plans
        ]
        for seed in range(5)
    ]
    for (count, limit), powers in zip(plans, zip(*turns, strict=True), strict=True):
        print(
            f"{count} thread(s), {limit:5.2f} s: mean W = {fmean(powers):.4f}, "
            f"from {min(powers):.4f} to {max(powers):.4f}"
        )


def main() -> None:
    parts = {part.__name__: part for part in (sizes, minute, ten_minutes, threads)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=list(parts))
    for name in parser.parse_args().parts:
        parts[name]()


if __name__ == "__main__":
    main()
