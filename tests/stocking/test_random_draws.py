"""Parameters are drawn as they were described."""

import numpy as np
import pytest
from scipy.stats import spearmanr

from piscivore.stocking.random_draws import Marginal, ParameterUncertainty, draw_parameters
from piscivore.stocking.trials import blocks


def test_draws_have_their_moments_correlation_and_odds():
    marginals = {name: Marginal(name, 2.0, 0.8) for name in ("normal", "lognormal", "gamma")}
    correlation = np.array([[1, 0, 0.7], [0, 1, 0], [0.7, 0, 1]])
    posterior = {"draws": {"a": np.arange(4.0), "b": -np.arange(4.0)}}
    known = ParameterUncertainty([], marginals, correlation, posterior, np.array([0.25, 0, 0.75]))
    parts = [draw_parameters(known, block) for block in blocks(1, 0, 40_000)]
    drawn = {name: np.hstack([each[name] for each in parts]) for name in parts[0]}
    for name in marginals:
        assert (drawn[name].mean(), drawn[name].std()) == pytest.approx((2, 0.8), abs=0.015)
    ranked = spearmanr(drawn["normal"], drawn["gamma"]).statistic
    assert ranked == pytest.approx(6 / np.pi * np.arcsin(0.35), abs=0.01)
    np.testing.assert_array_equal(drawn["a"], -drawn["b"])
    for name, shares in (("a", [0.25] * 4), ("episode_model", [0.25, 0, 0.75])):
        found = np.bincount(drawn[name].astype(int)) / len(drawn[name])
        np.testing.assert_allclose(found, shares, atol=0.007)
