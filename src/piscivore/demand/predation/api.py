"""The public function on a season's predation."""

from collections.abc import Mapping, Sequence
from typing import Any

from piscivore.demand.predation.model import MODEL
from piscivore.models.arguments import TableInput
from piscivore.models.calling import ModelResult, call_model


def seasonal_predation(
    consumption: TableInput,
    *,
    ages: Sequence[int],
    first_harvested_age: int,
    harvest_number: float,
    exploitation_rate: Mapping[str, float],
    annual_natural_mortality: float,
    prey_abundance: "TableInput | None" = None,
    prey_weights: "TableInput | None" = None,
    stocking: "TableInput | None" = None,
    **options: Any,
) -> ModelResult:
    """What one predator population eats in a season, and what share of each prey that is.

    It needs no stock assessment. The fished ages number harvest / exploitation rate, and are
    divided among the ages as in a steady population. Each day's consumption is the number alive
    times one fish's ration.

    Parameters
    ----------
    consumption : what one predator eats over each period. Columns: `month` (such as 5, "May" or
        "May to September") or `first_day` and `last_day`, `prey`, `consumption_g`, and optionally
        `age`.
    ages : the youngest and the oldest age [yr]
    first_harvested_age : all ages from this one on are fished alike [yr]
    harvest_number : the year's harvest [fish]
    exploitation_rate : the share of the fished ages that is harvested in a year, as
        {"low": 0.05, "mean": 0.1, "high": 0.15}. The high rate gives the case of minimum demand,
        and the low one that of maximum demand [fraction]
    annual_natural_mortality : the share that dies of other causes in a year, which is not an
        instantaneous rate [fraction]
    prey_abundance : estimates of each prey population. Columns: `prey`, `number` or `biomass_kg`,
        and optionally `survey` (each an estimate of the whole) and `stage` (which are added up).
    prey_weights : needed for each prey whose supply is a number. Columns: `prey`, `weight_g`, and
        optionally `month`.
    stocking : stocked fish that the predator may eat. Columns: `prey`, `number`, and optionally
        `month`.
    **options : the other settings of a `predation` study: `mortality_days` and `older_survival`

    Returns
    -------
    A result whose `tables`, each with the `case` of demand (minimum, mean or maximum), are

    - `abundance`: the `number` of predators at each age on the season's first day.
    - `consumption`: `consumption_kg` and `number_eaten` by age, month and prey.
    - `impact`: the `share_eaten` of each prey's lowest, mean and highest supply, or of the number
      stocked, if a supply is given. It may exceed 1.
    - `monthly_impact`: the same for each month.

    References
    ----------
    Jovanovic (2013), Methods.

    Examples
    --------
    >>> import pandas as pd
    >>> result = seasonal_predation(
    ...     pd.DataFrame({"month": ["June", "July"], "prey": "shad", "consumption_g": [300, 450]}),
    ...     ages=[2, 6],
    ...     first_harvested_age=3,
    ...     harvest_number=2000,
    ...     exploitation_rate={"low": 0.1, "mean": 0.2, "high": 0.3},
    ...     annual_natural_mortality=0.25,
    ...     prey_abundance=pd.DataFrame({"prey": ["shad"], "biomass_kg": [60_000]}),
    ... )
    >>> impact = result.tables["impact"].query("supply == 'mean'")
    >>> impact.set_index("case")["share_eaten"].round(2).to_dict()
    {'minimum': 0.14, 'mean': 0.2, 'maximum': 0.38}
    """
    return call_model(
        MODEL,
        "seasonal_predation",
        consumption=consumption,
        ages=ages,
        first_harvested_age=first_harvested_age,
        harvest_number=harvest_number,
        exploitation_rate=exploitation_rate,
        annual_natural_mortality=annual_natural_mortality,
        prey_abundance=prey_abundance,
        prey_weights=prey_weights,
        stocking=stocking,
        **options,
    )
