"""Lays out what runs add up to: by run, by prey, by age and over a life."""

from typing import Any

import numpy as np
import pandas as pd

from piscivore.energetics.batch import BatchResult
from piscivore.energetics.daily import BUDGET_COLUMNS
from piscivore.energetics.efficiency import conversion_efficiency
from piscivore.energetics.layout import Feeding
from piscivore.energetics.runs.plan import Plan
from piscivore.energetics.runs.remarks import Remarks
from piscivore.energetics.runs.schemas import DAILY_TABLES
from piscivore.numerics.arrays import Array, Mask


def runs_table(
    plan: Plan, growth: BatchResult, remarks: Remarks, more: dict[str, Array]
) -> pd.DataFrame:
    runs, records, outcomes, ok = plan.runs, plan.batch.runs, growth.outcomes, remarks.ok

    def result(name: str) -> Array:
        # With a million runs, a copy of each column would take another 100 MB.
        values: Array = outcomes[name]
        return values if ok.all() else np.where(ok, values, np.nan)

    start, final, number = result("start_weight"), result("final_weight"), result("number")
    eaten, gametes, survivors = result("eaten"), result("gametes"), number * outcomes["survival"]
    columns: dict[str, Any] = {
        "run": np.arange(1, len(runs) + 1, dtype=np.int32),
        "name": _texts(runs.texts("name")),
        "status": remarks.statuses(),
        "species": _texts(runs["species"]),
    }
    columns |= series_label(plan)
    chosen_series = (f"{schema.name}_series" for schema in DAILY_TABLES)
    columns |= {name: _texts(runs[name]) for name in chosen_series if name in runs}
    columns |= {"population": _texts(runs["population"])} if "population" in runs else {}
    columns |= {"age": pd.array(runs["age"], "Int64")} if "age" in runs else {}
    columns |= {
        "first_day": plan.timeline.column(records["first"]),
        "last_day": plan.timeline.column(records["first"] + records["days"] - 1),
        "p": np.where(records["feeding"] <= Feeding.P, result("p"), np.nan),
        "start_weight_g": start,
        "final_weight_g": final,
        "consumption_g": eaten,
        **{column: result(flow) for column, flow in BUDGET_COLUMNS.items()},
        "gametes_g": gametes,
        "gametes_j": result("shed"),
        "conversion_efficiency": conversion_efficiency(final - start, eaten, gametes),
        "start_number": number,
        "final_number": survivors,
        "population_consumption_g": number * outcomes["population_eaten"],
    }
    if "number" in runs or records["survival"].any():
        shed = number * outcomes["population_gametes"]
        columns["population_gross_production_g"] = number * outcomes["population_production"] - shed
        columns["population_net_production_g"] = survivors * final - number * start
        columns["population_gametes_g"] = shed
    return pd.DataFrame(columns | more | {"warnings": remarks.warnings()}, copy=False)


def series_label(plan: Plan) -> dict[str, Any]:
    """The runs' `series`, if they have one. Every table of single runs repeats it."""
    return {"series": _texts(plan.runs["series"])} if "series" in plan.runs else {}


def _texts(values: Any) -> Any:
    return np.array([text or None for text in values.categories.tolist()], object)[values.codes]


def by_prey_table(plan: Plan, growth: BatchResult, ok: Mask, table: pd.DataFrame) -> pd.DataFrame:
    """One row for each prey that a run ate, with what the runs table says of whose and when."""
    eaten = (growth.by_prey[:, :, 0] > 0) & ok[:, None]
    counts, sums = eaten.sum(axis=1), growth.by_prey.reshape(-1, 3)
    # As in the runs table, a long batch is spared a copy.
    sums = sums if eaten.all() else sums[eaten.ravel()]
    keys = [
        key
        for key in ("run", "series", "population", "age", "first_day", "last_day")
        if key in table
    ]
    columns = {key: table[key].array.repeat(counts) for key in keys} | {
        "prey": np.broadcast_to(np.array(plan.prey, object), eaten.shape)[eaten],
        "consumption_g": sums[:, 0],
        "consumption_j": sums[:, 1],
        "population_consumption_g": sums[:, 2] * growth.outcomes["number"].repeat(counts),
    }
    return pd.DataFrame(columns, copy=False)


def efficiency_table(plan: Plan, runs: pd.DataFrame) -> pd.DataFrame | None:
    """Growth and gametes over consumption, pooled over the runs of a population and age."""
    given = plan.runs
    if "population" not in given or "age" not in given:
        return None
    rows = np.flatnonzero(~np.isnan(given["age"]) & ~given.named("population", ""))
    codes = pd.factorize(given.group_codes(("population", "age"))[rows])[0]
    first = rows[np.unique(codes, return_index=True)[1]]
    eaten, gametes, final, start = (
        runs[name].to_numpy()[rows]
        for name in ("consumption_g", "gametes_g", "final_weight_g", "start_weight_g")
    )
    sums: list[Any] = [np.bincount(codes, each) for each in (eaten, gametes, final - start)]
    eaten, gametes, grown = sums
    columns = {key: runs[key].array[first] for key in ("population", "age")}
    columns |= {"consumption_g": eaten, "gametes_g": gametes, "growth_g": grown}
    return pd.DataFrame(
        columns | {"conversion_efficiency": conversion_efficiency(grown, eaten, gametes)}
    )


def lives_table(plan: Plan, runs: pd.DataFrame) -> pd.DataFrame | None:
    """The budget of each chain of runs. One failed run leaves its chain's figures empty."""
    lives = plan.lives
    chained = np.bincount(lives - lives.min())[lives - lives.min()] > 1
    if not chained.any():
        return None
    rows = runs[chained].assign(days=plan.batch.runs["days"][chained])
    rows = rows.assign(growth_g=rows["final_weight_g"] - rows["start_weight_g"])
    groups = rows.groupby(lives[chained])
    first, last = groups.head(1).reset_index(), groups.tail(1).reset_index()
    summed = ["days", "growth_g", "gametes_g", "consumption_g", "gametes_j"]
    summed += [*BUDGET_COLUMNS, *runs.columns[runs.columns.str.startswith("population_")]]
    sums = groups[summed].sum(skipna=False).reset_index(drop=True)
    gamete_energy = plan.settings.gamete_energy_j_per_g
    gametes = sums["gametes_g"] * gamete_energy if gamete_energy else sums["gametes_j"]
    stored = sums["growth_j"] - sums["gametes_j"]
    return pd.DataFrame(
        {
            "first_run": first["run"],
            "last_run": last["run"],
            **{key: first[key] for key in ("species", "series", "population") if key in runs},
            "start_weight_g": first["start_weight_g"],
            "final_weight_g": last["final_weight_g"],
            "start_number": first["start_number"],
            "final_number": last["final_number"],
            **sums,
            "conversion_efficiency": conversion_efficiency(
                sums["growth_g"], sums["consumption_g"], sums["gametes_g"]
            ),
            "energy_efficiency": conversion_efficiency(stored, sums["consumption_j"], gametes),
        }
    )
