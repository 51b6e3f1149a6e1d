"""Plans for the tests of writers, pictures and pages."""

import numpy as np

import mpbh
from mpbh.formats.tree_writers import WRITERS
from mpbh.instance import changed, network_of
from mpbh.model.nodes import Placement
from mpbh.model.plan import Plan
from mpbh.model.problem import Problem
from mpbh.tree import tree_of

MARKUP = "</script><b>"
NAMES = ["north", "south", "relay", MARKUP, "battery", "lone"]
RADIO = mpbh.Radio(levels=[-20, -10, 0], sensitivity=-90, margin=5)
DEGREES = [[45.004, 5], [45, 5], [45.003, 5.001], [45.002, 5.002], [45.001, 5.001], [45, 5.004]]
METRES = [[0, 40], [0, 0], [10, 30], [20, 20], [10, 10], [40, 0]]


def surveyed(places=None, in_degrees=False, unplaced=(), names=NAMES, label=""):
    """north ← relay ← MARKUP and south ← battery, a leaf; lone is a gateway without a link."""
    loss = np.full((6, 6), np.inf)
    for a, b, db in (0, 2, 80), (2, 3, 62), (1, 4, 72), (2, 4, 74), (1, 3, 60):
        loss[a, b] = loss[b, a] = db
    network = mpbh.Instance.from_losses(loss, RADIO, names, leaves=[4], label=label)
    if places is not None:
        coordinates = np.array(places, float)
        coordinates[list(unplaced)] = np.nan
        network = changed(network, display_placement=Placement(coordinates, in_degrees))
    problem = Problem.of(network_of(network), gateways=[0, 1, 5], max_depth=2)
    return tree_of(Plan.of_links(problem, [-1, -1, 0, 2, 1, -1]), network)


def on_a_ring():
    """a ← b ← c and a ← d, in degrees. The backup link from c to d survives b's failure."""
    network = mpbh.Instance.from_latlon(
        [45, 45, 45.001, 45.001], [5, 5.001, 5.001, 5], names=list("abcd")
    )
    problem = Problem.of(network_of(network), gateway=0, max_depth=2, survive="relays")
    parent, backup = np.array([-1, 0, 1, 0], np.int32), np.array([[3, 2]], np.int32)
    return tree_of(Plan.of(problem, parent, backup), network)


def written(tree, suffix):
    return "".join(WRITERS[suffix](tree, {"power": tree.power}))
