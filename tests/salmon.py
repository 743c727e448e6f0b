"""The scripts that simulate and refit salmon, and a lake of kokanee that is not the example."""

import numpy as np
import pandas as pd

from piscivore.study.result import check_study, open_study

from support import script_named, study

recover = script_named("recover_chinook")
chinook = recover.chinook

YEARS, AGES = range(2000, 2020), (1, 2, 3, 4)
CLOSED = 2012
CURVES = {2: (-4.0, 20.0), 3: (-3.0, 14.0)}  # intercept, and slope per kg
WEIGHTS = {
    (year, age): round(0.07 * age * (1 + 0.25 * np.sin(year)), 4) for year in YEARS for age in AGES
}
KOKANEE = chinook.Truth(
    pulse_time=0.75,
    recruits={year: 40_000 + 9_000 * (year * 7 % 5) for year in YEARS},
    start={2: 25_000, 3: 9_000, 4: 2_000},
    background={1: 0.5, 2: 0.3, 3: 0.3, 4: 0.4},
    age_effects={1: 0.4, 2: 1, 3: 1, 4: 1},
    year_effects={2006: 0.5, 2007: 0.9, 2008: 0.6},
    vulnerability={1: 0.1, 2: 0.6, 3: 1, 4: 1},
    intensity={y: (0.4 + 0.1 * np.cos(max(y, 2002))) * (y != CLOSED) for y in YEARS},
    maturation={
        (year, age): chinook.logistic(*CURVES[age], WEIGHTS[max(year, 2002), age])
        if age in CURVES
        else {1: 0, 4: 0.6}[age]
        for year, age in WEIGHTS
    },
    catchability=2e-5,
    fished_years=range(2002, 2020),
    harvest_log_se=0.1,
    effort_log_se=0.1,
    samples={
        "harvest_ages": ([year for year in range(2002, 2018) if year not in (2005, CLOSED)], 400),
        "weir_ages": (range(2000, 2020, 2), 300),
    },
)
KEYS = """
    format = 1
    analysis = "catch_at_age"
    population = "kokanee"
    years = [2000, 2019]
    first_age = 1
    last_age = 4
    pulse_after_months = 9
    fully_fished_age = 3
    effect_years = [2006, 2008]
    reference_age = 2
    largest_sample = { harvest_ages = 400, weir_ages = 300 }
"""


class Exact:
    """Stands for a random generator, and gives each measurement its expected value."""

    def lognormal(self, mean, sd, count):
        return np.ones(count)

    def multinomial(self, size, shares):
        return size * shares


def kokanee_tables(truth=KOKANEE, random=None):
    weights = [(*key, 1000 * weight) for key, weight in WEIGHTS.items()]
    return chinook.measurements(truth, random or np.random.RandomState(1)) | {
        "recruits": pd.DataFrame(truth.recruits.items(), columns=["year", "number"]),
        "numbers": pd.DataFrame(truth.start.items(), columns=["age", "number"]),
        "mortality": pd.DataFrame(truth.background.items(), columns=["age", "M (1/yr)"]),
        "maturation": "age,maturation\n1,0\n4,0.6\n",
        "weights": pd.DataFrame(weights, columns=["year", "age", "Fall weight (g)"]),
    }


def kokanee(folder, tables=None, keys=KEYS, **changed):
    """Writes the study. A table is a frame, a text, or None to leave it out."""
    tables = (tables or kokanee_tables()) | changed
    texts = {
        name: each.to_csv(index=False) if isinstance(each, pd.DataFrame) else each
        for name, each in tables.items()
    }
    return study(folder, keys, **texts)


def checked(folder, overrides=None):
    """The study's plan and findings, with no fit."""
    return check_study(open_study(str(folder), overrides or {})).runs["baseline"]


def verdicts(result):
    return {check.name: check for check in result._record.checks}
