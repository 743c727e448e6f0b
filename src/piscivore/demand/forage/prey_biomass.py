"""Sets demand, and the predators' biomass, against the biomass of their prey."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from piscivore.demand.consumption import predator_prey_ratio, share_eaten
from piscivore.demand.forage.schemas import DemandSettings
from piscivore.errors import Findings, InputError, quoted, ranges, suggestion
from piscivore.models.interface import Check, Inputs
from piscivore.models.wording import plain
from piscivore.numerics.arrays import Array, Indices, ratio
from piscivore.tables.lookup import rows_at, values_at
from piscivore.tables.names import match_name

ALL_PREY = "all prey"
_AND = re.compile(r"[ _]+(?:\+|and)[ _]+")


@dataclass(frozen=True)
class Forage:
    """One series of biomass, and the prey of the diet that it stands for."""

    name: str
    prey: list[str]
    biomass: Array  # [year] [kg]; NaN where there is no estimate


def forage_of(inputs: Inputs[DemandSettings], years: Indices, findings: Findings) -> list[Forage]:
    table, diet = inputs.tables["prey_biomass"], inputs.tables["diet"]
    if inputs.settings.reference_ratios and not len(table) and not table.pending:
        findings.error(inputs.at("reference_ratios"), "needs the table prey_biomass.")
    if not len(table) or diet.pending:
        return []
    eaten, forage = diet.names("prey"), list[Forage]()
    for name in table.names("prey") or [ALL_PREY]:
        own = table.where(prey=name)
        place = own.place(np.arange(len(own)), "prey")
        with findings.collecting():
            parts = [name] if name in eaten else _AND.split(name) if "prey" in table else eaten
            prey = [match_name(part, eaten) or part for part in parts]
            for part in prey:
                if part not in eaten:
                    raise InputError.at(
                        place, f"{quoted(part)} is in no diet. {suggestion(part, eaten)}"
                    )
                if any(part in other.prey for other in forage):
                    raise InputError.at(
                        place, f"counts {part} a second time. Keep one series of it."
                    )
            forage.append(
                Forage(name, prey, values_at(own, "biomass_kg", rows_at(own, year=years)))
            )
    known = np.isfinite([each.biomass for each in forage]).reshape(-1, len(years))
    if forage and not known.any():
        findings.error(table.place(), f"has no year of {years[0]}-{years[-1]}.")
    elif (partial := known.any(axis=0) & ~known.all(axis=0)).any():
        message = f"lacks some prey in {ranges(years[partial].tolist())}, so those years have no"
        findings.warn(table.place(), f"{message} predator-to-prey ratio.")
    return forage


def forage_tables(
    forage: list[Forage], consumption: pd.DataFrame, annual: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    eaten = consumption.pivot_table("consumption_kg", "year", "prey", "sum", fill_value=0.0)
    parts = []
    for each in forage:
        own = eaten[each.prey].sum(axis=1).to_numpy()
        columns = {
            "prey": each.name,
            "year": eaten.index,
            "consumption_kg": own,
            "supply_kg": each.biomass,
            "share_eaten": share_eaten(own, each.biomass),
            "exceeds_supply": own > each.biomass,
        }
        parts.append(pd.DataFrame(columns).dropna(subset="supply_kg"))

    prey, sums = np.sum([each.biomass for each in forage], axis=0), annual.groupby("year")
    predators, demand = (sums[name].sum().to_numpy() for name in ("biomass_kg", "consumption_kg"))
    columns = {
        "year": eaten.index,
        "predator_biomass_kg": predators,
        "prey_biomass_kg": prey,
        "consumption_kg": demand,
        "predator_prey_ratio": predator_prey_ratio(predators, prey),
        "consumption_per_predator_biomass": ratio(demand, predators),
    }
    return {
        "impact": pd.concat(parts, ignore_index=True),
        "predator_prey": pd.DataFrame(columns).dropna(subset="prey_biomass_kg", ignore_index=True),
    }


def forage_checks(tables: dict[str, pd.DataFrame], references: dict[str, float]) -> list[Check]:
    impact, balance = tables["impact"], tables["predator_prey"]
    over = [
        f"{plain(prey)} in {ranges(rows['year'])}"
        for prey, rows in impact[impact["exceeds_supply"]].groupby("prey", sort=False)
    ]
    checks = [
        Check(
            "No more is eaten than there is",
            "warn" if over else "pass",
            f"More than 100% of the biomass is eaten: {'; '.join(over)}."
            if over
            else "In no year is more than 100% of a prey's biomass eaten.",
            "Prey grow and hatch during a year, and surveys miss fish, so this can be true. Look "
            "for other signs of shortage, such as slower growth of the predators.",
        )
    ]
    for name, line in references.items() if len(balance) else ():
        above = balance["year"][balance["predator_biomass_kg"] > line * balance["prey_biomass_kg"]]
        when = ranges(above) or "no year"
        checks.append(
            Check(
                f"The predator-to-prey ratio stays within {quoted(plain(name))}",
                "warn" if len(above) else "pass",
                f"Predator biomass is over {line:g} of prey biomass in {when}.",
                "Compare scenarios with less stocking or more harvest.",
            )
        )
    return checks
