"""Words and figures for a demand study's report."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import pandas as pd

from piscivore.analyses.demand.past_summary import forage_answer, past_details
from piscivore.analyses.interface import (
    BASELINE,
    Chart,
    ChartSum,
    LazyDetails,
    Listing,
    Results,
    Summary,
)
from piscivore.demand.forage.schemas import DemandSettings
from piscivore.errors import listing
from piscivore.models.interface import Check
from piscivore.models.wording import MassScale, change, joined, mass_scale, plain

_MOST_IN_ANSWER = 4


def summarise(results: Results[DemandSettings]) -> Summary:
    tables = results.tables
    means = tables["summary"].groupby("scenario", sort=False).sum(numeric_only=True)
    scale = mass_scale(means["consumption_kg"].max())
    periods = {name: "{}–{}".format(*each.period) for name, each in results.settings.items()}
    period = periods[BASELINE] if len(set(periods.values())) == 1 else "each scenario's own years"
    return Summary(
        _answer(results, means["consumption_kg"], scale, period) + forage_answer(results),
        _total(tables["annual"]),
        _headline(means, scale, period),
        LazyDetails(partial(_details, results, scale, period)),
        [] if "sustained" in results.figure_data else _start_checks(results),
    )


def _details(
    results: Results[DemandSettings], scale: MassScale, period: str
) -> list[Chart | Listing]:
    tables, eaten = results.tables, f"Prey eaten ({scale.unit} a year)"
    standing = mass_scale(tables["annual"].groupby(["scenario", "year"])["biomass_kg"].sum().max())
    deaths = _period_means(tables["deaths"], results, "cause", "biomass_kg")
    lost = mass_scale(deaths["biomass_kg"].max())

    def yearly(table: str, series: str, *columns: str) -> pd.DataFrame:
        keys = ["scenario", series, "year"]
        return tables[table].groupby(keys, sort=False)[list(columns)].sum().reset_index()

    def over_time(sums: pd.DataFrame, column: str, series: str, unit: MassScale) -> pd.DataFrame:
        data = {"x": sums["year"], "y": sums[column] / unit.kilograms, "series": sums[series]}
        return pd.DataFrame(data | {"panel": sums["scenario"]})

    predators = yearly("annual", "population", "consumption_kg", "biomass_kg")
    prey = yearly("consumption", "prey", "consumption_kg")
    by_prey = _period_means(prey, results, "prey", "consumption_kg")
    return [
        *past_details(results),
        _breakdown("Prey eaten by each predator", tables["summary"], "population", scale, period),
        Chart(
            "Who eats it",
            "areas",
            over_time(predators, "consumption_kg", "population", scale),
            "Year",
            eaten,
        ),
        _breakdown("How much of each prey is eaten", by_prey, "prey", scale, period),
        Chart(
            "What is eaten",
            "areas",
            over_time(prey, "consumption_kg", "prey", scale),
            "Year",
            eaten,
        ),
        Chart(
            "Predator biomass",
            "areas",
            over_time(predators, "biomass_kg", "population", standing),
            "Year",
            f"Biomass ({standing.unit})",
            caption="On the first day of each year.",
        ),
        Chart(
            "What predators die of",
            "bars",
            pd.DataFrame(
                {
                    "x": deaths["cause"],
                    "y": deaths["biomass_kg"] / lost.kilograms,
                    "series": deaths["scenario"],
                }
            ),
            "Cause",
            f"Deaths ({lost.unit} a year)",
            caption=f"Mean of {period}.",
        ),
    ]


def lines(results: Results[DemandSettings]) -> list[Chart]:
    past = past_details(results)
    return [_total(results.tables["annual"]), *(each for each in past if isinstance(each, Chart))]


def _total(annual: pd.DataFrame) -> Chart:
    scenarios, names = pd.factorize(annual["scenario"].array)
    years = annual["year"].to_numpy()
    _, first, codes = np.unique(scenarios * (years.max() + 1) + years, True, True)
    sums = np.bincount(codes, annual["consumption_kg"].to_numpy())
    scale = mass_scale(sums.max())
    data = {"series": names[scenarios[first]], "x": years[first], "y": sums / scale.kilograms}
    label, caption = f"Prey eaten ({scale.unit} a year)", "By all predators together."
    summed = ChartSum(
        "annual", "consumption_kg", np.arange(len(annual)), codes, 1 / scale.kilograms
    )
    return Chart(
        "Prey eaten each year",
        "lines",
        pd.DataFrame(data),
        "Year",
        label,
        caption=caption,
        sums=[summed],
    )


def _period_means(
    frame: pd.DataFrame, results: Results[DemandSettings], key: str, column: str
) -> pd.DataFrame:
    periods = {name: settings.period for name, settings in results.settings.items()}
    codes, names = pd.factorize(frame["scenario"].array)
    start, end = np.array([periods[name] for name in names]).reshape(-1, 2)[codes].T
    rows = frame[frame["year"].between(start, end)]
    sums = rows.groupby(["scenario", key], sort=False)[column].sum().reset_index()
    years = [periods[name][1] - periods[name][0] + 1 for name in sums["scenario"]]
    return sums.assign(**{column: sums[column] / years})


def _answer(
    results: Results[DemandSettings], eaten: pd.Series, scale: MassScale, period: str
) -> str:
    baseline, others = eaten[BASELINE], eaten.drop(BASELINE)
    answer = f"Over {period}, predators eat {scale.text(baseline)} of prey a year"
    if others.empty:
        return f"{answer}."
    lead = "That becomes"
    if len(others) > _MOST_IN_ANSWER:
        lead, others = "The extremes are", others.iloc[[int(others.argmin()), int(others.argmax())]]
    phrases = [
        f"{scale.text(value)} ({change(value, baseline) or 'up from none'}) with "
        f"{results.phrase(str(name))}"
        for name, value in others.items()
    ]
    return f"{answer} in the baseline. {lead} {joined(phrases)}."


def _headline(means: pd.DataFrame, scale: MassScale, period: str) -> Listing:
    eaten = means["consumption_kg"]
    columns: dict[str, Iterable[str]] = {
        "Scenario": means.index.map(plain),
        f"Prey eaten ({scale.unit} a year)": eaten.map(scale.number),
    }
    if len(means) > 1:
        columns["Change from baseline"] = [
            "",
            *(change(each, eaten[BASELINE]) for each in eaten[1:]),
        ]
    for label, column in (
        ("Predator biomass ({})", "biomass_kg"),
        ("Yield ({} a year)", "yield_kg"),
    ):
        if means[column].any():
            own = mass_scale(means[column].max())
            columns[label.format(own.unit)] = means[column].map(own.number)
    return Listing(f"Means over {period}", pd.DataFrame({k: list(v) for k, v in columns.items()}))


def _breakdown(title: str, means: pd.DataFrame, key: str, scale: MassScale, period: str) -> Listing:
    wide = _by_scenario(means, means[key], "consumption_kg").fillna(0.0)
    wide = wide.sort_values(BASELINE, ascending=False)
    wide = pd.concat([wide, wide.sum().to_frame("Total").T])
    columns = [
        list(wide.index.map(plain)),
        *(wide[name].map(scale.number).tolist() for name in wide),
    ]
    data = pd.DataFrame(zip(*columns, strict=True), columns=[key.capitalize(), *map(plain, wide)])
    return Listing(title, data, f"In {scale.unit} a year, mean of {period}.")


def _by_scenario(frame: pd.DataFrame, keys: pd.Series, column: str) -> pd.DataFrame:
    """A row for each key, which a scenario has once. It is far quicker than a pivot table."""
    (rows, names), (columns, scenarios) = pd.factorize(keys), pd.factorize(frame["scenario"])
    cells = np.full((len(names), len(scenarios)), np.nan)
    cells[rows, columns] = frame[column]
    return pd.DataFrame(cells, names, scenarios)


def _numbers_in(year: int, cohorts: pd.DataFrame) -> dict[tuple[str, int], float]:
    """By population and age."""
    rows = cohorts["year"].to_numpy() == year
    populations, ages, numbers = (
        np.asarray(cohorts[column].array)[rows].tolist()
        for column in ("population", "age", "number")
    )
    return dict(zip(zip(populations, ages, strict=True), numbers, strict=True))


def _start_checks(results: Results[DemandSettings]) -> list[Check]:
    """A change that reaches back before the first year moves the starting equilibrium."""
    cohorts = {name: tables["cohorts"] for name, tables in results.unstacked.items()}
    first_year = min(table["year"].to_numpy().min() for table in cohorts.values())
    starts = {name: _numbers_in(first_year, table) for name, table in cohorts.items()}
    youngest = dict(sorted(set().union(*starts.values()), reverse=True))
    older = {
        name: {(population, age) for population, age in start if age > youngest[population]}
        for name, start in starts.items()
    }
    compared = [name for name in older if older[name]]
    if len(compared) < 2 or BASELINE not in compared:
        return []
    shared = list(set.intersection(*(older[name] for name in compared)))
    numbers = {name: [starts[name][cohort] for cohort in shared] for name in compared}
    moved = [
        name for name in compared if not np.allclose(numbers[name], numbers[BASELINE], rtol=1e-9)
    ]
    return [
        Check(
            "Scenarios start from the same fish",
            "warn" if moved else "pass",
            f"{listing(moved)}: the starting numbers differ from the baseline's, as if the change "
            "had always been in force."
            if moved
            else "Every scenario has the baseline's numbers at the older ages on the first day.",
            "If the change is meant to begin now, give starting numbers, or in a table with "
            "years limit it with where = { year = { from = ... } }.",
        )
    ]
