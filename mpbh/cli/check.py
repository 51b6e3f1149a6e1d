"""`mpbh check`: re-price and verify a saved tree."""

import argparse
import json

import numpy as np

from mpbh.cli import options
from mpbh.cli.console import DONE, FAILED, printable, warn
from mpbh.cli.summary import describe_tree, tree_facts
from mpbh.errors import InputError
from mpbh.formats.meaning.tree import SavedTree, WrongNodesError, read_tree
from mpbh.formats.source.file import quoted
from mpbh.problem import Problem
from mpbh.tree import Tree

_PRICE_TOLERANCE = 1e-5  # spreadsheets round what they save


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)
    parser.add_argument("tree", metavar="TREE", help="what solve wrote with --out or --json")
    parser.add_argument("--json", action="store_true", help="print one JSON object instead of text")


def run(args: argparse.Namespace) -> int:
    options.require_one_bound(args)
    network = options.read_network(args)
    problem = Problem.of(network, **options.bound_keywords(args))
    try:
        saved = read_tree(args.tree, network, args.encoding)
    except WrongNodesError as fault:
        return _reject(fault, args.json)
    try:
        tree = problem.tree(saved.parent)
    except InputError as fault:
        return _reject(fault, args.json)
    _compare_prices(saved, tree)
    if args.json:
        print(json.dumps({"valid": True, **tree_facts(problem, tree)}))
    else:
        print("The tree is valid.", *describe_tree(problem, tree), sep="\n")
    return DONE


def _reject(fault: InputError, as_json: bool) -> int:
    if as_json:
        print(json.dumps({"valid": False, "reason": str(fault)}))
    else:
        print(printable(f"The tree is not valid: {fault}"))
    return FAILED


def _compare_prices(saved: SavedTree, tree: Tree) -> None:
    if saved.power is None:
        return
    differs = ~np.isclose(saved.power, tree.node_power, rtol=_PRICE_TOLERANCE, atol=0)
    if (nodes := np.flatnonzero(differs & ~np.isnan(saved.power))).size:
        v = nodes[0]
        warn(
            f"the saved power differs at {nodes.size:,} of {len(differs):,} nodes: "
            f"{quoted(tree.instance.names[v])} has {saved.power[v]:.6g}, "
            f"and needs {tree.node_power[v]:.6g} in this model"
        )
