"""Balancing and simulating a food web from Python."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from piscivore.errors import Findings, InputError, Place
from piscivore.models.calling import ModelResult, call_model

# The tables and settings that act only on a run through time, and the results that it alone fills.
_RUN_INPUTS = (
    *("behaviour", "vulnerabilities", "forcing", "mediation", "mediators", "curves"),
    *("observations", "policies", "bycatch_limits"),
    *("years", "first_year", "effort", "vulnerability", "invasion", "fit", "policy"),
    *("free_nutrient_share", "min_feeding_time", "fast_group_damping"),
)
_RUN_RESULTS = ("biomass", "annual", "fit", "comparison")


@dataclass(frozen=True, eq=False)
class FoodWeb:
    """A food web's inputs, for `balance` and `simulate`, which check them.

    Build one from data frames, or read one with `piscivore.formats.read_web`. Its tables and
    settings may be edited between calls. Biomass is in any one unit, flows are in that unit a
    year, and rates are per year.

    Parameters
    ----------
    tables : a data frame for each table of a `foodweb` study, by name, with its file's columns.
        `groups` has `group`, `type` (consumer, producer or detritus), `biomass`, `pb` [1/yr],
        `qb` [1/yr] and `ee`, of which the one that is left empty is estimated. `diet` has
        `predator`, `prey` and `share` [of the diet's weight]. The rest are optional, such as
        `catch`, with `fleet`, `group`, `landings` and `discards` [biomass/yr].
    settings : any keys of a `foodweb` study, such as `{"years": [1990, 2019]}`

    Examples
    --------
    >>> import pandas as pd
    >>> groups = pd.DataFrame({"group": ["carp", "weed"], "type": ["consumer", "producer"],
    ...                        "biomass": [2, 10], "pb": [1, 20], "qb": [10, None]})
    >>> diet = pd.DataFrame({"predator": ["carp"], "prey": ["weed"], "share": [1]})
    >>> FoodWeb({"groups": groups, "diet": diet}, {"years": 30})
    <piscivore.foodweb.FoodWeb with tables groups, diet and settings {'years': 30}>
    """

    tables: dict[str, pd.DataFrame]
    settings: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        examples = {"tables": '{"groups": groups, "diet": diet}', "settings": '{"years": 30}'}
        for name, example in examples.items():
            if not isinstance(given := getattr(self, name), Mapping):
                message = f"is of type {type(given).__name__}, expected a dict such as {example}."
                raise InputError.at(Place("FoodWeb", key=name), message)

    def __repr__(self) -> str:
        names = ", ".join(map(str, self.tables))
        return f"<piscivore.foodweb.FoodWeb with tables {names} and settings {self.settings}>"


def balance(web: FoodWeb, **options: Any) -> ModelResult:
    """Solve a web's mass balance, as Ecopath does, and describe its flows.

    For each living group, B · P/B · EE = predation + catch + net emigration + accumulation.
    Nothing is run through time: the web's years, forcing, fit, staged invasion and policies are
    not used. An EE above 1 is a warning, which names those who take most of the group.

    Parameters
    ----------
    web : the web, as a `FoodWeb`
    **options : tables and settings that replace the web's of the same name. For example,
        `balancing={"trust": "neither"}`, with a table `confidence` (`input`, `group`, `factor`),
        makes the least changes that bring every EE down to 1.

    Returns
    -------
    A `ModelResult` with these tables:

    balance : by `group`, its `trophic_level`, `biomass`, `pb`, `qb`, `ee`, mortality and `omnivory`
    mortality : each group's `rate_per_yr` from each predator and fleet
    network : indices of the whole web, such as throughput and ascendency
    level_flows : biomass and yearly flows at each whole trophic level
    impacts : the mixed trophic impact of each group and fleet on each other
    groups, diet : those tables after any balancing, from which to build another `FoodWeb`
    changes : each input that `balancing` changed, if that was asked for

    References
    ----------
    Christensen and Walters (2004). Ecol. Model. 172: 109-139.

    Examples
    --------
    >>> import pandas as pd
    >>> groups = pd.DataFrame({"group": ["pike", "roach", "algae"],
    ...                        "type": ["consumer", "consumer", "producer"],
    ...                        "biomass": [1, 8, 10], "pb": [0.5, 1.2, 20], "qb": [3, 6, None]})
    >>> diet = pd.DataFrame({"predator": ["pike", "roach"], "prey": ["roach", "algae"], "share": 1})
    >>> result = balance(FoodWeb({"groups": groups, "diet": diet}))
    >>> result.tables["balance"][["group", "trophic_level", "ee"]].round(4)
       group  trophic_level      ee
    0   pike            3.0  0.0000
    1  roach            2.0  0.3125
    2  algae            1.0  0.2400
    """
    findings, message = Findings(), "acts only on a run through time. Use simulate."
    for name in _RUN_INPUTS:
        if options.get(name) is not None:
            findings.error(Place("balance", key=name), message)
    findings.stop_on_errors()
    inputs = {k: v for k, v in _inputs_of(web, "balance").items() if k not in _RUN_INPUTS}
    if isinstance(balancing := inputs.get("balancing"), Mapping):
        inputs["balancing"] = {**balancing, "draws": None}
    # Starting in year 0, no group's arrival lies before the start.
    result = _call("balance", inputs | {"years": 0, "first_year": 0}, options)
    tables = {name: frame for name, frame in result.tables.items() if name not in _RUN_RESULTS}
    return replace(result, tables=tables)


def simulate(web: FoodWeb, years: int | Sequence[int] | None = None, **options: Any) -> ModelResult:
    """Balance a web and run it by months, with the foraging-arena equations of Ecosim.

    A web that does not balance gets a warning and is not run. The first call on a computer
    compiles the equations, which takes some seconds.

    Parameters
    ----------
    web : the web, as a `FoodWeb`
    years : how many to run, or the first and last [yr]. By default, as in the web's settings or
        else as in a study. Forcing and observations keep the years that their tables give.
    **options : any other table or setting of a `foodweb` study. Each replaces the whole of the
        web's of that name; to add rows, give a list: `forcing=[web.tables["forcing"], more]`.
        The most used are `effort` (a multiplier for each fleet, as in `{"nets": 2}`),
        `vulnerability` (of every link that the table does not cover), and the tables
        `vulnerabilities` (`predator`, `prey`, `vulnerability`), `forcing` (`driver`, `target`,
        `year`, `value`) and `observations` (`series`, `group`, `year`, `value`).

    Returns
    -------
    A `ModelResult` with the tables of `balance`, those of any `fit` or policies, and:

    biomass : each group's `biomass` at the end of each `month`
    annual : by `year` and `group`, the mean `biomass`, `catch`, `qb` and `feeding_time`
    fit : each observed series' `scale` and `weighted_sum_of_squares`
    comparison : each value `observed`, beside that `predicted`

    References
    ----------
    Walters, Christensen and Pauly (1997). Rev. Fish Biol. Fish. 7: 139-172.

    Examples
    --------
    With twice the angling, pike fall and roach rise:

    >>> import pandas as pd
    >>> groups = pd.DataFrame({"group": ["pike", "roach", "algae"],
    ...                        "type": ["consumer", "consumer", "producer"],
    ...                        "biomass": [1, 8, 10], "pb": [0.5, 1.2, 20], "qb": [3, 6, None]})
    >>> diet = pd.DataFrame({"predator": ["pike", "roach"], "prey": ["roach", "algae"], "share": 1})
    >>> catch = pd.DataFrame({"fleet": ["anglers"], "group": ["pike"], "landings": [0.2]})
    >>> web = FoodWeb({"groups": groups, "diet": diet, "catch": catch})
    >>> annual = simulate(web, years=10, effort={"anglers": 2}).tables["annual"]
    >>> annual.loc[annual["year"] == 10, ["group", "biomass", "catch"]].round(2)
        group  biomass  catch
    27   pike     0.20   0.08
    28  roach    12.76   0.00
    29  algae     7.77   0.00
    """
    return _call("simulate", _inputs_of(web, "simulate"), {"years": years, **options})


def _inputs_of(web: object, function: str) -> dict[str, Any]:
    if not isinstance(web, FoodWeb):
        message = (
            f"is of type {type(web).__name__}, expected a FoodWeb. Build one with "
            'FoodWeb({"groups": groups, "diet": diet}), or read one with formats.read_web.'
        )
        raise InputError.at(Place(function, key="web"), message)
    return {str(name): value for name, value in {**web.settings, **web.tables}.items()}


def _call(function: str, inputs: dict[str, Any], options: dict[str, Any]) -> ModelResult:
    # Imported here, as the model loads numba, which reading or building a web does not need.
    from piscivore.foodweb.ecosystem.model import MODEL

    given = {name: value for name, value in options.items() if value is not None}
    return call_model(MODEL, function, **inputs | given)
