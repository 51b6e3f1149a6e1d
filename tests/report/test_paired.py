import itertools

import numpy as np
import pytest
from scipy.stats import rankdata, wilcoxon

from mpbh.report.paired import holm, signed_rank_p


@pytest.mark.parametrize("pairs, method", [(6, "exact"), (35, "exact"), (900, "approx")])
def test_it_agrees_with_scipy(pairs, method):
    for differences in np.random.default_rng(pairs).normal(0.2, 1, (5, pairs)):
        expected = wilcoxon(differences, method=method).pvalue
        assert signed_rank_p(differences) == pytest.approx(expected, rel=1e-3)


def test_ties_and_zeros_agree_with_counting_every_sign():
    for differences in np.random.default_rng(0).integers(-2, 4, (30, 9)).astype(float):
        signs = np.sign(differences[differences != 0])
        ranks = rankdata(np.abs(differences[differences != 0]))
        sums = np.array(list(itertools.product([-1, 1], repeat=len(ranks)))) @ ranks
        assert signed_rank_p(differences) == np.mean(np.abs(sums) >= abs(signs @ ranks))
    assert signed_rank_p(np.zeros(5)) == 1


def test_holm():
    assert holm(np.array([0.04, 0.01, 0.03, 0.6])) == pytest.approx([0.09, 0.04, 0.09, 0.6])
