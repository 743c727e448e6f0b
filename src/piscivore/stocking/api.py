"""The public function for comparing stocking policies."""

from collections.abc import Sequence
from typing import Any

from piscivore.models.arguments import TableInput
from piscivore.models.calling import ModelResult, call_model
from piscivore.stocking.evaluation.model import MODEL


def simulate_policies(
    policies: TableInput,
    *,
    prey: TableInput,
    predators: TableInput,
    sizes: TableInput,
    maximum_consumption: TableInput,
    numbers: TableInput | Sequence[TableInput],
    mortality: TableInput,
    years: Sequence[int],
    volume_km3: float,
    fishing: TableInput | None = None,
    parameters: TableInput | None = None,
    draws: TableInput | None = None,
    rules: TableInput | None = None,
    limits: TableInput | None = None,
    trials: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    **options: Any,
) -> ModelResult:
    """The harvest and the risks of each stocking policy, over many simulated futures of a lake.

    Each trial draws `search_rate` and, for each prey, `ricker_ln_alpha:PREY`, `ricker_beta:PREY`
    and `ricker_variance:PREY`, from `parameters` or from `draws`. All policies meet the same
    parameters and the same random years.

    A prey assessment's result tables can give these and the start:

    - If its posterior was sampled, pass its `draws` as `draws`.
    - Otherwise pass, as `parameters`, the rows of its `parameters` for `search_rate` and the
      Ricker curves, with the columns `parameter`, `estimate` and `se`. They are then drawn from
      independent normal distributions, unless you add `distribution` or `correlations`.
    - Pass one year's rows of its `cohorts` as `numbers`, in a list with the predators' numbers.

    Keep the assessment's `volume_km3`, size preference, `mature_age`, `recruit_lag` and
    `stock_measure`, since they set the units of its parameters. Frames do not carry them, so this
    function cannot check that they agree. That check needs a link, in a study for `piscivore.run`.

    Parameters
    ----------
    policies : `policy`, `predator` and the `number` stocked [fish/yr]; optionally `year`
    prey : `prey`, `first_age` and `last_age` [yr]; optionally `mature_age`, `recruit_lag` [yr] and
        `stock_measure`
    predators : `predator`, `first_age` and `last_age` [yr], and `feeding`, which is `type_ii` or
        `fixed_ration`; optionally `plus_group`, `relative_search_rate`, `stocking_survival` and
        `wild_recruits` [fish/yr]
    sizes : `population`, `age`, `weight_kg` [kg] and `length_mm` [mm] on the year's first day, for
        prey and predators. A `length_weight` table can give the lengths.
    maximum_consumption : `predator` and one fish's `consumption_kg` [kg/yr]; optionally `age`
    numbers : `population`, `age` and `number` on the first day [fish], but for a predator's
        youngest age. A list of frames is stacked.
    mortality : `population` and the instantaneous `rate_per_yr` [1/yr] apart from these predators,
        fishing and episodes; optionally `age`
    years : the first and the last year to simulate
    volume_km3 : the volume that holds the prey [km³]
    fishing : `predator` and the instantaneous `rate_per_yr` [1/yr]; optionally `age` and `year`
    parameters : `parameter` and `mean`; optionally `sd` and `distribution`, which is `normal`,
        `lognormal` or `gamma`
    draws : a posterior, as `draw`, `parameter` and `value`. A trial takes one whole draw.
    rules : cuts in stocking, as `policy`, `predator`, the quantity that it `watches`, its
        `threshold` [kg, or a ratio] and the share to `cut`; optionally `lag` [yr], `age`,
        `watched_predator`, `prey` and `observation_cv`
    limits : outcomes to avoid, as `limit` (a name), `quantity`, and `below` or `above` [in the
        quantity's unit]; optionally in how many `years`
    trials : how often each policy is simulated
    seed : of the random numbers. It gives the same results on any number of workers.
    workers : how many blocks of trials run at once; by default one for each core
    **options : any other table or setting of a `stocking` study, such as `growth`, `maturity`,
        `other_prey`, `die_offs`, `episodes` or `search`

    Returns
    -------
    A `ModelResult`. Its `policies` has each metric's mean, Monte Carlo error and quantiles,
    `comparisons` has the paired differences, `ranking` orders the policies by harvest [fish],
    `information` has the value of resolving each uncertainty, and `annual` has the yearly
    quantities. With a `search`, the table of that name has the rules that were tried.

    References
    ----------
    Szalai (2003), ch. 3.

    Examples
    --------
    >>> import pandas as pd
    >>> bass, both = {"predator": ["bass"]}, ["shad", "shad", "bass", "bass"]
    >>> result = simulate_policies(
    ...     pd.DataFrame({"policy": ["light", "heavy"], "predator": "bass", "number": [500, 2000]}),
    ...     prey=pd.DataFrame({"prey": ["shad"], "first_age": 0, "last_age": 1}),
    ...     predators=pd.DataFrame(bass).assign(first_age=1, last_age=2, feeding="type_ii"),
    ...     sizes=pd.DataFrame({"population": both, "age": [0, 1, 1, 2],
    ...                         "weight_kg": [0.005, 0.01, 0.5, 1],
    ...                         "length_mm": [80, 100, 330, 400]}),
    ...     maximum_consumption=pd.DataFrame(bass).assign(consumption_kg=5),
    ...     numbers=pd.DataFrame({"population": both[:3], "age": [0, 1, 2],
    ...                           "number": [1e6, 5e5, 500]}),
    ...     mortality=pd.DataFrame({"population": ["shad", "bass"], "rate_per_yr": [0.4, 0.2]}),
    ...     fishing=pd.DataFrame(bass).assign(rate_per_yr=0.3),
    ...     maturity=pd.DataFrame(bass).assign(age=2, intercept=-2, slope_per_kg=1),
    ...     parameters=pd.DataFrame({"parameter": ["search_rate", "ricker_ln_alpha:shad",
    ...                                            "ricker_beta:shad", "ricker_variance:shad"],
    ...                              "mean": [5e-7, 1, 1e-6, 0.3]}),
    ...     years=(2030, 2039), volume_km3=0.5, trials=200, seed=1,
    ... )
    >>> means = result.tables["policies"].pivot(index="policy", columns="metric", values="mean")
    >>> means["cumulative_harvest"].round(-1).to_dict()
    {'heavy': 7420.0, 'light': 1940.0}
    >>> (means["mean_prey_biomass_kg"] / 1000).round().to_dict()  # tonnes
    {'heavy': 11.0, 'light': 18.0}
    """
    return call_model(
        MODEL,
        "simulate_policies",
        policies=policies,
        prey=prey,
        predators=predators,
        sizes=sizes,
        maximum_consumption=maximum_consumption,
        numbers=numbers,
        mortality=mortality,
        years=years,
        volume_km3=volume_km3,
        fishing=fishing,
        parameters=parameters,
        draws=draws,
        rules=rules,
        limits=limits,
        trials=trials,
        seed=seed,
        workers=workers,
        **options,
    )
