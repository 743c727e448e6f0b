"""Lays out how much one fish of each age eats in a year, and when."""

import numpy as np
import pandas as pd

from piscivore.energetics.batch import BatchResult, daily_records
from piscivore.energetics.populations import mean_day_of_consumption
from piscivore.energetics.runs.plan import OneDraw
from piscivore.numerics.arrays import Array, Indices, Mask


def timing_table(plan: OneDraw, growth: BatchResult, ok: Mask) -> pd.DataFrame | None:
    """Runs that share a day are averaged. A failed run leaves its years' figures empty."""
    runs, timeline, rows = plan.runs, plan.timeline, []
    years = np.zeros(len(timeline.days), np.int32)
    days = ((timeline.days - 1) % plan.settings.year_days).astype(int) + 1
    if timeline.dated:
        dates = pd.DatetimeIndex(timeline.column(np.arange(len(days))))
        years, days = dates.year.to_numpy(), dates.day_of_year.to_numpy()
    keys = [key for key in ("population", "age") if key in runs]
    for members in runs.groups(*keys):
        eaten, count = _daily_sums(plan, growth, members, ok)
        for year in np.unique(years[count > 0]):
            chosen = (years == year) & (count > 0)
            covered, position = np.unique(days[chosen], return_inverse=True)
            grams = np.bincount(position, eaten[chosen]) / np.bincount(position, count[chosen])
            rows.append(
                {key: runs[key][members[0]] for key in keys}
                | ({"year": year} if timeline.dated else {})
                | {"days": len(covered), "consumption_g": grams.sum()}
                | {"mean_day": mean_day_of_consumption(covered.astype(float), grams)}
            )
    return pd.DataFrame(rows).astype({"age": "Int64"} if "age" in runs else {}) if rows else None


def _daily_sums(plan: OneDraw, growth: BatchResult, members: Indices, ok: Mask) -> Array:
    """For each day of the timeline, the grams that these runs eat, and how many runs there are."""
    eaten, count = sums = np.zeros((2, len(plan.timeline.days)))
    finished = daily_records(plan.batch, growth, members[ok[members]])
    for run in members:
        record = plan.batch.runs[run]
        span = slice(record["first"], record["first"] + record["days"])
        days = next(finished)[1] if ok[run] else None
        eaten[span] += np.nan if days is None else days["ration"] * days["weight"]
        count[span] += 1
    return sums
