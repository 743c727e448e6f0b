import numpy as np
import pytest

from piscivore.field.linear import compare, extra_sum_of_squares, indicators, least_squares

from support import published


def test_the_f_tests_of_dobiesz_table_2_4():
    for row in published("dobiesz2003/energy_density_model_comparison").itertuples():
        test = extra_sum_of_squares(row.sse_reduced, row.df_reduced, row.sse_full, row.df_full)
        # The sums of squares are printed to three digits.
        assert test.f == pytest.approx(row.f, rel=0.01)
        assert test.p < 0.0001


def test_only_what_the_samples_determine_is_estimated():
    design = np.column_stack([np.ones(4), indicators(np.array([0, 0, 1, 1]))])
    fit = least_squares(design, np.array([1.0, 3, 6, 8]))
    value, se = fit.estimate(np.array([[1.0, 1, 0], [0, -1, 1], [0, 1, 0]]))
    np.testing.assert_allclose(value, [2, 5, np.nan])
    np.testing.assert_allclose(se, [1, 2**0.5, np.nan])


def test_rounding_error_is_no_effect():
    x = np.linspace(0.1, 7, 30)
    line, curve = (least_squares(np.vander(x, n), 0.3 + 1.7 * x) for n in (2, 3))
    assert np.isnan(compare(line, curve).p)
