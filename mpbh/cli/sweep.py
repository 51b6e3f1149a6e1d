"""`mpbh sweep`: power against the bound."""

import argparse
import json
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from tqdm import tqdm

from mpbh.cli import options
from mpbh.cli.console import note, warn
from mpbh.cli.outputs import Outputs, single_interrupt
from mpbh.cli.survival import require_survivable
from mpbh.errors import InfeasibleError
from mpbh.instance import Instance, network_of
from mpbh.result import Result
from mpbh.review.delivery import delivery_facts
from mpbh.review.summary import hops_used, is_optimal, problem_of
from mpbh.review.warnings import plan_warnings
from mpbh.solving.solve import solve
from mpbh.support.interrupts import uninterrupted
from mpbh.tree import plan_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_BOUNDS = 1000
_COLUMNS = "power", "hops", "longest_link", "lower_bound", "seconds", "stop_reason"
_RADIO_COLUMNS = "highest_dbm", "weakest_margin_db"
_SURVIVAL_COLUMNS = "failure_depth", "backup_links"
_DELIVERY_COLUMNS = "mean_delivery", "worst_delivery"
# What the printed table shows of the columns that only some sweeps have: a heading and a format.
_FURTHER_HEADINGS = {
    "failure_depth": ("failure depth", "d"),
    "worst_delivery": ("worst delivery", ".1%"),
    "radiated_mw": ("radiated mW", ".6g"),
}


@dataclass(frozen=True)
class _Step:
    bound: int
    outcome: Result | InfeasibleError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "D or H is a range such as 4:20, ends included; 4:20:2 steps by 2; 4,6,9 lists."
    options.add_model(parser, bound=_bounds)
    options.add_search(parser)
    options.add_outputs(parser, "the table: .csv or .json", "the curve: .png, .svg or .pdf")


def _bounds(text: str) -> list[int]:
    bounds: set[int] = set()
    for part in text.split(","):
        words = [word.strip() for word in part.split(":")]
        if len(words) > 3 or not all(word.isdecimal() and len(word) < 19 for word in words):
            raise argparse.ArgumentTypeError(f"expected a range such as 4:20, not {text!r}")
        first, last, step, *_ = map(int, [*words * (2 if len(words) == 1 else 1), "1"])
        if last < first or step < 1:
            raise argparse.ArgumentTypeError(
                f"the range {part} is empty: it must rise, as 4:20 does"
            )
        bounds.update(range(first, last + 1, step)[: _MOST_BOUNDS + 1])
        if len(bounds) > _MOST_BOUNDS:
            raise argparse.ArgumentTypeError(f"a sweep takes at most {_MOST_BOUNDS:,} bounds")
    return sorted(bounds)


def run(args: argparse.Namespace) -> int:
    require_survivable(args, min(args.max_depth) if args.max_depth else None)
    options.require_one_bound(args)
    keywords = options.search_keywords(args)
    key = "max_hops" if args.max_depth is None else "max_depth"
    outputs = Outputs(args, (".csv", ".json"))
    network = options.read_network(args).instance
    keywords |= options.bound_keywords(args)
    archive = outputs.open_archive()

    steps: list[_Step] = []
    interrupted = False
    with single_interrupt(), ExitStack() as stack:
        if archive is not None:
            stack.enter_context(archive)
        try:
            for step in _sweep(network, key, keywords):
                with uninterrupted():
                    steps.append(step)
                    if archive is not None and isinstance(step.outcome, Result):
                        with outputs.surviving_failure():
                            archive.append(step.outcome)
        except KeyboardInterrupt:
            interrupted = True
        with uninterrupted():
            _deliver(args, outputs, network, key, steps)
            with outputs.surviving_failure():
                stack.close()
    if interrupted:
        raise KeyboardInterrupt
    if isinstance(loosest := steps[-1].outcome, InfeasibleError):
        raise loosest
    return outputs.status


def _sweep(network: Instance, key: str, keywords: dict[str, Any]) -> Iterator[_Step]:
    """Solve each bound afresh. Where a tighter one did better, go on from that one's tree."""
    best: Result | None = None
    for bound in tqdm(keywords[key], desc="sweep", unit="bound", leave=False, disable=None):
        given: dict[str, Any] = keywords | {key: bound, "progress": sys.stderr.isatty()}
        if keywords["failure_depth"] is not None:
            given["failure_depth"] = max(keywords["failure_depth"], bound)
        try:
            result = solve(network, **given)
        except InfeasibleError as error:
            yield _Step(bound, error)
            continue
        interrupted = result.stop_reason == "interrupted"
        if best is not None and result.power > best.power:
            if interrupted:
                raise KeyboardInterrupt
            if result.time_limit is not None:
                given["time_limit"] = max(0.0, result.time_limit - result.seconds)
            result = solve(network, **given, initial=best)
        yield _Step(bound, best := result)
        if result.stop_reason == "interrupted":
            raise KeyboardInterrupt


def _deliver(
    args: argparse.Namespace, outputs: Outputs, network: Instance, key: str, steps: list[_Step]
) -> None:
    model = network_of(network)
    columns = [
        key,
        *_COLUMNS,
        *(_RADIO_COLUMNS if network.radio else ()),
        *(_SURVIVAL_COLUMNS if args.survive else ()),
        *(_DELIVERY_COLUMNS if model.survey else ()),
        *(["radiated_mw"] if model.hardware else ()),
    ]
    known = ({key: step.bound} | _facts(step.outcome) for step in steps)
    rows = [{column: facts.get(column) for column in columns} for facts in known]
    gateways = list(dict.fromkeys(args.gateways or [args.gateway]))
    document = {
        "gateway": gateways[0] if len(gateways) == 1 else None,
        "algorithm": args.algorithm,
        "seed": args.seed,
        "rows": rows,
    }
    if len(gateways) > 1:
        document["gateways"] = gateways
    if network.radio is not None:
        document["unit"] = network.radio.unit
    if args.survive:
        document["survive"] = args.survive

    def content(suffix: str) -> list[str]:
        if suffix == ".json":
            return [json.dumps(document, indent=1), "\n"]
        lines = [columns, *(row.values() for row in rows)]
        return [",".join("" if v is None else str(v) for v in line) + "\n" for line in lines]

    outputs.write(content)
    outputs.show(json.dumps(document) if args.json else _table(network, columns, steps))
    if results := [step.outcome for step in steps if isinstance(step.outcome, Result)]:
        outputs.draw(lambda: _picture(results))
        if (refused := len(steps) - len(results)) > 0:
            note(f"With a bound of {steps[refused - 1].bound}: {steps[refused - 1].outcome}")
        for warning in plan_warnings(results[-1].tree):
            warn(f"with a bound of {steps[-1].bound}, {warning}")
        if args.failure_depth is not None and steps[-1].bound > args.failure_depth:
            note(f"Above {args.failure_depth}, each bound is its own failure depth.")


def _facts(outcome: Result | InfeasibleError) -> dict[str, Any]:
    if isinstance(outcome, InfeasibleError):
        return {"stop_reason": "infeasible"}
    tree = outcome.tree
    shape = hops_used(problem_of(outcome), tree), _known(np.fmax.reduce(tree.node_range))
    ending = outcome.lower_bound, outcome.seconds, outcome.stop_reason
    facts = dict(zip(_COLUMNS, (outcome.power, *shape, *ending), strict=True))
    if outcome.instance.radio is not None:
        extremes = np.fmax.reduce(tree.tx_dbm), np.fmin.reduce(tree.margin_db)
        facts.update(zip(_RADIO_COLUMNS, map(_known, extremes), strict=True))
    plan = plan_of(tree)
    delivery = delivery_facts(plan).get("expected_delivery", {})
    facts.update(zip(_DELIVERY_COLUMNS, map(delivery.get, ("mean", "worst")), strict=True))
    facts.update(
        zip(_SURVIVAL_COLUMNS, (outcome.failure_depth, len(plan.backup_links)), strict=True)
    )
    return facts | {"radiated_mw": float(plan.sent.sum())}


def _known(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def _table(network: Instance, columns: list[str], steps: list[_Step]) -> str:
    total, shown = "W", {"longest_link": ("longest link", ".6g")}
    if network.radio is not None:
        total, shown = f"W in {network.radio.unit}", {"highest_dbm": ("highest dBm", ".6g")}
    shown |= {key: _FURTHER_HEADINGS[key] for key in columns if key in _FURTHER_HEADINGS}
    headings = [heading for heading, _ in shown.values()]
    widths = "".join(f"{{:>{max(12, len(heading))}}}  " for heading in headings)
    layout = "{:>9}  {:>15}  {:>9}  " + widths + "{:>7}  {}"
    bound = columns[0].replace("_", " ")
    lines = [layout.format(bound, total, "hops used", *headings, "seconds", "")]
    for step in steps:
        if isinstance(result := step.outcome, InfeasibleError):
            lines.append(layout.format(step.bound, "infeasible", *[""] * (len(shown) + 3)))
            continue
        facts = _facts(result)
        figures = [f"{result.power:.9g}", facts["hops"]]
        figures += [
            "" if facts[key] is None else format(facts[key], form)
            for key, (_, form) in shown.items()
        ]
        remark = "interrupted" if result.stop_reason == "interrupted" else ""
        remark = "proven optimal" if is_optimal(result) else remark
        lines.append(layout.format(step.bound, *figures, f"{result.seconds:.2f}", remark))
    return "\n".join(map(str.rstrip, lines))


def _picture(results: list[Result]) -> "Figure":
    from mpbh.plot import _canvas, sweep

    figure = _canvas.file_figure(7, 4.2)
    sweep(results, figure.add_subplot())
    return figure
