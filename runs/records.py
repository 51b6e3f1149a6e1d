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


def keep_if_better(row: Row, tree: mpbh.Tree) -> None:
    trees = load()
    if tree.power < (trees[row].power if row in trees else BEST_KNOWN[row]) - _PRINTED:
        save(trees | {row: tree})


def search(seconds: float, seed: int) -> None:
    """The rows whose values are proven optimal are left out."""
    for row in (row for row in ROWS if row not in PROVEN):
        network = mpbh.orlib(row.n, row.nr)
        tree = mpbh.solve(network, row.max_hops, seed=seed, time_limit=seconds, threads=2).tree
        print(f"{row}: {tree.power / BEST_KNOWN[row] - 1:+.3%}", flush=True)
        keep_if_better(row, tree)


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
    parser.add_argument("--search", type=float, metavar="SECONDS", help="for each row")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if options.search:
        search(options.search, options.seed)
    return int(not verify())


if __name__ == "__main__":
    sys.exit(main())
