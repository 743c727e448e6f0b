"""The diet model."""

import numpy as np
import pandas as pd

from piscivore.field.diet.composition import (
    bootstrap_weights,
    group_mean_weight,
    impute_weights,
    mean_diet,
    percentile_interval,
    share_inferred,
    shares_by_weight,
)
from piscivore.field.diet.plan import Plan, PredatorGroup, prepare
from piscivore.field.diet.schemas import SCHEMAS, DietSettings
from piscivore.models.interface import Check, Context, Model, Outcome
from piscivore.models.rows import Rows, names_in
from piscivore.models.samples import month_runs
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
    return Outcome(tables, [_check_mostly_measured(tables["samples"])])


def _add_group(plan: Plan, group: PredatorGroup, seed: int, rows: Rows) -> None:
    prey = list(dict.fromkeys(plan.reported))
    reported_as = (np.array(plan.reported)[:, None] == np.array(prey)).astype(float)
    fed, period_names = group.stomachs.has_food, np.array(list(plan.periods))
    shares = np.zeros((len(plan.periods), len(prey)))
    for position, (period, months) in enumerate(plan.periods.items()):
        pool = group.pools[position]
        used = group.stomachs.take(fed & pool[group.periods])
        sums = used.sum_stomachs()
        (weight,), (mean_weight,) = impute_weights(sums, group.defaults)
        shares[position] = shares_by_weight(weight @ reported_as)
        low = high = np.full(len(prey), np.nan)
        if len(used.weight) > 1:
            # A generator of its own keeps one period's interval from moving with another's data.
            random = np.random.default_rng(seed)
            resampled = bootstrap_weights(used, group.defaults, plan.settings.resamples, random)
            low, high = percentile_interval(shares_by_weight(resampled @ reported_as))
        for consecutive in month_runs(months):
            rows.add(
                "diet",
                **group.keys,
                period=period,
                first_day=MONTH_STARTS[consecutive[0]],
                last_day=MONTH_STARTS[consecutive[-1] + 1] - 1,
                prey=prey,
                share=shares[position],
                share_q025=low,
                share_q975=high,
                mean_prey_weight_g=group_mean_weight(weight, mean_weight, reported_as),
            )
        empty = ~fed[group.periods == position]
        rows.add(
            "samples",
            **group.keys,
            period=period,
            stomachs=len(empty),
            empty=int(empty.sum()),
            share_empty=empty.mean() if len(empty) else np.nan,
            stomachs_used=len(used.weight),
            periods_used="+".join(period_names[pool]),
            share_inferred=share_inferred(sums, weight),
        )
    days = np.array([np.diff(MONTH_STARTS)[months].sum() for months in plan.periods.values()])
    rows.add("mean_diet", **group.keys, prey=prey, share=mean_diet(shares, days))


def _check_mostly_measured(samples: pd.DataFrame) -> Check:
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
