"""A scenario's trials as tables."""

from itertools import combinations

import numpy as np

from piscivore.assessment.mortality_growth.year_effects import MortalityGrowthLink
from piscivore.models.interface import Check
from piscivore.models.rows import Rows
from piscivore.models.wording import joined
from piscivore.numerics.arrays import Array
from piscivore.stocking import decisions
from piscivore.stocking.evaluation.plan import Plan
from piscivore.stocking.evaluation.words import limit_in_words
from piscivore.stocking.lake import WATCHED
from piscivore.stocking.outcomes import HARVEST
from piscivore.stocking.random_draws import ricker_names
from piscivore.stocking.trials import TrialResults

ALL_PARAMETERS, EVERYTHING = "all_parameters", "everything"
DISTRIBUTED = (HARVEST, "mean_spawning_weight_kg", "episode_length_yr")
_EPISODE_COUNTS = ("none", "one", "two", "three or more")
_QUANTILES = {"q10": 0.1, "q50": 0.5, "q90": 0.9}
_LEAST_RATION = 0.02
_OFTEN = 0.01  # a share of years


def _quantiles(values: Array, levels: Array) -> Array:
    """Along the last axis, as [level, ...], without the NaNs; 0 where there is nothing else."""
    ordered, last = np.sort(values), np.maximum((~np.isnan(values)).sum(axis=-1) - 1, 0)
    position = last[..., None] * levels
    low, high = (
        np.take_along_axis(ordered, f(position).astype(int), -1) for f in (np.floor, np.ceil)
    )
    quantiles: Array = np.nan_to_num(low + (high - low) * (position % 1))
    return np.moveaxis(quantiles, -1, 0)


def _spread(values: Array) -> dict[str, Array]:
    """For arrays by [row, trial]."""
    estimates = decisions.means(values)
    quantiles = _quantiles(values, np.array(list(_QUANTILES.values())))
    return {"mean": estimates.value, "mc_se": estimates.error} | dict(
        zip(_QUANTILES, quantiles, strict=True)
    )


def add_metrics(plan: Plan, trials: TrialResults, rows: Rows) -> None:
    names = np.array(plan.policies, object)
    first, second = np.array(list(combinations(range(len(names)), 2)), int).reshape(-1, 2).T
    for metric, values in trials.metrics.items():
        estimates, count = decisions.means(values), (~np.isnan(values)).sum(axis=1)
        sd = estimates.error * np.sqrt(count)
        rows.add("policies", policy=names, metric=metric, **_spread(values), sd=sd, trials=count)
        rows.add(
            "comparisons",
            policy=names[first],
            other=names[second],
            metric=metric,
            difference=estimates.differences[first, second],
            mc_se=estimates.difference_errors[first, second],
            distinguishable=estimates.distinct[first, second],
        )


def add_years(plan: Plan, trials: TrialResults, rows: Rows) -> None:
    policy = np.repeat(np.array(plan.policies, object), len(plan.years))
    year = np.tile(plan.years, len(plan.policies))
    for quantity, values in trials.yearly.items():
        parts = [_spread(each) for each in values]
        cells = {name: np.hstack([each[name] for each in parts]) for name in parts[0]}
        rows.add("annual", policy=policy, year=year, quantity=quantity, **cells)


def add_distributions(plan: Plan, trials: TrialResults, rows: Rows) -> None:
    levels = np.arange(1, 100) / 100
    policy = np.repeat(np.array(plan.policies, object), len(levels))
    for metric in (name for name in DISTRIBUTED if name in trials.metrics):
        values = _quantiles(trials.metrics[metric], levels).T.ravel()
        share = np.tile(levels, len(plan.policies))
        rows.add("distributions", policy=policy, metric=metric, quantile=share, value=values)
    if "episodes" in trials.metrics:
        counts, names = trials.metrics["episodes"], np.array(plan.policies, object)
        for count, words in enumerate(_EPISODE_COUNTS):
            among = counts >= count if words == _EPISODE_COUNTS[-1] else counts == count
            rows.add("episodes", policy=names, episodes=words, share=among.mean(axis=1))


def add_words(plan: Plan, trials: TrialResults, rows: Rows) -> None:
    rows.add("policies", words=plan.descriptions)
    rows.add("reported", words=plan.reported, threshold_unit=plan.threshold_unit)
    for limit in plan.experiment.scoring.limits:
        words = limit_in_words(limit, limit.quantity in trials.yearly)
        rows.add("limits", limit=limit.name, words=words)


def add_ranking(plan: Plan, trials: TrialResults, rows: Rows) -> None:
    for utility, aversion in (("risk_neutral", 0), ("risk_averse", plan.settings.risk_aversion)):
        estimates = decisions.certainty_equivalents(trials.metrics[HARVEST], aversion)
        order = np.argsort(-estimates.value, kind="stable")
        rows.add(
            "ranking",
            utility=utility,
            rank=1 + (estimates.value > estimates.value[order, None]).sum(axis=1),
            policy=np.array(plan.policies, object)[order],
            certain_harvest=estimates.value[order],
            mc_se=estimates.error[order],
            tied_with_best=~estimates.distinct[order[0], order],
        )


def add_information(plan: Plan, trials: TrialResults, rows: Rows) -> None:
    harvest = trials.metrics[HARVEST]
    varying = {name: values for name, values in trials.parameters.items() if np.ptp(values)}
    groups = {
        f"ricker_curve:{stock}": ricker_names(stock) for stock in plan.experiment.uncertainty.stocks
    }
    groups |= {
        "autoregressive_model": list(MortalityGrowthLink._fields),
        ALL_PARAMETERS: list(varying),
    }
    sets = {name: [values] for name, values in varying.items()}
    for name, members in groups.items():
        if len(draws := [varying[member] for member in members if member in varying]) > 1:
            sets[name] = draws
    gains = {name: decisions.value_of_information(values, harvest) for name, values in sets.items()}
    gains[EVERYTHING] = decisions.gain_from_choices(harvest.argmax(axis=0), harvest)
    gain, error = np.transpose(list(gains.values()))
    rows.add("information", uncertainty=list(gains), harvest_gain=gain, mc_se=error)


def _feeding_checks(plan: Plan, trials: TrialResults) -> list[Check]:
    ration, predators = np.nan_to_num(trials.yearly["ration"]), plan.experiment.lake.predators
    best = float(ration.mean(axis=-1).max())
    unfed = 0 < best < _LEAST_RATION
    responds = plan.settings.episodes is not None or bool(predators.maturity_slope.any())
    return [
        Check(
            "The predator finds food",
            "warn" if unfed else "pass",
            f"In its best year the {plan.reported} eats {100 * best:.2g}% of a full ration.",
            "Check the units of volume_km3, search_rate, the lengths and the numbers of prey.",
        ),
        Check(
            "Hunger affects the harvest",
            "pass" if responds else "warn",
            "Poor growth changes how many fish die or spawn."
            if responds
            else "Hungry fish live as long as fed ones, so more stocking can only add harvest.",
            "Add [episodes], or judge the policies by limits on weight and prey biomass.",
        ),
    ]


def check_trials(plan: Plan, trials: TrialResults) -> list[Check]:
    shares, checks = trials.triggered.mean(axis=-1), _feeding_checks(plan, trials)
    idle = [
        f"that of {name} on {WATCHED[watches.argmax()]} is {'always' if share else 'never'} met"
        for name, policy, rule_shares in zip(
            plan.policies, plan.experiment.policies, shares, strict=True
        )
        for watches, share in zip(policy.rules.watches, rule_shares, strict=True)
        if watches.any() and share in (0, 1)
    ]
    if any(policy.rules.watches.any() for policy in plan.experiment.policies):
        detail = f"Of the rules' thresholds, {joined(idle)}."
        checks.append(
            Check(
                "Rules respond to the lake",
                "warn" if idle else "pass",
                detail if idle else "Every rule cuts the stocking in some years and not in others.",
                "Check the threshold's unit: kg for weight and biomass, else a ratio." * bool(idle),
            )
        )
    if np.isfinite(plan.experiment.lake.predators.growth.span).all(axis=0).any():
        share = float(trials.off_surface.mean(axis=-1).max())
        checks.append(
            Check(
                "The growth grid covers the fish",
                "warn" if share > _OFTEN else "pass",
                f"In up to {share:.1%} of years, some fish start lighter or heavier than the grid.",
                "They grow as at its edge. Widen its start weights." * (share > _OFTEN),
            )
        )
    return checks
