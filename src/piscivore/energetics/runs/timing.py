"""How much one fish of each age eats in a year, and when.

References
----------
Dobiesz (2003), appendix of chapter 4, for the day of average consumption.
"""

import numpy as np
import pandas as pd

from piscivore.energetics.batch import BatchResult, daily_records
from piscivore.energetics.runs.plan import Plan
from piscivore.numerics.arrays import Mask, ratio


def timing_table(plan: Plan, growth: BatchResult, ok: Mask) -> pd.DataFrame:
    """Runs that share a day are averaged. A failed run leaves its years' figures empty."""
    runs, timeline, parts = plan.runs, plan.timeline, []
    when = pd.DataFrame({"day": (timeline.days - 1) % plan.settings.year_days + 1})
    if timeline.dated:
        dates = pd.to_datetime(timeline.column(np.arange(len(when))))
        when = pd.DataFrame({"year": dates.year, "day": dates.day_of_year})
    years = [key for key in when if key == "year"]
    keys = [key for key in ("population", "age") if key in runs]
    for members in runs.groups(*keys):
        eaten, count = np.zeros((2, len(when)))
        found = daily_records(plan.batch, growth, members[ok[members]])
        for run in members:
            record = plan.batch.runs[run]
            span = slice(record["first"], record["first"] + record["days"])
            days = next(found)[1] if ok[run] else None
            eaten[span] += np.nan if days is None else days["ration"] * days["weight"]
            count[span] += 1
        daily = when.assign(eaten=eaten, count=count)[count > 0]
        daily = daily.groupby(list(when), as_index=False).sum(skipna=False)
        grams = daily["eaten"] / daily["count"]
        sums = daily[years].assign(days=1, consumption_g=grams, mean_day=grams * daily["day"])
        sums = sums.groupby(years or np.zeros(len(sums))).sum(skipna=False)
        labels = {key: runs[key][members[0]] for key in keys}
        parts.append(sums.reset_index(drop=not years).assign(**labels))
    if not parts:
        return None
    table = pd.concat(parts, ignore_index=True)[
        [*keys, *years, "days", "consumption_g", "mean_day"]
    ]
    table["mean_day"] = ratio(table["mean_day"].to_numpy(), table["consumption_g"].to_numpy())
    return table.astype({"age": "Int64"} if "age" in table else {})
