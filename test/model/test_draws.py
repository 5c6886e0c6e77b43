"""The factors that a spread draws, against the laws' closed forms."""

import numpy as np
import pytest
from scipy.special import gammaincinv

from pm_reliability.model.draws import drawn_factors
from pm_reliability.model.lifetime import Component, Law
from pm_reliability.model.spread import Spread


def factors(**spreads):
    components = {
        name: Component(tuple("xyz"[: len(each)]), tuple(Law(1e-3, spread=spread) for spread in each))
        for name, each in spreads.items()
    }
    return drawn_factors(components, 100_000, np.random.default_rng(0))


def test_lognormal_and_gamma_factors_have_a_mean_of_one_and_their_width():
    rates, probabilities = factors(a=[Spread(error_factor=3), None], b=[Spread(shape=2.5)], c=[Spread(error_factor=1)])
    assert rates.mean(axis=0) == pytest.approx(1, rel=0.01)
    assert np.percentile(rates[:, 0], 95) / np.median(rates[:, 0]) == pytest.approx(3, rel=0.02)
    assert np.percentile(rates[:, 2], [5, 95]) == pytest.approx(gammaincinv(2.5, [0.05, 0.95]) / 2.5, rel=0.02)
    assert (rates[:, [1, 3]] == 1).all() and (probabilities == 1).all()


def test_only_modes_that_say_so_share_their_component_s_draw():
    whole, own = Spread(error_factor=3, is_of_component=True), Spread(error_factor=3)
    rates, _ = factors(a=[whole, whole, own], b=[whole, own, own])
    expected = np.eye(6)
    expected[:2, :2] = 1
    assert np.corrcoef(rates.T) == pytest.approx(expected, abs=0.02)
