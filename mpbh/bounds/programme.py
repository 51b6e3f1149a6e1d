"""A case as a mixed-integer programme: a binary variable for each arc that is not free."""

import numpy as np
from scipy import sparse

from mpbh.arrays import Indices
from mpbh.bounds.cases import Case
from mpbh.bounds.layers import Layers


def _incidence(rows: Indices, columns: Indices, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)


def choice_rows(case: Case, layers: Layers) -> sparse.csr_array:
    """Rows equal to 1: each node is a centre or has a parent, and one hub is used."""
    n, (hubs, per_hub) = len(case.ports.first), case.centres.shape
    hub, link = np.split(np.arange(case.choices, dtype=np.int32), [hubs])
    rows = [case.ports.node[case.centres.ravel()], case.ports.node[case.receiver], np.full(hubs, n)]
    columns = [np.repeat(hub, per_hub), link, hub]
    return _incidence(np.concatenate(rows), np.concatenate(columns), (n + 1, layers.paid))


def supply_rows(case: Case, layers: Layers) -> sparse.csr_array:
    """Rows of at least 0: a link or a climb starts only at a port that is reached."""
    vertices, (hubs, per_hub) = layers.graph.node_count, case.centres.shape
    hub, link, climb = np.split(np.arange(layers.paid, dtype=np.int32), [hubs, case.choices])
    shape = vertices, layers.paid
    entries = _incidence(
        np.concatenate([layers.centre_vertices.ravel(), layers.heads[link]]),
        np.concatenate([np.repeat(hub, per_hub), link]),
        shape,
    )
    arrivals = entries + _incidence(layers.heads[climb], climb, shape)
    supply = arrivals[layers.tails[hubs : layers.paid]]
    # A link may also start below the port by which its chain was entered.
    has_above = np.zeros(vertices, bool)
    has_above[layers.tails[climb]] = True
    tops = np.flatnonzero(~has_above)
    start = layers.tails[link]
    count = tops[np.searchsorted(tops, start)] - start
    above = np.repeat(start + 1 + count - count.cumsum(), count) + np.arange(count.sum())
    supply += (
        _incidence(np.repeat(link - hubs, count), above, (layers.paid - hubs, vertices)) @ entries
    )
    used = np.concatenate([link, climb])
    return sparse.csr_array(supply - _incidence(used - hubs, used, supply.shape))


def cut_rows(cuts: list[Indices], layers: Layers) -> sparse.csr_array:
    """Rows of at least 1: some arc of each cut is used."""
    rows = np.repeat(np.arange(len(cuts), dtype=np.int32), [len(cut) for cut in cuts])
    return _incidence(rows, np.concatenate(cuts), (len(cuts), layers.paid))
