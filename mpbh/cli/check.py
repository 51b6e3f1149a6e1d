"""`mpbh check`: judge a saved plan by the levels that it holds."""

import argparse
import json
import math

from mpbh.cli import options
from mpbh.cli.console import DONE, FAILED, warn
from mpbh.cli.survival import require_survivable
from mpbh.errors import InputError
from mpbh.formats.meaning.node_rows import WrongNodesError
from mpbh.formats.meaning.tree import read_tree
from mpbh.instance import network_of
from mpbh.model.plan import Plan
from mpbh.model.problem import Problem
from mpbh.review.entries import as_text
from mpbh.review.facts import is_plain, review
from mpbh.review.saved import SavedPlan
from mpbh.review.summary import describe_tree, node_facts, tree_facts
from mpbh.review.survival import SECONDS_FOR_A_SUMMARY, failure_entries, failure_facts
from mpbh.review.warnings import plan_warnings
from mpbh.support.text import printable
from mpbh.tree import tree_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)
    parser.add_argument(
        "tree",
        metavar="PLAN",
        help="what solve wrote with --out or --json, or a table of each node's name and tx_dbm",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object instead of text")


def run(args: argparse.Namespace) -> int:
    require_survivable(args, args.max_depth)
    options.require_one_bound(args)
    reading = options.read_network(args)
    network = reading.instance
    problem = Problem.of(network_of(network), **options.bound_keywords(args))
    try:
        saved = SavedPlan(problem, read_tree(args.tree, network, args.encoding))
    except WrongNodesError as fault:
        return _reject("The tree is", fault, args.json)
    subject = "The tree is" if saved.has_tree else "The levels are"
    seconds = math.inf if args.json else SECONDS_FOR_A_SUMMARY
    try:
        plan = saved.while_nothing_fails()
    except InputError as fault:
        return _reject(subject, fault, args.json)
    for warning in saved.ignored_powers(plan):
        warn(warning)
    try:
        tree = tree_of(saved.completed(plan), network)
    except InputError as fault:
        return _reject(subject, fault, args.json, plan, seconds)
    reviewed = review(problem, tree, seconds) | reading.assumed
    for warning in plan_warnings(tree):
        warn(warning)
    if args.json:
        by_node = {"names": network.names, **node_facts(tree)} if not is_plain(problem) else {}
        print(json.dumps({"valid": True} | tree_facts(problem, tree) | by_node | reviewed))
    else:
        print(f"{subject} valid.", *describe_tree(problem, tree, reviewed), sep="\n")
    return DONE


def _reject(
    subject: str, fault: InputError, as_json: bool, plan: Plan | None = None, seconds: float = 0
) -> int:
    """A `plan` is given if it works until some node fails, so that its failures can be listed."""
    audit = {} if plan is None else {"failures": failure_facts(plan, seconds)["failures"]}
    if as_json:
        print(json.dumps({"valid": False, "reason": str(fault)} | audit))
    else:
        print(
            printable(f"{subject} not valid: {fault}"), *as_text(failure_entries(audit)), sep="\n"
        )
    return FAILED
