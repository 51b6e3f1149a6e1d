import numpy as np
import pytest

import mpbh
from tests.checker import SHARED, needs_shared


@needs_shared
@pytest.mark.parametrize("n", [*range(10, 101, 10), 250, 500, 1000, 10000])
def test_matches_the_published_file(n):
    count, *numbers = (SHARED / "orlib" / f"estein{n}.txt").read_text().split()
    for nr, block in enumerate(np.array(numbers, float).reshape(int(count), -1), start=1):
        assert np.array_equal(mpbh.orlib(n, nr).points.ravel(), block[1:])


@pytest.mark.parametrize("n, nr", [(11, 1), (10, 0), (10, 16), (10000, 2), ("10", 1)])
def test_unknown_instances_are_refused(n, nr):
    with pytest.raises(mpbh.InputError):
        mpbh.orlib(n, nr)
