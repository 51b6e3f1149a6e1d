"""Verifies the trees in records.json, or searches for better ones on the paper's larger rows."""

import argparse
import json
import sys
from pathlib import Path

import mpbh
from mpbh.benchmarks.published import BEST_KNOWN, PROVEN, ROWS, Row

FILE = Path(__file__).with_name("records.json")
_PRINTED = 1e-9  # the precision of BEST_KNOWN


def load() -> dict[Row, mpbh.Tree]:
    trees = {}
    for record in json.loads(FILE.read_text()):
        row = Row(*record["row"])
        trees[row] = mpbh.Tree(mpbh.orlib(row.n, row.nr), record["parent"])
    return trees


def save(trees: dict[Row, mpbh.Tree]) -> None:
    lines = (
        json.dumps({"row": row, "parent": trees[row].parent.tolist()}, separators=(",", ":"))
        for row in sorted(trees)
    )
    FILE.write_text("[\n" + ",\n".join(lines) + "\n]\n")


def search(seconds: float, seed: int) -> None:
    """The rows whose values are proven optimal are left out."""
    trees = load()
    for row in (row for row in ROWS if row not in PROVEN):
        network, limit = mpbh.orlib(row.n, row.nr), seconds * (row.n / 250) ** 2
        tree = mpbh.solve(network, row.max_hops, seed=seed, time_limit=limit, threads=2).tree
        known = trees[row].power if row in trees else BEST_KNOWN[row]
        print(f"{row}: {tree.power / known - 1:+.3%}", flush=True)
        if tree.power < known - _PRINTED:
            trees[row] = tree
            save(trees)


def verify() -> bool:
    sound = True
    for row, tree in load().items():
        agrees = tree.hops <= row.max_hops and abs(tree.power - BEST_KNOWN[row]) < _PRINTED
        verdict = "ok" if agrees else f"but BEST_KNOWN has {BEST_KNOWN[row]:.9f}"
        print(f"{row}: {tree.hops} hops, W = {tree.power:.9f}, {verdict}")
        sound &= agrees
    return sound


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--search", type=float, metavar="SECONDS", help="for a row of 250 nodes")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if options.search:
        search(options.search, options.seed)
    return int(not verify())


if __name__ == "__main__":
    sys.exit(main())
