"""Lays out what the reported hypothesis says that predators eat."""

import numpy as np
import pandas as pd

from piscivore.assessment.functional_response.forager import Forager, foraging_of
from piscivore.fitting.fit import ModelFit
from piscivore.models.rows import Rows
from piscivore.numerics.arrays import Array, ratio

_STEPS, _BEYOND = 41, 1.25  # of the response curve, and its reach over the most prey observed


def result_tables(forager: Forager, fitted: ModelFit) -> dict[str, pd.DataFrame]:
    plan, foraging, point = forager.plan, forager.foraging, fitted.best.mode.point
    cases, scarce = plan.cases, foraging._replace(encountered=foraging.encountered / 2)

    def outputs(each: Array) -> dict[str, Array]:
        eaten = forager.eaten(each).sum(axis=1)
        kept = forager.eaten(each, scarce).sum(keepdims=True)[0] / eaten.sum()
        return {"eaten": eaten, "kept": kept}

    found, ends = fitted.intervals(outputs), ("", "_q05", "_q95")
    keys = pd.DataFrame({"year": cases.year, "age": cases.age})
    shares = np.minimum(found["eaten"] / cases.max_consumption_kg, 1)
    rations = keys.assign(
        length_mm=cases.length,
        prey_number=cases.numbers.sum(axis=1),
        prey_biomass_kg=cases.numbers @ plan.bins.weight,
        maximum_kg=cases.max_consumption_kg,
        **{
            f"consumption_kg{end}": shares[at] * cases.max_consumption_kg
            for at, end in enumerate(ends)
        },
        **{f"share_of_maximum{end}": shares[at] for at, end in enumerate(ends)},
        consumption_from_growth_kg=cases.growth / cases.efficiency,
        energetics_consumption_kg=plan.energetics,
    )
    eaten, growth = forager.eaten(point), forager.growth(point)
    diet = keys.loc[keys.index.repeat(len(plan.prey))].reset_index(drop=True)
    diet = diet.assign(
        prey=plan.prey * len(keys),
        consumption_kg=eaten.ravel(),
        share=ratio(eaten, eaten.sum(axis=1, keepdims=True)).ravel(),
    )
    residual = (cases.growth - growth) / np.exp(point[-1] / 2)
    kept = {f"half_prey_share{end}": min(found["kept"][at, 0], 1) for at, end in enumerate(ends)}
    return {
        "rations": rations,
        "diet": diet,
        "response": _response(forager, point),
        "residuals": keys.assign(observed_kg=cases.growth, fitted_kg=growth, residual=residual),
        "fit": fitted.tables["fit"].assign(
            hypothesis=forager.hypothesis, observations=len(keys), **kept
        ),
    }


def _response(forager: Forager, point: Array) -> pd.DataFrame:
    """The prey keep the mean make-up that each age met, while their total changes."""
    plan, cases, rows = forager.plan, forager.plan.cases, Rows()
    usual = pd.DataFrame(cases.numbers).groupby(cases.age).transform("mean").to_numpy()
    foraging, biomass = foraging_of(plan, cases._replace(numbers=usual)), usual @ plan.bins.weight
    levels = np.linspace(0, _BEYOND * (cases.numbers @ plan.bins.weight).max(), _STEPS)
    scales = ratio(levels[:, None], biomass, 0.0)
    eaten = np.array(
        [
            forager.eaten(
                point, foraging._replace(encountered=foraging.encountered * each[:, None])
            ).sum(axis=1)
            for each in scales
        ]
    )
    for age in np.unique(cases.age).tolist():
        lengths = np.where(cases.age == age, cases.length, np.nan)
        for size, case in (("smallest", np.nanargmin(lengths)), ("largest", np.nanargmax(lengths))):
            rows.add(
                "response",
                age=age,
                size=size,
                length_mm=cases.length[case],
                prey_number=scales[:, case] * usual[case].sum(),
                prey_biomass_kg=scales[:, case] * biomass[case],
                consumption_kg=eaten[:, case],
                share_of_maximum=eaten[:, case] / cases.max_consumption_kg[case],
            )
    return rows.frames()["response"]
