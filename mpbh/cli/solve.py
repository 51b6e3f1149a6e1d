"""`mpbh solve`: from a file to a plan, a summary and a picture."""

import argparse
import json
import math
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from mpbh.cli import options
from mpbh.cli.console import INTERRUPTED, warn
from mpbh.cli.outputs import Outputs, single_interrupt
from mpbh.cli.survival import require_survivable
from mpbh.errors import InputError
from mpbh.formats.k7_writer import as_k7
from mpbh.formats.meaning.tree import read_parents, read_tree
from mpbh.formats.tree_writers import WRITERS
from mpbh.instance import Instance, network_of
from mpbh.model.problem import Problem
from mpbh.result import Result
from mpbh.review.facts import Facts, review
from mpbh.review.saved import starting_plan
from mpbh.review.summary import describe_run, node_facts, problem_of, run_facts
from mpbh.review.survival import SECONDS_FOR_A_SUMMARY, SECONDS_IN_A_HURRY
from mpbh.review.warnings import plan_warnings
from mpbh.solving.solve import solve
from mpbh.support.arrays import Indices
from mpbh.support.interrupts import uninterrupted
from mpbh.tree import Tree, tree_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = *WRITERS, ".k7"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_model(parser)
    options.add_search(parser).add_argument(
        "--initial", metavar="FILE", help="start from a saved plan; the result is no worse"
    )
    drawn = "the network: .png, .svg, .pdf, or an .html page to explore"
    options.add_outputs(parser, f"the plan: {', '.join(_SUFFIXES)}", drawn)


def run(args: argparse.Namespace) -> int:
    require_survivable(args, args.max_depth)
    options.require_one_bound(args)
    keywords = options.search_keywords(args)
    outputs = Outputs(args, _SUFFIXES, pages=True)
    reading = options.read_network(args)
    network = reading.instance
    keywords |= options.bound_keywords(args)
    if args.initial is not None:
        keywords["initial"] = _initial(args, network)
    outputs.require_fit(network)
    archive = outputs.open_archive()

    with single_interrupt():
        result = solve(network, **keywords, progress=sys.stderr.isatty())
        interrupted = result.stop_reason == "interrupted"
        with uninterrupted() as pressed:
            facts = run_facts(result)
            seconds = math.inf if args.json else SECONDS_FOR_A_SUMMARY
            seconds = SECONDS_IN_A_HURRY if interrupted else seconds
            reviewed = review(problem_of(result), result.tree, seconds, pressed) | reading.assumed
            for warning in plan_warnings(result.tree):
                warn(warning)
            outputs.write(lambda suffix: _saved(args, suffix, result.tree, facts | reviewed))
            if archive is not None:
                with outputs.surviving_failure():
                    archive.append(result)
            if args.json:
                if reviewed.get("failures", []) is None:
                    warn("the failures are left unaudited, to end quickly")
                tree = {"names": network.names, "parent": result.tree.parent.tolist()}
                by_node = node_facts(result.tree, hurried=interrupted and not args.out)
                outputs.show(json.dumps(facts | tree | by_node | reviewed))
            else:
                outputs.show("\n".join(describe_run(result, reviewed)))
            outputs.draw(lambda: _picture(result), result, reviewed)
    return INTERRUPTED if interrupted else outputs.status


def _initial(args: argparse.Namespace, network: Instance) -> Tree | Indices:
    """The saved parents and, for a plan that has to survive failures, the saved levels too."""
    if args.survive:
        problem = Problem.of(network_of(network), **options.bound_keywords(args))
        saved = read_tree(args.initial, network, args.encoding)
        if saved.parent is not None:
            with suppress(InputError):  # `solve` says what is wrong with the parents
                return tree_of(starting_plan(problem, saved), network)
    return read_parents(args.initial, network, args.encoding)


def _saved(args: argparse.Namespace, suffix: str, tree: Tree, facts: Facts) -> Iterator[str]:
    if suffix != ".k7":
        return WRITERS[suffix](tree, facts)
    if args.gateways is None:
        return as_k7(tree, tree.centres[0])
    return as_k7(tree, network_of(tree.instance).nodes.index(args.gateways[0], "a gateway"))


def _picture(result: Result) -> "Figure":
    from mpbh.plot._network import tree_figure

    return tree_figure(result)
