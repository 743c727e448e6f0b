"""Works out what the predators eat in each case, and compares it with each supply."""

import numpy as np
import pandas as pd

from piscivore.demand.abundance import numbers_from_harvest, share_alive
from piscivore.demand.predation.months import MONTH_NAMES
from piscivore.demand.predation.plan import Plan
from piscivore.demand.predation.schemas import CASES
from piscivore.errors import listing, ranges
from piscivore.models.interface import Check, Context, Outcome
from piscivore.models.wording import change, plain
from piscivore.numerics.arrays import Array, ratio

_TOLERANCE = 1e-9  # far above rounding error, and far below any mistake


def run(plan: Plan, context: Context) -> Outcome:
    settings, season, ages = plan.settings, plan.season, plan.ages
    natural, years_fished = settings.annual_natural_mortality, ages - settings.first_harvested_age
    months = pd.unique(season.months)
    in_month = season.months[:, None] == months
    numbers = np.zeros((len(CASES), len(ages)))
    eaten = np.zeros((*numbers.shape, len(months), len(season.prey)))
    for case, rate in enumerate(settings.cases.values()):
        numbers[case] = numbers_from_harvest(
            settings.harvest_number, rate, natural, years_fished, settings.older_survival
        )
        survival = 1 - natural - rate * (years_fished >= 0)
        alive = share_alive(survival, len(season.days), settings.mortality_days)
        daily = season.eaten * (numbers[case, :, None] * alive)[:, None]
        eaten[case] = np.swapaxes(daily @ in_month, 1, 2)

    weights = plan.weights[:, months].T
    count = np.where((eaten == 0) & np.isfinite(weights).any(axis=0), 0.0, eaten / weights)
    axes = {"case": CASES, "age": ages, "month": months, "prey": season.prey}
    consumption = _grid(axes, consumption_kg=eaten, number_eaten=count)
    tables = {
        "abundance": _grid({"case": CASES, "age": ages}, number=numbers),
        "consumption": consumption,
    }
    checks = [_harvest_check(plan, numbers), _coverage_check(plan)]
    if plan.supplies:
        tables |= _impacts(plan, consumption)
        checks.append(_supply_check(tables["impact"]))
    return Outcome(tables, checks, figure_data={"season": pd.DataFrame({"label": [season.label]})})


def _grid(axes: pd.DataFrame, **values: Array) -> pd.DataFrame:
    index = pd.MultiIndex.from_product(axes.values(), names=list(axes))
    return pd.DataFrame({name: each.ravel() for name, each in values.items()}, index).reset_index()


def _impacts(plan: Plan, consumption: pd.DataFrame) -> dict[str, pd.DataFrame]:
    months = consumption["month"].unique()
    seasonal = [(each.prey, each.name, each.column, each.amount) for each in plan.supplies]
    monthly = [
        (each.prey, month, each.name, each.column, each.by_month[month])
        for each in plan.supplies
        for month in months
    ]
    return {
        "impact": _compared(consumption, ["prey"], seasonal),
        "monthly_impact": _compared(consumption, ["prey", "month"], monthly),
    }


def _compared(consumption: pd.DataFrame, keys: list[str], supplies: pd.DataFrame) -> pd.DataFrame:
    amounts = ["consumption_kg", "number_eaten"]
    groups = consumption.groupby(["case", *keys], sort=False, as_index=False)
    available = pd.DataFrame(supplies, columns=[*keys, "supply", "column", "amount"]).dropna()
    rows = groups[amounts].sum(skipna=False).merge(available, on=keys)
    counted, amount = rows["column"] == "number", rows["amount"]
    eaten = rows["number_eaten"].where(counted, rows["consumption_kg"])
    return rows[["case", *keys, "supply", *amounts]].assign(
        supply_number=amount.where(counted),
        supply_kg=amount.mask(counted),
        share_eaten=ratio(eaten.to_numpy(), amount.to_numpy()),
        exceeds_supply=eaten > amount,
    )


def _harvest_check(plan: Plan, numbers: Array) -> Check:
    settings = plan.settings
    fished = numbers[:, plan.ages >= settings.first_harvested_age].sum(axis=1)
    shares = fished * list(settings.cases.values()) / settings.harvest_number
    worst = int(np.abs(shares - 1).argmax())
    agrees = abs(shares[worst] - 1) < _TOLERANCE
    return Check(
        "The fished ages give back the harvest",
        "pass" if agrees else "warn",
        "In every case, their number times the exploitation rate is the harvest."
        if agrees
        else f"In the {CASES[worst]} case, their number times the exploitation rate differs from "
        f"the harvest by {change(shares[worst], 1)}.",
        "Remove older_survival, unless the aim is to repeat a calculation that used it.",
    )


def _coverage_check(plan: Plan) -> Check:
    gaps = ~plan.season.covered
    months = [MONTH_NAMES[month] for month in plan.season.months[gaps.any(axis=0)]]
    return Check(
        "Consumption covers the whole season",
        "warn" if months else "pass",
        f"Age {ranges(plan.ages[gaps.any(axis=1)].tolist())} has no consumption on days of "
        f"{listing(months)}, and is counted as eating nothing then."
        if months
        else f"Every age has a value for every day from {plan.season.label}.",
        "Add those periods to the consumption table, with 0 if the fish do not feed.",
    )


def _supply_check(impact: pd.DataFrame) -> Check:
    counts = impact.groupby("prey", sort=False)["exceeds_supply"].agg(["sum", "size"])
    over = [f"{plain(prey)} ({some} of {of})" for prey, some, of in counts.itertuples() if some]
    return Check(
        "No more is eaten than there is",
        "warn" if over else "pass",
        f"More than 100% is eaten in some pairings of demand and supply: {listing(over)}."
        if over
        else "No pairing of demand and supply takes more than 100% of a prey.",
        "Surveys miss fish, prey grow and hatch during the season, and a few stomachs can "
        "overstate a rare prey. Check the supply, the prey weights and the diet.",
    )
