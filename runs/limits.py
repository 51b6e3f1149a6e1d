"""How far `solve` overruns a time limit, beside the time that reading the nodes once takes.

It tries gateways from none to half of the nodes, radios, leaves, ranges and bounds from 2 up. It
prints each run that overruns by more, and the worst for each size. It exits with 1 if there is any.
"""

import argparse
import itertools
import math
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np

import mpbh
from mpbh.support.arrays import Floats

SPACING = 5  # metres for each node, at which the radio reaches some hundreds of others


def models(n: int) -> dict[str, dict[str, Any]]:
    radio = {"radio": mpbh.Radio.named("at86rf231"), "exponent": 3, "reference_loss": 40}
    leaves = {"leaves": np.arange(n) % 3 == 1}
    return {
        "plain": {},
        "leaves": leaves,
        "range": {"max_range": 12 * SPACING},
        "radio": radio,
        "radio, leaves": radio | leaves,
        "far radio": {"radio": mpbh.Radio.named("sx1262")},
        "far radio, leaves": {"radio": mpbh.Radio.named("sx1262")} | leaves,
        "hardware": radio | {"hardware": {v: mpbh.Hardware(gain=3) for v in range(0, n, 7)}},
    }


def bounds(n: int) -> Iterator[dict[str, Any]]:
    for max_hops in 2, 3, 4, 20, 200:
        yield {"max_hops": max_hops}
    relays = np.flatnonzero(np.arange(n) % 3 != 1)
    for count, max_depth in itertools.product((1, n // 1000, n // 50, n // 2), (1, 2, 5, 100)):
        yield {"gateways": relays[:count].tolist(), "max_depth": max_depth}


def seconds_to_read(points: Floats) -> float:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "nodes.csv")
        rows = (f"n{v},{x:.3f},{y:.3f}\n" for v, (x, y) in enumerate(points.tolist()))
        path.write_text("name,x,y\n" + "".join(rows))
        began = perf_counter()
        mpbh.read(path)
        return perf_counter() - began


def overruns(points: Floats, limits: list[float]) -> Iterator[tuple[float, str]]:
    """A problem without a tree is left out, since no limit cuts short the advice on it."""
    for (name, model), bound in itertools.product(models(len(points)).items(), bounds(len(points))):
        words = f"{name}, {len(bound.get('gateways', ()))} gateways, bound {[*bound.values()][-1]}"
        with suppress(mpbh.InfeasibleError):
            for limit in limits:
                network = mpbh.Instance.from_points(points, **model)
                began = perf_counter()
                mpbh.solve(network, **bound, time_limit=limit)
                yield perf_counter() - began - limit, f"{words}, limit {limit} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[20_000, 100_000])
    parser.add_argument("--limits", type=float, nargs="+", default=[0.01, 0.1, 0.5])
    options, too_long = parser.parse_args(), 0
    for n in options.sizes:
        points = np.random.default_rng(n).random((n, 2)) * SPACING * math.sqrt(n)
        mpbh.solve(mpbh.Instance.from_points(points[:100]), 2)  # imports are not counted
        reading, found = median(seconds_to_read(points) for _ in range(5)), []
        for overrun, words in overruns(points, options.limits):
            found.append((overrun, words))
            if overrun > reading:
                too_long += 1
                print(f"  {1000 * overrun:6.0f} ms: {words}", flush=True)
        worst, words = max(found)
        print(
            f"n = {n:,}: reading takes {1000 * reading:.0f} ms. Of {len(found)} runs, the worst "
            f"overran by {1000 * worst:.0f} ms: {words}"
        )
    sys.exit(1 if too_long else 0)


if __name__ == "__main__":
    main()
