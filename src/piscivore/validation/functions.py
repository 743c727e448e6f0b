"""What queries may ask of the science beyond its result tables."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from piscivore.analyses.interface import BASELINE, Frame
from piscivore.assessment.growth.lengths import grown
from piscivore.assessment.nested import likelihood_ratio
from piscivore.demand.size_limits import length_at_age
from piscivore.field.linear import extra_sum_of_squares
from piscivore.study.record import check_study
from piscivore.study.study import Study

FUNCTIONS: dict[str, Callable[..., Any]] = {
    # Not every build of SQLite has these three.
    "exp": math.exp,
    "ln": math.log,
    "pow": math.pow,
    "f_statistic": lambda *residuals: extra_sum_of_squares(*residuals).f,
    "f_probability": lambda *residuals: extra_sum_of_squares(*residuals).p,
    "chi_squared": lambda *objectives: likelihood_ratio(*objectives).chi_squared,
    "chi_squared_probability": lambda *objectives: likelihood_ratio(*objectives).p_value,
    "grown": lambda length, *curve: float(grown(length, *map(np.array, curve))),
    "length_at_age": lambda age, *curve: float(length_at_age(np.array(age, float), *curve)),
}


def _predator_lengths(study: Study) -> Frame:
    """In an assessment's last year."""
    fish = check_study(study).stages[BASELINE].plan.lake.predators
    return pd.DataFrame(
        {"predator": fish.populations, "age": fish.ages, "length_mm": fish.length[-1]}
    )


PLANNED_TABLES = {"predator_lengths": _predator_lengths}
