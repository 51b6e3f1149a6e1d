"""How many packets a plan is expected to deliver: the facts, their words, and warnings."""

import numpy as np

from mpbh.formats.plan_columns import Facts
from mpbh.model.delivery import SHARE_TOLERANCE
from mpbh.model.links import Survey
from mpbh.model.plan import Plan
from mpbh.model.radio import TOLERANCE_DB
from mpbh.review.entries import Entry, Line, Name, counted, series
from mpbh.support.arrays import Floats, Indices

_MOST_LOSS = 0.3  # the share of its packets that a link may lose without a warning
_LINKS_NAMED = 5


def delivery_facts(plan: Plan) -> Facts:
    """Empty unless the survey has delivery ratios."""
    if (survey := plan.problem.routed.survey) is None:
        return {}
    senders = np.flatnonzero(plan.parent >= 0)
    shares = plan.delivery[senders]
    facts: Facts = {"modelled": True, "asked": survey.delivery, "mean": None, "worst": None}
    if senders.size:
        worst = plan.network.names[senders[shares.argmin()]]
        facts |= {"mean": float(shares.mean()), "worst": float(shares.min()), "worst_node": worst}
    links = np.concatenate([plan.edges, plan.backup_links]).T
    lossy = _worse_ratios(plan, links) < 1 - _MOST_LOSS - SHARE_TOLERANCE
    facts["curve"] = _curve_facts(plan, survey)
    facts["lossy_links"] = _link_facts(plan, links[:, lossy])
    facts["weak_links"] = _link_facts(plan, survey.admitted)
    return {"expected_delivery": facts}


def _both_ways(plan: Plan, links: Indices) -> Floats:
    """The expected ratios in two rows. A node that sends nothing delivers nothing."""
    ratios = [
        plan.network.expected_ratios(tails, heads, plan.tx_dbm[tails])
        for tails, heads in (links, links[::-1])
    ]
    return np.where(plan.sent[links] > 0, ratios, 0)


def _worse_ratios(plan: Plan, links: Indices) -> Floats:
    ratios: Floats = _both_ways(plan, links).min(axis=0)
    return ratios


def _link_facts(plan: Plan, links: Indices) -> list[Facts]:
    """Each link is given in its worse direction, and the worst link comes first."""
    names, ratios = plan.network.names, _both_ways(plan, links)
    tails, heads = np.where(ratios[0] <= ratios[1], links, links[::-1]).tolist()
    worse = ratios.min(axis=0)
    return [
        {"from": names[tails[i]], "to": names[heads[i]], "ratio": float(worse[i])}
        for i in np.argsort(worse, kind="stable").tolist()
    ]


def _curve_facts(plan: Plan, survey: Survey) -> Facts:
    """Its ends, and how many planned links arrive beyond each in either direction."""
    assert survey.curve is not None
    weakest, strongest = survey.curve.rssi[[0, -1]].tolist()
    tails, heads = plan.directions
    rssi = plan.network.arriving_dbm(tails, heads, plan.tx_dbm[tails]).reshape(2, -1)
    return {
        "weakest_dbm": weakest,
        "strongest_dbm": strongest,
        "links_weaker": int(np.count_nonzero(rssi.min(axis=0) < weakest - TOLERANCE_DB)),
        "links_stronger": int(np.count_nonzero(rssi.max(axis=0) > strongest + TOLERANCE_DB)),
    }


def delivery_entries(review: Facts) -> list[Entry]:
    if (facts := review.get("expected_delivery")) is None or facts["mean"] is None:
        return []
    shares = (
        f"{facts['mean']:.1%} of a node's packets on average, and {facts['worst']:.1%} at worst"
    )
    lines: list[Line] = [
        (f"{shares}, from ", Name(facts["worst_node"])),
        "(modelled from the survey, not measured: along the tree, at one try a hop)",
    ]
    if facts["asked"] is not None:
        weak = len(facts["weak_links"])
        exceptions = f", except for {counted(weak, 'weak link')}" * bool(weak)
        lines.append(f"each link is planned for {100 * facts['asked']:g}% both ways{exceptions}")
    return [Entry("Delivery", lines + _flat_ends(facts["curve"]))]


def _flat_ends(curve: Facts) -> list[Line]:
    return [
        f"{counted(count, 'link')} will arrive {side} {curve[end]:.1f} dBm, beyond all that the "
        "survey measured, where its curve is taken to be flat"
        for count, side, end in (
            (curve["links_weaker"], "below", "weakest_dbm"),
            (curve["links_stronger"], "above", "strongest_dbm"),
        )
        if count
    ]


def delivery_warnings(plan: Plan) -> list[str]:
    if (facts := delivery_facts(plan).get("expected_delivery")) is None:
        return []
    warnings, asked = [], facts["asked"]
    if weak := facts["weak_links"]:
        warnings.append(
            f"{counted(len(weak), 'weak link')} cannot reach --delivery {asked:g} even at full "
            f"power, but some nodes have no other route: {_listed(weak, len(weak))}"
            + _limits_in_the_way(plan)
        )
    if lossy := facts["lossy_links"]:
        remedy = "--delivery 0.9 plans each link to deliver 90%"
        if asked is not None and asked >= 1 - _MOST_LOSS:
            remedy = "a weak link is at full power already, but another relay may replace it"
        verb, whose = ("is", "its") if len(lossy) == 1 else ("are", "their")
        warnings.append(
            f"{counted(len(lossy), 'planned link')} {verb} expected to lose over {_MOST_LOSS:.0%} "
            f"of {whose} packets: {_listed(lossy, _LINKS_NAMED)}; {remedy}"
        )
    if weaker := facts["curve"]["links_weaker"]:
        warnings.append(
            f"{counted(weaker, 'planned link')} will arrive weaker than any that the survey "
            f"measured, {facts['curve']['weakest_dbm']:.1f} dBm. The survey's curve is taken to be "
            "flat there, so delivery may be worse than expected; a wider --margin avoids that"
        )
    return warnings


def _limits_in_the_way(plan: Plan) -> str:
    network, survey, radios = plan.network, plan.network.survey, plan.network.transmitters
    assert survey is not None and radios is not None
    limited = survey.limits_in_the_way(radios, network.is_leaf).tolist()
    if not (names := [repr(network.names[v]) for v in limited]):
        return ""
    return f"; a higher max_dbm at {''.join(series(names, _LINKS_NAMED))} would give a better link"


def _listed(links: list[Facts], most: int) -> str:
    words = [
        f"{link['from']!r} to {link['to']!r} (delivers {link['ratio']:.0%})"
        for link in links[:most]
    ]
    return "".join(series(words, most, len(links)))
