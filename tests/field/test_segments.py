import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from piscivore.field.energy_density.segments import best_cutoff, fit_weight_line


def sse(weight, energy, cutoff):
    design = np.column_stack([np.ones(len(weight)), weight, np.maximum(weight - cutoff, 0)])
    return np.linalg.lstsq(design, energy)[1][0]


@settings(max_examples=25)
@given(st.integers(0, 1000))
def test_no_cutoff_on_a_fine_grid_fits_better(seed):
    random = np.random.default_rng(seed)
    weight = np.sort(random.uniform(10, 5000, 30))
    energy = 5000 + random.uniform(-1, 3) * np.minimum(weight, 2000) + random.normal(0, 500, 30)
    grid = min(sse(weight, energy, each) for each in np.linspace(weight[4], weight[-5], 200))
    assert sse(weight, energy, best_cutoff(weight, energy)) <= grid * (1 + 1e-9)


def test_the_simplest_shape_that_fits_is_chosen():
    weight = np.linspace(100, 4000, 40)
    scatter = 50.0 * (-1) ** np.arange(40)
    flat, line, bent = (
        fit_weight_line(weight, 5000 + rise + scatter)
        for rise in (0, weight, 2 * np.minimum(weight, 1550))
    )
    assert (flat.intercept, flat.slope) == pytest.approx((5000, 0))
    assert np.isnan([flat.cutoff, line.cutoff]).all()
    # The scatter is about 1% of the values.
    assert line.slope == pytest.approx(1, rel=0.01)
    assert (bent.slope, bent.cutoff, bent.large_intercept) == pytest.approx((2, 1550, 8100), 0.02)


def test_fish_of_one_weight_give_a_constant():
    line = fit_weight_line(np.full(12, 50.0), np.arange(12.0))
    assert (line.intercept, line.slope) == pytest.approx((5.5, 0))
