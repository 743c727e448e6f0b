"""Metrics, policies and limits in a committee's words."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from piscivore.models.wording import joined, mass_scale, plain
from piscivore.stocking.lake import WATCHED, StockingPolicy
from piscivore.stocking.outcomes import HARVEST, RiskLimit
from piscivore.tables.table import Table

_FISH, _MASS, _SHARE = "fish", "mass", "%"
_METRICS = {
    HARVEST: ("Cumulative harvest", _FISH),
    "harvest_cv": ("Harvest's variation between years", "CV"),
    "cumulative_stocked": ("Cumulative stocking", _FISH),
    "mean_prey_biomass_kg": ("Mean prey biomass", _MASS),
    "share_of_years_prey_low": ("Years with low prey biomass", _SHARE),
    "share_of_years_prey_moderate": ("Years with moderate prey biomass", _SHARE),
    "share_of_years_prey_high": ("Years with high prey biomass", _SHARE),
    "mean_spawning_weight_kg": ("Mean spawning weight", "kg"),
    "episodes": ("Mortality episodes", "number"),
    "episode_length_yr": ("Length of episodes", "years"),
    "chance": ("Chance", _SHARE),
    "harvest": ("Harvest", _FISH),
    "stocked": ("Stocking", _FISH),
    "prey_biomass_kg": ("Prey biomass", _MASS),
    "predator_biomass_kg": ("Predator biomass", _MASS),
    "spawning_weight_kg": ("Spawning weight", "kg"),
    "ration": ("Ration", _SHARE),
    "episode_mortality_per_yr": ("Mortality from episodes", "per year"),
}


class DisplayUnit(NamedTuple):
    """A metric or a yearly quantity, in the unit in which it reads best."""

    name: str
    unit: str
    size: float

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})"

    def with_errors(self, means: "pd.Series[float]", errors: "pd.Series[float]") -> list[str]:
        """Each as mean ± error, to the decimal that the errors warrant and four digits at most."""
        means, errors = means / self.size, errors / self.size
        finest = max(errors.max() / 2, means.max() / 1000) or 1
        decimals, space = max(-math.floor(math.log10(finest)), 0), "\N{NO-BREAK SPACE}"
        return [
            f"{mean:,.{decimals}f}"
            + f"{space}±{space}{error:,.{decimals}f}" * (error > 1e-9 * mean)
            for mean, error in zip(means, errors, strict=True)
        ]


def display_unit(metric: str, largest: float) -> DisplayUnit:
    kind, _, name = metric.partition(":")
    (words, unit), size = _METRICS[kind], 1.0
    if unit == _MASS:
        size, unit = mass_scale(largest or 1)
    elif unit == _FISH and largest >= 1e4:
        size, unit = (1e6, "million fish") if largest >= 1e6 else (1e3, "thousand fish")
    elif unit == _SHARE:
        size = 0.01
    return DisplayUnit(f"{words} of {plain(name)}" if name else words, unit, size)


def fish(number: float, digits: int = 3) -> str:
    number = float(f"{number:.{digits}g}")
    return f"{number / 1e6:,g} million" if number >= 1e6 else f"{number:,.0f}"


def amount(metric: str, value: float) -> str:
    _, unit, size = display_unit(metric, value)
    return f"{value / size:,.6g}" + {"number": "", "CV": "", _SHARE: unit}.get(unit, f" {unit}")


def limit_in_words(limit: RiskLimit, yearly: bool) -> str:
    sides = [
        f"{side} {amount(limit.quantity, value)}"
        for side, value in (("under", limit.below), ("over", limit.above))
        if math.isfinite(value)
    ]
    when = f" in at least {_years(limit.years)}" * yearly
    return f"{display_unit(limit.quantity, 0).name} {' or '.join(sides)}{when}"


def policy_in_words(name: str, policy: StockingPolicy, predators: list[str], rules: Table) -> str:
    stocked = [
        " to ".join(fish(each, 6) for each in np.unique([numbers.min(), numbers.max()]))
        + f" {plain(predator)}"
        for predator, numbers in zip(predators, policy.planned.T, strict=True)
        if numbers.any()
    ]
    sentences = [
        f"Policy {plain(name)} stocks {f'{joined(stocked)} a year' if stocked else 'nothing'}."
    ]
    for row, predator in enumerate(rules["predator"]):
        watched = plain(rules.texts("watched_predator")[row] or predator)
        prey, age = plain(rules.texts("prey")[row] or "prey"), rules.numbers("age")[row]
        value = rules["threshold"][row]
        trigger = {
            "weight": f"age-{age:g} {watched} end a year under {value:g} kg",
            "ration": f"age-{age:g} {watched} eat under {value:.0%} of a full ration",
            "prey_biomass": f"{prey} biomass is under {amount('prey_biomass_kg', value)}",
            "predator_prey_ratio": f"the ratio of {watched} to {prey} biomass is over {value:g}",
        }[WATCHED[policy.rules.watches[row].argmax()]]
        cut, lag = rules["cut"][row], _years(int(rules.numbers("lag", 1)[row]))
        sentences.append(f"It cuts {plain(predator)} by {cut:.0%}, {lag} after {trigger}.")
    return " ".join(sentences)


def _years(count: int) -> str:
    return "one year" if count == 1 else f"{count} years"
