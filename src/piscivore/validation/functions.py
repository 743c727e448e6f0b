"""What queries may ask of the science beyond its result tables."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from piscivore.analyses.interface import BASELINE
from piscivore.field.linear import extra_sum_of_squares
from piscivore.fitting.model_selection import likelihood_ratio
from piscivore.population.growth import von_bertalanffy, von_bertalanffy_step
from piscivore.study.result import check_study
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
    "von_bertalanffy_step": lambda length, *curve: float(
        von_bertalanffy_step(length, *map(np.array, curve))
    ),
    "length_at_age": lambda age, *curve: float(von_bertalanffy(np.array(age, float), *curve)),
}


def _predator_lengths(study: Study) -> pd.DataFrame:
    """In an assessment's last year."""
    fish = check_study(study).runs[BASELINE].plan.lake.predators
    return pd.DataFrame(
        {"predator": fish.populations, "age": fish.ages, "length_mm": fish.length[-1]}
    )


PLANNED_TABLES = {"predator_lengths": _predator_lengths}
