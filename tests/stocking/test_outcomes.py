"""Metrics of two short trials, counted by hand."""

import numpy as np

from piscivore.stocking.outcomes import RiskLimit, Scoring, metrics


def test_each_metric_is_what_a_count_by_hand_gives():
    series = {
        "harvest": [[1, 3, 1, 3], [0, 0, 0, 0]],
        "stocked": [[5, 5, 5, 0], [0, 0, 0, 0]],
        "prey_biomass_kg": [[5, 10, 20, 25], [5, 25, 5, 25]],
        "spawning_weight_kg": [[2, 4, np.nan, 6], [np.nan] * 4],
        "episode_mortality_per_yr": [[2, 0, 2, 2], [1, 0, 0, 0]],
    }
    limits = (
        RiskLimit("low", "prey_biomass_kg", 10, np.inf, 2),
        RiskLimit("ill", "episodes", -np.inf, 1, 1),
    )
    scoring = Scoring(["pike"], ["pike"], ["roach"], (10, 20), 1.0, limits)
    found = metrics({name: np.array(each, float).T for name, each in series.items()}, scoring)
    expected = {
        "cumulative_harvest": [8, 0],
        "harvest_cv": [0.5, 0],
        "cumulative_stocked": [15, 0],
        "mean_prey_biomass_kg": [15, 15],
        "share_of_years_prey_low": [0.25, 0.5],
        "share_of_years_prey_moderate": [0.5, 0],
        "share_of_years_prey_high": [0.25, 0.5],
        "mean_spawning_weight_kg": [4, 0],
        "episodes": [2, 0],
        "episode_length_yr": [1.5, np.nan],
        "chance:low": [0, 1],
        "chance:ill": [1, 0],
    }
    np.testing.assert_equal(found, expected)
