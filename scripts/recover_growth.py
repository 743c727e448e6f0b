"""Bias and coverage of the growth model, in refits to surveys simulated from known parameters.

    python scripts/recover_growth.py [--replicates 100]

The truth is the model of Szalai (2003), ch. 1, with the estimates of Table 4, and the years and
sample sizes are those of the example michigan-bloater-growth. Each replicate has new yearly
deviations and new errors, and is fitted from the default starts. Bias is that of the median.
Coverage is that of 95% intervals among all converged fits, so an estimate on a bound, which has no
interval, counts as a miss.
"""

import argparse
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from piscivore.assessment.growth.likelihood import GrowthModel, resample
from piscivore.assessment.growth.parameters import parameters_of
from piscivore.assessment.growth.variants import collapse_variances
from piscivore.fitting.mode import find_mode
from piscivore.fitting.parameters import ParameterBounds
from piscivore.numerics.blas import one_blas_thread
from piscivore.study.result import check_study, open_study

ROOT = Path(__file__).resolve().parents[1]
PUBLISHED = ROOT / "src/piscivore/validation/published/szalai2003"
PROTOTYPE = ROOT / "tests/data/szalai2003/prototype_bloater_growth.csv"
SEED, Z_95 = 2003, 1.959964
TABLE_4 = pd.read_csv(PUBLISHED / "bloater_growth_estimates.csv", index_col=0)["estimate"]
WALKS = ("variance:l_infinity", "variance:youngest", "variance:condition")
# Each case's method, the factor on the variance of L∞, and what is held at its true value.
CASES = (("laplace", 1, ()), ("laplace", 10, ()), ("penalised", 1, ()), ("penalised", 1, WALKS))


def true_values(reference_length, factor):
    """Table 4 has no values of the first year, so those come from Appendix B."""
    l_infinity = pd.read_csv(PROTOTYPE)["linf_mm"][0]
    _, log_alpha, beta = pd.read_csv(PUBLISHED / "bloater_weight_length.csv").iloc[0]
    return {
        "l_infinity_mm": l_infinity,
        "k_per_yr": TABLE_4["m"] * l_infinity,
        "k_elasticity": 1.0,
        "t0_yr": TABLE_4["t0"],
        "variance:process": TABLE_4["var_process"],
        "variance:measurement": TABLE_4["var_measurement_fixed"],
        "variance:l_infinity": TABLE_4["var_linf"] * factor,
        "variance:k": TABLE_4["var_linf"] * TABLE_4["rho_fixed"],
        "variance:youngest": TABLE_4["var_yearling"],
        "reference_weight_g": np.exp(log_alpha) * reference_length**beta,
        "weight_exponent": beta,
        "variance:weight": TABLE_4["var_weight"],
        "variance:condition": TABLE_4["var_alpha"],
        "variance:exponent": TABLE_4["var_alpha"] * TABLE_4["phi_fixed"],
    }


@cache
def plan_of(method):
    study = open_study("michigan-bloater-growth", {"method": method})
    return check_study(study).runs["baseline"].plan


def point_of(values, space):
    natural = np.array([values[name] for name in space.names])
    return np.where(space.logged, np.log(np.abs(natural)), natural)


@one_blas_thread()
def replicate(plan, values, number):
    """A row for each parameter, and one for the smoothed lengths and weights."""
    design, random = plan.design, np.random.default_rng([SEED, number])
    source = GrowthModel(replace(design, penalised=True, tied={}), plan_of("laplace").space)
    effects = random.normal(size=5 * len(design.years) - 4)
    truth = source.outputs(effects, point_of(values, source.space), plan.samples)
    samples = resample(plan.samples, truth, random)

    starts = ParameterBounds.of(parameters_of(design, samples)).start
    model = GrowthModel(design, plan.space.starting_at(starts))
    space, collapsed = collapse_variances(model.laplace, samples, model.space)
    model = GrowthModel(design, space)
    objective = replace(model.laplace.objective(samples), approach=lambda _, near: near.start)
    mode = find_mode(objective, space)
    if not mode.converged:
        return pd.DataFrame()
    # About the reference length, the paper's steps in the exponent are steps in condition too.
    lever = values["weight_exponent"] * np.log(design.pivot)
    condition = values["variance:condition"] + lever**2 * values["variance:exponent"]
    true = point_of(values | {"variance:condition": condition}, space)
    rows = pd.DataFrame(
        {
            "name": space.names,
            "ratio": np.where(np.isin(space.names, collapsed), 0, space.natural(mode.point))
            / space.natural(true),
            "covered": abs(mode.point - true) < Z_95 * mode.errors,
            "no_interval": ~(mode.errors > 0),
        }
    )[plan.space.free]

    def logs(effects, point):
        found = model.outputs(effects, point, samples)
        return np.log([found["length_mm"], found["weight_g"]]).ravel()

    misses = logs(model.laplace.effects(mode.point, samples).mode, mode.point)
    misses -= np.log([truth["length_mm"], truth["weight_g"]]).ravel()
    covered = abs(misses) < Z_95 * model.laplace.errors_of(logs, mode, samples)
    sizes = {
        "name": ["length at age", "weight at age"],
        "ratio": np.exp(misses).reshape(2, -1).mean(axis=1),
        "covered": covered.reshape(2, -1).mean(axis=1),
        "no_interval": False,
    }
    return pd.concat([rows, pd.DataFrame(sizes)])


def recovery(method, factor, count, held=()):
    plan = plan_of(method)
    values = true_values(plan.design.reference_length, factor)
    for name in held:
        at = plan.space.names.index(name)
        plan = replace(plan, space=plan.space.holding(at, np.log(values[name])))
    rows = pd.concat([replicate(plan, values, number) for number in range(count)])
    own = rows.astype({"covered": float}).groupby("name", sort=False)
    return pd.DataFrame(
        {
            "median_bias": own["ratio"].median() - 1,
            "coverage_95": own["covered"].mean(),
            "no_interval": own["no_interval"].sum(),
            "converged": own.size(),
        }
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replicates", type=int, default=100)
    replicates = parser.parse_args().replicates
    for method, factor, held in CASES:
        print(f"\n{method}, with {factor} times the variance of L∞", *held, sep=", holding ")
        print(recovery(method, factor, replicates, held).round(3), flush=True)
