import numba
import numpy as np
from numpy.testing import assert_allclose

from piscivore.numerics.lanes import exp, load, log, store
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
