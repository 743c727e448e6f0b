import numba
import numpy as np
from numpy.testing import assert_allclose

from piscivore.numerics.lanes import exp, load, log, store
from piscivore.numerics.transposing import transpose
from piscivore.numerics.vector import WIDTH


@numba.njit
def exps_and_logs(numbers, exps, logs):
    for row in range(len(numbers)):
        store(exps[row], exp(load(numbers[row])))
        store(logs[row], log(load(exps[row])))


def test_vector_exp_and_log_are_exact_to_rounding():
    random = np.random.default_rng(1)
    numbers = random.uniform(-1, 1, (4000, WIDTH)) * 10 ** random.uniform(-6, 2.8, (4000, WIDTH))
    exps, logs = np.empty_like(numbers), np.empty_like(numbers)
    exps_and_logs(numbers, exps, logs)
    assert_allclose(exps, np.exp(numbers), rtol=1e-15)
    assert_allclose(logs, np.log(exps), rtol=1e-15)


def test_a_transpose_moves_whole_tiles_and_nothing_else():
    source, target = np.arange(24.0 * 40).reshape(24, 40), np.full((40, 2, 24), -1.0)
    numba.njit(lambda a, b: transpose(a, b, 16, 19))(source, target[:, 1])
    expected = np.full_like(target, -1)
    expected[:24, 1, :16] = source[:16, :24].T
    assert (target == expected).all()
