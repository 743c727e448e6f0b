"""Writes the simulated series of the example huron-web-invasions.

    python scripts/simulate_web_series.py

The true vulnerabilities and anomalies are assumed. The groups, and the number of values for each,
are those of Langseth (2012), Table 3.2; the values are for each series' latest years.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from piscivore.foodweb.dynamics import integrate_web
from piscivore.foodweb.fitting import (
    FitParameters,
    VulnerabilityBlock,
    WebFitProblem,
    anomaly_basis,
)
from piscivore.foodweb.misfit import MID_YEAR
from piscivore.study.result import check_study, open_study

EXAMPLE = Path(__file__).resolve().parents[1] / "src/piscivore/examples/huron-web-invasions"
SEED, NOISE = 1981, 0.15
ABSOLUTE = {
    "whitefish_4p": 26,
    "lake_trout_2_4": 25,
    "lake_trout_5p": 25,
    "chinook_1_5": 28,
    "round_goby": 9,
    "dreissenids": 8,
    "predatory_zooplankton": 8,
}
RELATIVE = {
    "whitefish_1_3": 26,
    "steelhead_2_5": 25,
    "alewife_1p": 23,
    "smelt_1p": 23,
    "bloater_1p": 23,
    "slimy_sculpin": 23,
    "deepwater_sculpin": 23,
    "ninespine_stickleback": 12,
    "diporeia": 10,
    "zooplankton": 8,
}
# A group that arrives rare multiplies fastest if its vulnerability is low.
INVADERS = {"round_goby": 1.3, "dreissenids": 1.3, "predatory_zooplankton": 2.0}


def simulated(seed=SEED):
    """The observations, and the parameters that they came from."""
    keys = {"tables.observations": [], "fit": {}}
    record = check_study(open_study(str(EXAMPLE), keys))
    plan, random = record.runs["baseline"].plan.plan, np.random.default_rng(seed)
    names, years = plan.entered.names, np.array(plan.years)
    predators = np.flatnonzero(plan.entered.diet.any(axis=0)).tolist()
    logs = {VulnerabilityBlock(at): random.normal(0, 0.5) for at in predators}
    logs |= {VulnerabilityBlock(names.index(name)): np.log(k - 1) for name, k in INVADERS.items()}
    anomalies = 0.2 * np.sin(2 * np.pi * (years - years[0]) / 20) + random.normal(
        0, 0.1, len(years)
    )
    truth = FitParameters(logs, anomalies @ anomaly_basis(len(years), len(years)))
    problem = WebFitProblem(plan.balance, plan.conditions, [])
    biomass = integrate_web(plan.balance, problem.conditions_for(truth)).biomass[MID_YEAR - 1 :: 12]
    parts = []
    for name, count in (ABSOLUTE | RELATIVE).items():
        values = biomass[-count:, names.index(name)] * random.lognormal(0, NOISE, count)
        values /= values.mean() if name in RELATIVE else 1
        about = {"series": name, "group": name, "relative": "yes" if name in RELATIVE else "no"}
        parts.append(pd.DataFrame(about | {"year": years[-count:], "value": values}))
    return pd.concat(parts, ignore_index=True), truth


def write(observations, path):
    observations.to_csv(path, index=False, float_format="%.4g", lineterminator="\n")


if __name__ == "__main__":
    write(simulated()[0], EXAMPLE / "observations.csv")
