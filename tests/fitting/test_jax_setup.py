"""Our JAX is in double precision, and the user's is left as it was."""

import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from piscivore.numerics.jax_setup import call_numpy, compiled, jax, jnp

TINY = 2.0**-40  # lost beside 1 in single precision

SESSION = """
import importlib, os, pkgutil, sys
import numpy as np, pandas as pd
# Their own imports set variables, whoever asks for them.
import jax, jax.numpy as jnp, threadpoolctl
if sys.argv[1] == "used":
    jax.jit(jnp.exp)(jnp.ones(3))
environment, configuration = dict(os.environ), dict(jax.config.values)

import piscivore
for module in pkgutil.walk_packages(piscivore.__path__, "piscivore."):
    if not module.name.endswith("__main__"):
        importlib.import_module(module.name)
if sys.argv[1] == "unused":
    jax.config.update("jax_num_cpu_devices", 1)  # refused once JAX has started
    configuration["jax_num_cpu_devices"] = 1

from piscivore.assessment.mortality_growth.model import MODEL
from piscivore.models.calling import call_model
random = np.random.default_rng(1)
ln_weight, y = random.normal(0.7, 0.2, 30), [-4.0]
for weight in ln_weight[1:]:
    y.append(1 + 0.6 * y[-1] - 4 * weight + random.normal(0, 0.5))
years, y = 1950 + np.arange(30), np.array(y)
result = call_model(
    MODEL, "fit", workers=2, fit={"jitters": 2},
    year_effects=pd.DataFrame({"year": years, "ln_effect": y}),
    weights=pd.DataFrame({"year": years + 1, "weight_kg": np.exp(ln_weight)}),
)
fit = result.tables["parameters"].set_index("parameter")["estimate"]
fitted = fit["intercept"] + fit["persistence"] * y[:-1] - fit["growth_slope"] * ln_weight[1:]
exact = (np.log(2 * np.pi * fit["variance"]) + (y[1:] - fitted) ** 2 / fit["variance"]).sum() / 2
np.testing.assert_allclose(result.tables["fit"]["objective"], exact, rtol=1e-12)
np.testing.assert_allclose(result.tables["residuals"]["fitted"][1:], fitted, rtol=1e-12)

assert jnp.ones(1).dtype == np.float32
assert dict(os.environ) == environment, os.environ.items() ^ environment.items()
assert dict(jax.config.values) == configuration
"""


@pytest.mark.slow
@pytest.mark.parametrize("before", ["unused", "used"])
def test_imports_and_a_fit_leave_the_users_jax_alone(before):
    ours = ("JAX_", "XLA_", "PJRT_")
    environment = {key: value for key, value in os.environ.items() if not key.startswith(ours)}
    environment["PYTHONPATH"] = os.pathsep.join(sys.path)
    subprocess.run([sys.executable, "-c", SESSION, before], env=environment, check=True)


def test_compiled_code_is_in_double_precision_in_any_thread():
    add = compiled(lambda x: jnp.ones(1) + x)
    with ThreadPoolExecutor(2) as pool:
        sums = [add(TINY), *pool.map(add, [TINY, TINY])]
    assert [pickle.loads(pickle.dumps(each))[0] - 1 for each in sums] == [TINY] * 3
    assert jax.numpy.ones(1).dtype == np.float32


def test_single_precision_is_refused_and_not_used_silently():
    with pytest.raises(RuntimeError, match="float32"):
        jnp.exp(1.0)
    with pytest.raises(TypeError, match="float32"):
        compiled(lambda x: x * np.ones(1))(np.ones(1, np.float32))


def test_a_call_back_to_numpy_loses_no_digits():
    doubled = compiled(lambda x: call_numpy(lambda at: np.append(at, 2 * at), x, 4))
    values = np.array([1 + TINY, np.inf])
    assert doubled(values).tolist() == [*values, *(2 * values)]
