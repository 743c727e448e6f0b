"""What a demand study's report says of observed harvest and of prey biomass."""

import numpy as np
import pandas as pd

from piscivore.analyses.interface import BASELINE, Chart, ChartSum, Listing, Results
from piscivore.demand.forage.schemas import DemandSettings
from piscivore.models.wording import mass_scale, plain, rounded

_MOST_YEARS_LISTED = 30


def forage_answer(results: Results[DemandSettings]) -> str:
    """The baseline's latest year with a prey biomass, as a sentence."""
    impact = results.tables.get("impact")
    if impact is None or (own := impact[impact["scenario"] == BASELINE]).empty:
        return ""
    last = own[own["year"] == own["year"].max()]
    row = last.sort_values(["exceeds_supply", "share_eaten"]).iloc[-1]
    if not row["supply_kg"]:
        return ""
    where = " in the baseline" if len(results.settings) > 1 else ""
    share, prey = rounded(100 * row["share_eaten"], 2), plain(row["prey"])
    return f" In {row['year']}{where}, they eat {share}% of the biomass of {prey}."


def past_details(results: Results[DemandSettings]) -> list[Chart | Listing]:
    tables, details = results.tables, list[Chart | Listing]()
    if "impact" in tables:
        details.append(_demand_and_supply(tables["impact"]))
    if len(balance := tables.get("predator_prey", pd.DataFrame())):
        details += [_ratio(balance, results), _balance(balance)]
    if "harvest_factors" in tables:
        details.append(_factors(tables["harvest_factors"]))
    if "sustained" in results.figure_data:
        details.append(_sustained(results.figure_data["sustained"].merge(tables["summary"])))
    return details


def _cells(
    table: str, column: str, rows: pd.DataFrame, start: int = 0, factor: float = 1
) -> ChartSum:
    """These rows of a table are a chart's points, one for one, from `start` on."""
    return ChartSum(table, column, rows.index.to_numpy(), start + np.arange(len(rows)), factor)


def _demand_and_supply(impact: pd.DataFrame) -> Chart:
    scale = mass_scale(impact[["consumption_kg", "supply_kg"]].to_numpy().max())
    several = impact["scenario"].nunique() > 1
    labels = ", " + impact["scenario"] if several else ""
    shared = impact.groupby(["prey", "year"])["supply_kg"].nunique().max() == 1
    supply = impact.assign(y=impact["supply_kg"], series="biomass" + ("" if shared else labels))
    eaten = impact.assign(y=impact["consumption_kg"], series="eaten in the year" + labels)
    supply = supply.drop_duplicates(["series", "prey", "year"])
    rows = pd.concat([eaten, supply])
    sums = [
        _cells("impact", "consumption_kg", eaten, 0, 1 / scale.kilograms),
        _cells("impact", "supply_kg", supply, len(eaten), 1 / scale.kilograms),
    ]
    data = rows.assign(x=rows["year"], y=rows["y"] / scale.kilograms, panel=rows["prey"])
    caption = f"Of {plain(impact['prey'].iloc[0])}." if impact["prey"].nunique() == 1 else ""
    label = f"Prey ({scale.unit})"
    return Chart(
        "Demand against prey biomass", "lines", data, "Year", label, caption=caption, sums=sums
    )


def _ratio(balance: pd.DataFrame, results: Results[DemandSettings]) -> Chart:
    rows = list(
        zip(balance["year"], balance["predator_prey_ratio"], balance["scenario"], strict=True)
    )
    lines = [line for each in results.settings.values() for line in each.reference_ratios.items()]
    for name, level in dict.fromkeys(lines):
        ends = (balance["year"].min(), balance["year"].max())
        rows += [(year, level, f"{name} ({level:g})") for year in ends]
    return Chart(
        "Predator-to-prey ratio",
        "lines",
        pd.DataFrame(rows, columns=["x", "y", "series"]),
        "Year",
        "Predators (kg per kg of prey)",
        caption="All predators on the first day of the year, over the prey whose biomass is given.",
        sums=[_cells("predator_prey", "predator_prey_ratio", balance)],
    )


def _balance(balance: pd.DataFrame) -> Listing:
    scenario = balance["scenario"].iloc[0]
    rows = balance[balance["scenario"] == scenario].tail(_MOST_YEARS_LISTED)
    scale = mass_scale(rows["prey_biomass_kg"].max())
    data = {
        "Year": rows["year"].astype(str),
        "All prey eaten": rows["consumption_kg"].map(scale.number),
        "Prey biomass": rows["prey_biomass_kg"].map(scale.number),
        "Predator biomass": rows["predator_biomass_kg"].map(scale.number),
        "Predator-to-prey ratio": rows["predator_prey_ratio"].map(rounded),
        "Eaten per kg of predator (kg)": rows["consumption_per_predator_biomass"].map(rounded),
    }
    where = f" In {plain(scenario)}." if balance["scenario"].nunique() > 1 else ""
    caption = f"Prey eaten and biomass are in {scale.unit}.{where}"
    return Listing("Predators and prey by year", pd.DataFrame(data), caption)


def _factors(factors: pd.DataFrame) -> Chart:
    names = factors["population"] + ", " + factors["cause"]
    data = {"x": factors["year"], "y": factors["factor"], "series": factors["scenario"]}
    alone = f"Of {plain(names.iloc[0])}. " if names.nunique() == 1 else ""
    return Chart(
        "Fishing mortality tuned to the harvest",
        "lines",
        pd.DataFrame(data | {"panel": names}),
        "Year",
        "Times the rate as given",
        caption=f"{alone}Years without an observed harvest keep the rates as given.",
        sums=[_cells("harvest_factors", "factor", factors)],
    )


def _sustained(rows: pd.DataFrame) -> Listing:
    data = {
        "Scenario": rows["scenario"].map(plain),
        "Population": rows["population"].map(plain),
        "Recruits a year": rows["wild_recruits"].map("{:,.0f}".format),
    }
    return Listing("The recruitment that sustains the yield", pd.DataFrame(data))
