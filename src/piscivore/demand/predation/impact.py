"""Sets each case of demand beside each case of supply."""

import pandas as pd

from piscivore.demand.consumption import share_eaten
from piscivore.demand.predation.plan import PreySupply


def impact_tables(consumption: pd.DataFrame, supplies: list[PreySupply]) -> dict[str, pd.DataFrame]:
    months = consumption["month"].unique()
    seasonal = pd.DataFrame(
        [(supply.prey, supply.case, supply.column, supply.amount) for supply in supplies],
        columns=["prey", "supply", "column", "amount"],
    )
    monthly = pd.DataFrame(
        [
            (supply.prey, month, supply.case, supply.column, supply.by_month[month])
            for supply in supplies
            for month in months
        ],
        columns=["prey", "month", "supply", "column", "amount"],
    )
    return {
        "impact": _compare_with_supply(consumption, seasonal, ["prey"]),
        "monthly_impact": _compare_with_supply(consumption, monthly, ["prey", "month"]),
    }


def _compare_with_supply(
    consumption: pd.DataFrame, supplies: pd.DataFrame, keys: list[str]
) -> pd.DataFrame:
    """A supply that is a number is compared with the number eaten, and a biomass with biomass."""
    amounts = ["consumption_kg", "number_eaten"]
    groups = consumption.groupby(["case", *keys], sort=False, as_index=False)
    rows = groups[amounts].sum(skipna=False).merge(supplies.dropna(), on=keys)
    is_number, supply = rows["column"] == "number", rows["amount"]
    eaten = rows["number_eaten"].where(is_number, rows["consumption_kg"])
    return rows[["case", *keys, "supply", *amounts]].assign(
        supply_number=supply.where(is_number),
        supply_kg=supply.mask(is_number),
        share_eaten=share_eaten(eaten.to_numpy(), supply.to_numpy()),
        exceeds_supply=eaten > supply,
    )
