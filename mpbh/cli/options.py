"""The options that solve, sweep and check share: the network, its bound, and the search."""

import argparse
from collections.abc import Callable
from dataclasses import fields
from typing import Any

from mpbh.algorithms import ALGORITHMS, DEFAULT, as_algorithm
from mpbh.cli.console import DEFAULT_ARCHIVE, note, warn
from mpbh.errors import InputError
from mpbh.formats.options import Options
from mpbh.formats.reader import Reading, load
from mpbh.model.radio_presets import PRESETS
from mpbh.support.text import printable


def add_model(parser: argparse.ArgumentParser, bound: Callable[[str], object] = int) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="positions, links or a matrix: text, a workbook, JSON or GIS"
    )
    _add_bounds(parser, bound)
    _add_radio(parser)
    _add_reading(parser)


def _add_bounds(parser: argparse.ArgumentParser, bound: Callable[[str], object]) -> None:
    add = parser.add_argument_group(
        "model", "Give either --max-hops, or --gateway or --gateways with --max-depth."
    ).add_argument
    names: dict[str, Any] = {"nargs": "+", "action": "extend", "metavar": "NAME"}
    add("--max-hops", type=bound, metavar="D", help="the most hops between any two nodes")
    add("--gateway", metavar="NAME", help="the node that all others must reach")
    add("--gateways", **names, help="several gateways; each node must reach one of them")
    add("--max-depth", type=bound, metavar="H", help="the most hops from a node to its gateway")
    add("--survive", metavar="relays|all", help="survive the failure of any one relay, or node")
    add("--failure-depth", type=int, metavar="F", help="the bound after a failure (default: H)")
    add(
        "--exponent",
        type=float,
        metavar="S",
        help="a link costs length ** S, or with a radio loses 10 S log10(metres) dB more than "
        "at 1 m (default: 2; 1 for costs)",
    )
    add("--max-range", type=float, metavar="R", help="the longest link; metres for degrees")
    add("--leaves", **names, help="nodes that may not relay")
    add(
        "--leaves-where",
        action="append",
        metavar="COL=VALUE",
        help="nodes whose row has this value may not relay",
    )


def _add_radio(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "radio", "A link takes the lowest level that arrives a margin above the sensitivity."
    ).add_argument
    add("--radio", metavar="NAME|FILE.toml", help=f"{', '.join(PRESETS)}, or your own")
    add("--margin", type=float, metavar="DB", help="default: 10")
    add("--sensitivity", type=float, metavar="DBM", help="default: the radio's")
    add("--minimise", metavar="power|current", help="W in mW, the default, or in mA")
    add("--reference-loss", type=float, metavar="DB", help="at 1 m (default: that of free space)")
    add(
        "--sent-dbm",
        type=float,
        metavar="DBM",
        help="the survey's transmit level (default: as a k7 trace states it, or 0)",
    )
    add("--min-pdr", type=float, metavar="SHARE", help="the least delivery ratio of a link")
    add(
        "--delivery",
        type=float,
        metavar="SHARE",
        help="plan each link of a survey to deliver this share of its packets, such as 0.9",
    )
    add(
        "--hardware",
        metavar="FILE",
        help="a table with the radio, gain, min_dbm, max_dbm or weight of some nodes",
    )
    add("--installed", metavar="PLAN", help="the plan that runs now; no level in it is lowered")


def _add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "reading FILE", "Most files need none of these. COL is a header, or a number from 1."
    ).add_argument
    add("--xy", metavar="COL,COL[,COL]", help="the columns of x, y and perhaps z")
    add("--latlon", metavar="COL,COL", help="the columns of latitude and longitude")
    add("--name", metavar="COL", help="the column of names, or none to number the nodes")
    add("--costs", action="store_true", help="FILE is a matrix of costs, or a list of links")
    add("--links", metavar="FROM,TO,VALUE", help="the columns of a list of links")
    add("--positions", metavar="FILE", help="where the nodes of links or a matrix stand")
    add("--sheet", metavar="NAME", help="which sheet of a workbook, by name or number")
    add("--layer", metavar="NAME", help="which layer of a GIS file, by name or number")
    add("--instance", type=int, metavar="K", help="which instance of an OR-Library file")
    add(
        "--skip-blank",
        action="store_true",
        help="leave out rows that have no position, or lie at latitude and longitude 0",
    )
    add("--decimal", metavar="point|comma", help="the decimal mark, where 1,234 is ambiguous")
    add("--encoding", metavar="NAME", help="such as cp1251 or shift_jis")


def add_search(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("search")
    add = group.add_argument
    methods = f"one of {', '.join(ALGORITHMS)}; settings as in vns:k_max=40 (default: {DEFAULT})"
    add("--algorithm", default=DEFAULT, metavar="A", help=methods)
    add("--time-limit", type=float, metavar="T", help="seconds for each search")
    add("--seed", type=int, default=0, metavar="S", help="default: 0")
    add("--threads", type=int, default=1, metavar="J", help="default: 1")
    return group


def add_outputs(parser: argparse.ArgumentParser, out: str, plot: str) -> None:
    group = parser.add_argument_group("outputs", "--out and --plot may be repeated.")
    add = group.add_argument
    add("--out", action="append", default=[], metavar="FILE", help=out)
    add("--plot", action="append", default=[], metavar="FILE", help=plot)
    add("--json", action="store_true", help="print one JSON object instead of text")
    add = group.add_mutually_exclusive_group().add_argument
    add("--archive", default=DEFAULT_ARCHIVE, metavar="FILE", help=f"default: {DEFAULT_ARCHIVE}")
    add("--no-archive", action="store_true", help="keep no record of the run")


def require_one_bound(args: argparse.Namespace) -> None:
    if args.gateway is not None and args.gateways is not None:
        raise InputError("give --gateway or --gateways, not both")
    rooted = args.gateway is not None or args.gateways is not None
    given = [args.max_hops is not None, rooted, args.max_depth is not None]
    if given not in ([True, False, False], [False, True, True]):
        raise InputError(
            "give either --max-hops D (the most hops between any two nodes), or --gateway NAME "
            "or --gateways NAME ... with --max-depth H (the most hops from any node to a gateway)"
        )


def bound_keywords(args: argparse.Namespace) -> dict[str, Any]:
    keys = "max_hops", "gateway", "gateways", "max_depth", "survive", "failure_depth"
    return {key: getattr(args, key) for key in keys}


def search_keywords(args: argparse.Namespace) -> dict[str, Any]:
    limits = {key: getattr(args, key) for key in ("time_limit", "seed", "threads")}
    return {"algorithm": as_algorithm(args.algorithm), **limits}


def read_network(args: argparse.Namespace) -> Reading:
    """The network in FILE. What was read, and any warnings, go to stderr."""
    reading = load(args.file, Options(**{f.name: getattr(args, f.name) for f in fields(Options)}))
    note(printable(f"Read {reading.description}."))
    for warning in reading.warnings:
        warn(warning)
    return reading
