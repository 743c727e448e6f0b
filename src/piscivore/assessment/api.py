"""The public functions for the two stock assessments. JAX is loaded only when one fits."""

from collections.abc import Mapping, Sequence
from typing import Any

from piscivore.assessment.catch_at_age.model import MODEL as CATCH_AT_AGE
from piscivore.assessment.prey.model import MODEL as PREY_ASSESSMENT
from piscivore.models.arguments import TableInput
from piscivore.models.calling import ModelResult, call_model


def fit_prey_assessment(
    prey: TableInput,
    predators: TableInput,
    *,
    sizes: TableInput,
    mortality: TableInput,
    predator_numbers: TableInput,
    maximum_consumption: TableInput,
    surveys: TableInput,
    indices: TableInput,
    years: Sequence[int],
    volume_km3: float,
    length_weight: TableInput | None = None,
    sample: bool | None = None,
    seed: int | None = None,
    workers: int | None = None,
    **options: Any,
) -> ModelResult:
    """How many prey fish there were, from survey indices and what their predators ate.

    It fits age-structured prey populations whose predation mortality follows from known numbers of
    predators. A table without an `age` or a `year` column holds for all.

    Parameters
    ----------
    prey : `prey`, `first_age` and `last_age`, which is a plus group [yr]
    predators : `predator`, `first_age` and `last_age` [yr], and `feeding`, which is `type_ii` or
        `fixed_ration`
    sizes : `population` (a prey or a predator), `age` and `weight_kg` on the year's first day
        [kg]; optionally `year` and `length_mm`. Add the age after the last, so that the last grows.
    mortality : `prey` and the instantaneous `rate_per_yr` from all causes but these predators
        [1/yr]; optionally `age` and `year`
    predator_numbers : `predator`, `age` and the mean `number` over the year [fish]; optionally
        `year`
    maximum_consumption : `predator` and the `consumption_kg` of one fish [kg/yr], which a fixed
        ration always reaches; optionally `age` and `year`
    surveys : `survey` (one series of indices), `prey` and `after_months`, the time of the year
        [months]; optionally `age` and `reference_year`
    indices : `survey`, `year`, an `index` of numbers [any unit] or else `biomass_kg` [kg], and
        `log_se`, the standard error of its logarithm, which is about its CV
    years : the first and the last year to estimate
    volume_km3 : the water that predators search [km³]. It only sets the unit of `search_rate`.
    length_weight : `population`, `weight_a` and `weight_b` in grams = a × millimetres^b, for the
        fish that have no `length_mm` in `sizes`
    sample : True draws from the posterior, which takes minutes. Otherwise the result is the best
        fit, with approximate intervals.
    seed : of the sampler, and of the starts from which other modes are sought
    workers : how many chains or refits run at once. It does not change the result.
    **options : any other table or setting of an `assessment` study, such as `diet`,
        `total_consumption`, `other_prey`, `bounds` or `fit={"peels": 5}`

    Returns
    -------
    A `ModelResult`, whose `ok` is False if the fit did not converge. Its `annual` has recruits,
    biomass and the weight eaten by prey and year, `cohorts` has numbers and predation mortality by
    age, and `rations` has what one predator eats, each with 5% and 95% limits. `parameters`, `fit`
    and `residuals` describe the fit, and `draws` holds the posterior if it was sampled.

    References
    ----------
    Szalai (2003), ch. 2.

    Examples
    --------
    Ten years of trawling for cisco, while lake trout rose from 10,000 to 45,000 and fell again.
    The indices were made from a lake that ended with 6.4 million cisco of age 2 and older.
    So short a series gets a warning that only sampling gives intervals that are wide enough.

    >>> import numpy as np
    >>> import pandas as pd
    >>> years = np.arange(2011, 2021)
    >>> cisco, trout = pd.DataFrame({"prey": ["cisco"]}), pd.DataFrame({"predator": ["trout"]})
    >>> result = fit_prey_assessment(
    ...     cisco.assign(first_age=1, last_age=2),
    ...     trout.assign(first_age=5, last_age=5, feeding="fixed_ration"),
    ...     sizes=pd.DataFrame({"population": ["cisco"] * 3 + ["trout"] * 2,
    ...                         "age": [1, 2, 3, 5, 6],
    ...                         "weight_kg": [0.02, 0.05, 0.08, 2, 3],
    ...                         "length_mm": [136, 184, 215, 605, 692]}),
    ...     mortality=cisco.assign(rate_per_yr=0.3),
    ...     predator_numbers=pd.DataFrame({
    ...         "predator": "trout", "age": 5, "year": years,
    ...         "number": 1000 * np.array([10, 10, 15, 20, 30, 40, 45, 45, 30, 20])}),
    ...     maximum_consumption=trout.assign(consumption_kg=5),
    ...     surveys=pd.DataFrame({"survey": ["yearlings", "adults"], "prey": "cisco",
    ...                           "age": [1, 2], "after_months": 0}),
    ...     indices=pd.DataFrame({
    ...         "survey": np.repeat(["yearlings", "adults"], 10), "year": np.tile(years, 2),
    ...         "index": [149, 37, 86, 69, 73, 75, 45, 74, 68, 214,
    ...                   88, 159, 138, 155, 146, 144, 113, 80, 66, 67],
    ...         "log_se": 0.05}),
    ...     years=(2011, 2020),
    ...     volume_km3=2,
    ... )
    >>> adults = result.tables["cohorts"].query("year == 2020 and age == 2")
    >>> result.ok, round(adults["number"].item() / 1e6, 1)
    (True, 6.5)
    """
    return call_model(
        PREY_ASSESSMENT,
        "fit_prey_assessment",
        prey=prey,
        predators=predators,
        sizes=sizes,
        mortality=mortality,
        predator_numbers=predator_numbers,
        maximum_consumption=maximum_consumption,
        surveys=surveys,
        indices=indices,
        years=years,
        volume_km3=volume_km3,
        length_weight=length_weight,
        seed=seed,
        workers=workers,
        **_with_sample(options, sample),
    )


def fit_catch_at_age(
    harvest: TableInput,
    effort: TableInput,
    *,
    harvest_ages: TableInput,
    recruits: TableInput,
    numbers: TableInput,
    mortality: TableInput,
    population: str,
    years: Sequence[int],
    first_age: int,
    last_age: int,
    fully_fished_age: int,
    pulse_after_months: float,
    maturation: TableInput | None = None,
    weights: TableInput | None = None,
    sample: bool | None = None,
    seed: int | None = None,
    workers: int | None = None,
    **options: Any,
) -> ModelResult:
    """Numbers at age and fishing mortality, from harvest, effort and the ages of harvested fish.

    It suits fish whose recruitment is known and that die when they spawn, such as stocked salmon.
    Harvest and then maturation happen in one pulse each year. Each age needs a row in `maturation`,
    or else in `weights`, from which its maturity curve is estimated.

    Parameters
    ----------
    harvest : `year`, the `number` harvested [fish/yr] and `log_se`, the standard error of its
        logarithm, which is about its CV
    effort : `year`, `effort` [any one unit] and `log_se`, for every year from the first
    harvest_ages : `year`, `age` and the `number` of harvested fish that were aged [fish]
    recruits : `year` and the `number` of wild and stocked fish at the first age [fish/yr]
    numbers : `age` and the `number` of older fish on the first day of the first year [fish]
    mortality : background natural mortality as `rate_per_yr` [1/yr]; optionally `age` and `year`
    population : the population's name, which labels the results. A table with a `population`
        column gives only that population's rows.
    years : the first and the last year to follow the fish
    first_age : the age at which fish recruit [yr]
    last_age : the oldest age, which keeps its survivors [yr]
    fully_fished_age : the age from which vulnerability is 1 [yr]
    pulse_after_months : the time of the year's harvest and maturation [months]
    maturation : `age` and `maturation`, the known share that matures [0 to 1]; optionally `year`
    weights : `age` and `pulse_weight_kg` [kg]; optionally `year`
    sample : True draws from the posterior, which takes far longer. Otherwise the result is the
        best fit, with approximate intervals.
    seed : of the sampler, and of the starts from which other modes are sought
    workers : how many chains or refits run at once. It does not change the result.
    **options : any other table or setting of a `catch_at_age` study, such as `weir_ages`,
        `effect_years`, `bounds` or `fit={"peels": 5}`

    Returns
    -------
    A `ModelResult`, whose `ok` is False if the fit did not converge. Its `annual` has numbers,
    harvest, spawners and fishing intensity, and `cohorts` has numbers and natural mortality by age,
    each with 5% and 95% limits. `populations`, `cohorts`, `mortality` and `pulses` are in the form
    that `demand.forage_demand` reads. `parameters`, `fit` and `residuals` describe the fit, and
    `draws` holds the posterior if it was sampled.

    References
    ----------
    Szalai (2003), Appendices A and C.

    Examples
    --------
    Eight years of a kokanee fishery, made from a lake that ended with 52,000 fish of ages 2 and 3.

    >>> import numpy as np
    >>> import pandas as pd
    >>> by_year = pd.DataFrame({"year": range(2013, 2021)})
    >>> result = fit_catch_at_age(
    ...     by_year.assign(number=[7500, 12900, 11000, 12700, 17700, 19500, 15100, 12300],
    ...                    log_se=0.1),
    ...     by_year.assign(effort=1000 * np.array([20, 25, 30, 35, 30, 40, 35, 30]), log_se=0.1),
    ...     harvest_ages=by_year.assign(age_1=[34, 32, 21, 33, 26, 25, 31, 25],
    ...                                 age_2=[50, 48, 57, 37, 62, 60, 48, 54],
    ...                                 age_3=[16, 20, 22, 30, 12, 15, 21, 21]),
    ...     recruits=by_year.assign(number=1000 * np.array([50, 60, 40, 55, 70, 45, 60, 50])),
    ...     numbers=pd.DataFrame({"age": [2, 3], "number": [30_000, 12_000]}),
    ...     mortality=pd.DataFrame({"rate_per_yr": [0.3]}),
    ...     maturation=pd.DataFrame({"age": [1, 2, 3], "maturation": [0, 0.3, 1]}),
    ...     population="kokanee",
    ...     years=(2013, 2020),
    ...     first_age=1,
    ...     last_age=3,
    ...     fully_fished_age=2,
    ...     pulse_after_months=9,
    ... )
    >>> last = result.tables["annual"].query("year == 2020")
    >>> result.ok, round(last["older_number"].item(), -3)
    (True, 51000.0)
    """
    return call_model(
        CATCH_AT_AGE,
        "fit_catch_at_age",
        harvest=harvest,
        effort=effort,
        harvest_ages=harvest_ages,
        recruits=recruits,
        numbers=numbers,
        mortality=mortality,
        population=population,
        years=years,
        first_age=first_age,
        last_age=last_age,
        fully_fished_age=fully_fished_age,
        pulse_after_months=pulse_after_months,
        maturation=maturation,
        weights=weights,
        seed=seed,
        workers=workers,
        **_with_sample(options, sample),
    )


def _with_sample(options: dict[str, Any], sample: bool | None) -> dict[str, Any]:
    """`sample` is a study's `fit.sample`. A `fit` that is no mapping is left for the model."""
    fit = {} if options.get("fit") is None else options["fit"]
    if sample is None or not isinstance(fit, Mapping):
        return options
    return options | {"fit": {**fit, "sample": sample}}
