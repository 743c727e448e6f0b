import numba
import numpy as np
from numpy.testing import assert_allclose

from piscivore.numerics.lanes import exp, log
from piscivore.numerics.records import lane_records, opened, record_type
from piscivore.numerics.transposing import transpose
from piscivore.numerics.vector import WIDTH


@numba.njit(_nrt=False)
def exps_and_logs(table):
    for row in opened(table):
        row.exp = exp(row.number)
        row.log = log(row.exp)


def test_vector_exp_and_log_are_exact_to_rounding():
    random = np.random.default_rng(1)
    numbers = random.uniform(-1, 1, (4000, WIDTH)) * 10 ** random.uniform(-6, 2.8, (4000, WIDTH))
    table = lane_records(record_type("number exp log"), (4000,))
    table["number"] = numbers
    exps_and_logs(table)
    exps, logs = table["exp"], table["log"]
    assert_allclose(exps, np.exp(numbers), rtol=1e-15)
    assert_allclose(logs, np.log(exps), rtol=1e-15)


def test_a_transpose_moves_whole_tiles_and_nothing_else():
    source, target = np.arange(24.0 * 40).reshape(24, 40), np.full((40, 2, 24), -1.0)
    numba.njit(lambda a, b: transpose(a, b, 16, 19))(source, target[:, 1])
    expected = np.full_like(target, -1)
    expected[:24, 1, :16] = source[:16, :24].T
    assert (target == expected).all()
