"""The diet model."""

import numpy as np
import pandas as pd

from piscivore.field.diet.composition import eaten, resampled_weights
from piscivore.field.diet.plan import Group, Plan, prepare
from piscivore.field.diet.schemas import SCHEMAS, DietSettings
from piscivore.models.interface import Check, Context, Model, Outcome
from piscivore.models.rows import Rows, names_in
from piscivore.models.samples import month_runs
from piscivore.numerics.arrays import Array, ratio
from piscivore.tables.dates import MONTH_STARTS

RESULTS = {
    "diet": "Shares by weight by group and period, with 95% intervals; an energetics study's diet",
    "mean_diet": "Each group's shares averaged over the periods' days; a demand study's diet",
    "samples": "The stomachs of each group and period, the empty ones, and those that were used",
}
_MOST_INFERRED = 0.5


def run(plan: Plan, context: Context) -> Outcome:
    rows = Rows()
    for group in plan.groups:
        _add_group(plan, group, context.seed, rows)
    tables = rows.frames()
    return Outcome(tables, [_mostly_measured(tables["samples"])])


def _add_group(plan: Plan, group: Group, seed: int, rows: Rows) -> None:
    prey = list(dict.fromkeys(plan.reported))
    lumps = (np.array(plan.reported)[:, None] == np.array(prey)).astype(float)
    fed, names, mean = group.stomachs.has_food, np.array(list(plan.periods)), np.zeros(len(prey))
    for at, (period, months) in enumerate(plan.periods.items()):
        used = group.stomachs.take(fed & group.pools[at][group.periods])
        sums = used.summed()
        (weight,), (each,) = eaten(sums, group.usual)
        share, number = _shares(weight @ lumps), ratio(weight, each, 0) @ lumps
        low = high = np.full(len(prey), np.nan)
        if len(used.weight) > 1:
            # A generator of its own keeps one period's interval from moving with another's data.
            random = np.random.default_rng(seed)
            drawn = resampled_weights(used, group.usual, plan.settings.resamples, random)
            low, high = np.nanquantile(_shares(drawn @ lumps), [0.025, 0.975], axis=0)
        for part in month_runs(months):
            first, stop = MONTH_STARTS[[part[0], part[-1] + 1]]
            mean += share * (stop - first)
            rows.add(
                "diet",
                **group.keys,
                period=period,
                first_day=first,
                last_day=stop - 1,
                prey=prey,
                share=share,
                share_q025=low,
                share_q975=high,
                mean_prey_weight_g=ratio(weight @ lumps, number),
            )
        own = fed[group.periods == at]
        rows.add(
            "samples",
            **group.keys,
            period=period,
            stomachs=len(own),
            empty=int(np.sum(~own)),
            share_empty=np.mean(~own) if len(own) else np.nan,
            stomachs_used=len(used.weight),
            periods_used="+".join(names[group.pools[at]]),
            share_inferred=max(1 - sums.weight.sum() / weight.sum(), 0.0),
        )
    rows.add("mean_diet", **group.keys, prey=prey, share=_shares(mean))


def _shares(weights: Array) -> Array:
    return ratio(weights, weights.sum(axis=-1, keepdims=True))


def _mostly_measured(samples: pd.DataFrame) -> Check:
    worst = samples.nlargest(1, "share_inferred")
    share, who = worst["share_inferred"].item(), names_in(worst, "population", "age", "period")
    return Check(
        "Most of each diet was identified and measured",
        "warn" if share > _MOST_INFERRED else "pass",
        f"Unmeasured prey and unidentified fish make up at most {share:.0%} of a diet's weight "
        f"({who.item()}).",
        "See that the prey's length and weight columns were read, or use longer periods.",
    )


MODEL = Model(DietSettings, SCHEMAS, RESULTS, prepare, run)
