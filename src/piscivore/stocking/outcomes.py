"""What a manager would judge a trial by: yearly quantities, and metrics of the whole trial."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from piscivore.numerics.arrays import Array, ratio
from piscivore.stocking.lake import AnnualRecord

HARVEST = "cumulative_harvest"
PREY_CLASSES = tuple(f"share_of_years_prey_{each}" for each in ("low", "moderate", "high"))


class RiskLimit(NamedTuple):
    name: str
    quantity: str  # a yearly quantity or a metric
    below: float
    above: float
    years: int  # in how many a yearly quantity must be beyond it


@dataclass(frozen=True)
class Scoring:
    predators: list[str]  # the simulated ones
    harvested: list[str]
    stocks: list[str]
    biomass_classes: tuple[float, ...]  # [kg]; two bounds, or none
    episode_above: float | None  # [1/yr], if the lake has episodes
    limits: tuple[RiskLimit, ...] = ()


def yearly(years: AnnualRecord, scoring: Scoring) -> dict[str, Array]:
    """Each by [year, trial]. Weight and ration are NaN in a year without the predator."""
    prey, absent = years.prey_biomass.sum(axis=1), years.spawning_weight == 0
    series = {
        "harvest": years.harvest.sum(axis=1),
        "stocked": years.stocked.sum(axis=1),
        "prey_biomass_kg": prey,
        "predator_biomass_kg": years.predator_biomass,
        "spawning_weight_kg": np.where(absent, np.nan, years.spawning_weight),
        "ration": np.where(absent, np.nan, years.ration),
    }
    if scoring.episode_above is not None:
        series["episode_mortality_per_yr"] = years.episode_mortality
    for name in scoring.harvested if len(scoring.harvested) > 1 else ():
        series[f"harvest:{name}"] = years.harvest[:, scoring.predators.index(name)]
    for stock, name in enumerate(scoring.stocks if len(scoring.stocks) > 1 else ()):
        series[f"prey_biomass_kg:{name}"] = years.prey_biomass[:, stock]
    return series


def metrics(series: dict[str, Array], scoring: Scoring) -> dict[str, Array]:
    """Each by [trial]. The length of episodes is NaN in a trial without any."""
    harvest, prey = series["harvest"], series["prey_biomass_kg"]
    scores = {
        f"cumulative_{name}": values.sum(axis=0)
        for name, values in series.items()
        if name.startswith("harvest")
    }
    scores["harvest_cv"] = ratio(harvest.std(axis=0), harvest.mean(axis=0), 0.0)
    scores["cumulative_stocked"] = series["stocked"].sum(axis=0)
    scores |= {
        f"mean_{name}": values.mean(axis=0)
        for name, values in series.items()
        if name.startswith("prey")
    }
    if scoring.biomass_classes:
        low, high = prey < scoring.biomass_classes[0], prey > scoring.biomass_classes[1]
        shares = (years.mean(axis=0) for years in (low, ~(low | high), high))
        scores |= dict(zip(PREY_CLASSES, shares, strict=True))
    weight = series["spawning_weight_kg"]
    scores["mean_spawning_weight_kg"] = ratio(np.nansum(weight, 0), (weight > 0).sum(axis=0), 0.0)
    if scoring.episode_above is not None:
        in_episode = series["episode_mortality_per_yr"] > scoring.episode_above
        scores["episodes"] = (in_episode[1:] & ~in_episode[:-1]).sum(
            axis=0, dtype=float
        ) + in_episode[0]
        scores["episode_length_yr"] = ratio(in_episode.sum(axis=0), scores["episodes"])
    for limit in scoring.limits:
        is_metric = limit.quantity in scores
        values = scores[limit.quantity][None] if is_metric else series[limit.quantity]
        beyond = ((values < limit.below) | (values > limit.above)).sum(axis=0)
        scores[chance_of(limit.name)] = (beyond >= limit.years).astype(float)
    return scores


def chance_of(limit: str) -> str:
    return f"chance:{limit}"


def outcome_names(scoring: Scoring) -> tuple[list[str], list[str]]:
    """The yearly quantities and the metrics that a lake has."""
    one = np.ones((1, 1))
    fish, prey = (np.ones((1, len(each), 1)) for each in (scoring.predators, scoring.stocks))
    series = yearly(AnnualRecord(fish, fish, prey, one, one, one, one, one, one), scoring)
    return list(series), list(metrics(series, scoring))
