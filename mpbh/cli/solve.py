"""`mpbh solve`: from a file to a tree."""

import argparse

from mpbh.cli.console import DONE
from mpbh.formats import read
from mpbh.solver import solve


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file")
    parser.add_argument("--max-hops", type=int)


def run(args: argparse.Namespace) -> int:
    print(f"W = {solve(read(args.file), args.max_hops).power:.6g}")
    return DONE
