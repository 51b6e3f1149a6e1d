"""A small farm whose plans are written out, so that no test depends on what a search finds.

The tree is gate ← mill ← shed ← hive, mill ← well, mill ← loft and gate ← pond. The backup link
from well to pond, and the link from shed to well, are usable too. The link of loft is weak.
"""

import numpy as np

import mpbh
from mpbh.instance import changed, network_of
from mpbh.model.hardware import Installed
from mpbh.model.nodes import Placement
from mpbh.model.plan import Plan
from mpbh.model.problem import Problem
from mpbh.tree import tree_of
from tests.plans import MARKUP

PLACES = {
    "gate": (0, 20),
    "mill": (20, 20),
    "shed": (40, 20),
    "hive": (60, 20),
    "well": (30, 0),
    "loft": (20, 40),
    "pond": (5, 0),
}
GONE = [MARKUP, *(f"old {k}" for k in range(11))]
_PARENT = np.array([-1, 0, 1, 2, 1, 1, 0], np.int32)
_LINKS = [(0, 1), (1, 2), (2, 3), (1, 4), (0, 6), (4, 6), (2, 4), (1, 5)]
_NEAR = mpbh.Radio([-20, -10, 0], -90, margin=5, name="Near")
_FAR = mpbh.Radio([-12.5, 7.5], -90, name="Far")


def _plan(network, backup, **rules):
    problem = Problem.of(network_of(network), gateway=0, max_depth=3, **rules)
    return tree_of(Plan.of(problem, _PARENT, np.array(backup, np.int32).reshape(-1, 2)), network)


def _network(**keywords):
    """Each link loses 70 dB and delivers 95%, but the last loses 80 dB and delivers half."""
    ends = [*_LINKS, *(link[::-1] for link in _LINKS)]
    losses, ratios = ([*[usual] * 7, weak] * 2 for usual, weak in ((70, 80), (0.95, 0.5)))
    network = mpbh.Instance.from_survey(
        ends, losses, _NEAR, delivery_ratios=ratios, names=list(PLACES), **keywords
    )
    return changed(network, display_placement=Placement(np.array([*PLACES.values()], float), False))


def farm():
    """Losing mill cuts off loft and puts hive beyond 3 hops, as it does at full power."""
    return _plan(changed(_network(), delivery=0.9), [(4, 6)], survive="relays")


def refitted_farm():
    """Two radios. Mill goes from -10 to 0 dBm, loft is new, and twelve nodes are gone."""
    hardware = {
        "gate": mpbh.Hardware(gain=2, weight=0, min_dbm=-10),
        "hive": mpbh.Hardware(_FAR, max_dbm=0),
    }
    was = np.array([-10, -10, -10, -12.5, -10, np.nan, -10])
    installed = Installed(was, _PARENT, np.array([5], np.int32), tuple(GONE))
    return _plan(changed(_network(hardware=hardware), installed=installed), [])
