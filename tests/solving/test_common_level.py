"""However short the time, a plan is no worse than sending at one level everywhere."""

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import distance_matrix

import mpbh
from tests.checker import check_result

RADIO = mpbh.Radio.named("at86rf231")


def best_common_power(loss, gateway, depth):
    def works(dbm):
        usable = dbm - loss >= RADIO.sensitivity + RADIO.margin
        return shortest_path(usable, unweighted=True, indices=gateway).max() <= depth

    return len(loss) * 10 ** (min(filter(works, RADIO.levels)) / 10)


@pytest.mark.parametrize("form", ["survey", "positions"])
@pytest.mark.parametrize("depth", [6, 12, 30])
@pytest.mark.parametrize("algorithm", ["anneal", "exact"])
def test_a_plan_without_time_to_search_is_no_worse_than_the_best_common_level(
    form, depth, algorithm
):
    points = 11.0 * np.indices((14, 14)).reshape(2, -1).T
    loss = 40 + 30 * np.log10(np.maximum(distance_matrix(points, points), 1))
    network = mpbh.Instance.from_losses(loss, RADIO)
    if form == "positions":
        network = mpbh.Instance.from_points(points, 3, radio=RADIO, reference_loss=40)
    result = mpbh.solve(network, gateway=0, max_depth=depth, algorithm=algorithm, time_limit=1e-9)
    check_result(result)
    assert result.power <= best_common_power(loss, 0, depth) * (1 + 1e-9)
