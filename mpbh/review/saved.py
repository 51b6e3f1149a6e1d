"""A saved plan, judged by the transmit levels or the powers that it states."""

from dataclasses import replace

import numpy as np

from mpbh.formats.meaning.tree import SavedTree
from mpbh.formats.source.file import quoted
from mpbh.model.plan import Plan
from mpbh.model.problem import Problem
from mpbh.model.verifier import check_routes, verified
from mpbh.support.arrays import Floats

# A spreadsheet saves what it shows, which may be fewer digits in some cells than in others.
_LEAST_ROUNDING = 1e-5
_DIGITS_SHOWN = range(3, 12)
_ROUNDING_DB = 0.051
_MOST_POWER = 1e300  # above every link's cost, and still finite with its rounding


class SavedPlan:
    """Making one raises InputError if the file cannot be judged at all."""

    def __init__(self, problem: Problem, saved: SavedTree) -> None:
        self._problem, self._saved, self._parent = problem, saved, saved.parent
        self._levels: Floats | None = None
        self._powers: Floats | None = None
        has_radio = problem.network.radio is not None
        has_levels = has_radio and _is_stated(saved.tx_dbm)
        if has_levels and problem.gateways and saved.parent is not None and saved.parent.max() < 0:
            self._parent = None  # the column is there, but blank
        if not has_radio and _is_stated(saved.power) and (problem.survive or self._parent is None):
            # A bare tree is priced afresh. Only other links need the powers that the file states.
            self._powers = _powers_of(saved)
        elif has_levels or self._parent is None:
            self._levels = saved.sent(problem.network)
        if self._parent is None and not problem.gateways:
            raise saved.rows.table.source.error(
                "this file has no column parent, and levels alone are judged by their routes to "
                "a gateway: give --gateway NAME and --max-depth H instead of --max-hops"
            )

    @property
    def has_tree(self) -> bool:
        return self._parent is not None

    def while_nothing_fails(self) -> Plan:
        """Its tree and levels, if they meet the bound. Otherwise InputError, with the cause."""
        problem, sent = self._problem, self._levels
        if self._powers is not None:
            sent = self._powers + _rounding(self._powers)
        if self._parent is None:
            assert sent is not None
            check_routes(problem.for_a_tree, routes := problem.routes(sent := np.nan_to_num(sent)))
            return Plan.of(problem, routes.parent).sending(sent)
        plan = Plan.of_links(problem, self._parent)
        if sent is not None:
            plan = plan.sending(np.where(np.isnan(sent), plan.sent, sent))
        verified(replace(plan, problem=problem.for_a_tree))
        return plan

    def completed(self, plan: Plan) -> Plan:
        """That plan with its backup links. InputError if it does not survive what it should."""
        sent = plan.sent
        if self._problem.survive:
            check_routes(self._problem, plan.routes)
            plan = Plan.of_routes(self._problem, plan.routes, plan.parent)
        if (powers := self._powers) is not None:
            # A power that is what the node's links need, but for rounding, is taken to be that.
            needed = Plan.of(self._problem, plan.parent, plan.backup_links).sent
            sent = np.where(powers > needed + _rounding(powers), powers, needed)
        return plan.sending(sent)

    def ignored_powers(self, plan: Plan) -> list[str]:
        """A warning, if the tree was priced afresh and that may matter."""
        if self._levels is not None or self._powers is not None:
            return []
        if self._problem.survive:
            column = "power" if plan.network.radio is None else "tx_dbm"
            return [f"the plan has no numbers under {column}, so nodes send what their tree needs"]
        if (saved := _powers_of(self._saved)) is None:
            return []
        differs = abs(saved - plan.node_power) > _rounding(saved)
        if not (nodes := np.flatnonzero(differs)).size:
            return []
        v, higher = nodes[0], (saved > plan.node_power)[nodes].all()
        could_survive = higher and plan.problem.gateways and plan.network.radio is None
        return [
            f"the saved power differs at {nodes.size:,} of {len(saved):,} nodes: "
            f"{quoted(plan.network.names[v])} has {saved[v]:.6g}, and needs "
            f"{plan.node_power[v]:.6g} in this model"
            + "; saved powers count only with --survive"
            * bool(could_survive)
        ]


def starting_plan(problem: Problem, saved: SavedTree) -> Plan:
    """A search's start. It keeps what it can of the saved levels, which may be for other radios."""
    assert saved.parent is not None
    plan, radios = Plan.of_links(problem, saved.parent), problem.network.transmitters
    stated = np.zeros(problem.n)
    if radios is None and (powers := _powers_of(saved)) is not None:
        stated = powers + _rounding(powers)
    elif radios is not None and saved.tx_dbm is not None:
        nodes = np.flatnonzero(~np.isnan(saved.tx_dbm))
        steps = radios.steps_to_send(nodes, saved.tx_dbm[nodes] - _ROUNDING_DB)
        stated[nodes] = radios.milliwatts[np.minimum(steps, radios.highest[nodes])]
    return plan.sending(np.fmax(plan.sent, stated))


def _is_stated(column: Floats | None) -> bool:
    return column is not None and not np.isnan(column).all()


def _powers_of(saved: SavedTree) -> Floats | None:
    return None if saved.power is None else saved.power.clip(0, _MOST_POWER)


@np.errstate(all="ignore")  # the values may span more than a double does
def _rounding(column: Floats) -> Floats:
    """How far each value may be from what was saved, by the digits that the whole column shows."""
    sizes = np.nan_to_num(column)
    rounding: Floats = _LEAST_ROUNDING * sizes
    if not sizes.any():
        return rounding
    first_digits = np.floor(np.log10(sizes.clip(sizes[sizes > 0].min())))
    # A format keeps so many digits of each value, or else so many decimals of all.
    for first in first_digits, first_digits.max():
        for digits in _DIGITS_SHOWN:
            units = sizes / (unit := 10.0 ** (first - digits + 1))
            if np.allclose(units, units.round(), rtol=1e-14, atol=0):
                rounding = np.maximum(rounding, 0.501 * unit)
                break
    return rounding
