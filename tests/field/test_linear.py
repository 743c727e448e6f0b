import numpy as np

from piscivore.field.linear import compare_fits, indicator_columns, least_squares


def test_only_what_the_samples_determine_is_estimated():
    design = np.column_stack([np.ones(4), indicator_columns(np.array([0, 0, 1, 1]))])
    fit = least_squares(design, np.array([1.0, 3, 6, 8]))
    value, se = fit.estimate(np.array([[1.0, 1, 0], [0, -1, 1], [0, 1, 0]]))
    np.testing.assert_allclose(value, [2, 5, np.nan])
    np.testing.assert_allclose(se, [1, 2**0.5, np.nan])


def test_rounding_error_is_no_effect():
    x = np.linspace(0.1, 7, 30)
    line, curve = (least_squares(np.vander(x, n), 0.3 + 1.7 * x) for n in (2, 3))
    assert np.isnan(compare_fits(line, curve).p)
