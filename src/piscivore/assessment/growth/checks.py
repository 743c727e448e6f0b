"""Whether the growth model suits the data."""

import numpy as np
import pandas as pd

from piscivore.assessment.growth.parameters import TERMS
from piscivore.assessment.growth.plan import Plan
from piscivore.errors import listing, ranges
from piscivore.models.interface import Check

_OUTLIER, _BIASED = 4.0, 3.0  # in standard errors: of one residual, and of an age's mean
_BETTER = 4.0  # in AIC; a term that does nothing at all costs only 2


def model_checks(plan: Plan, collapsed: list[str], tables: dict[str, pd.DataFrame]) -> list[Check]:
    checks = [_variances(plan, collapsed), _residuals(tables["residuals"])]
    checks.append(_increments(plan, tables["size_at_age"]))
    return checks + ([_variants(tables["variants"])] if "variants" in tables else [])


def _variances(plan: Plan, collapsed: list[str]) -> Check:
    name = "No variance collapses to zero"
    if not collapsed:
        return Check(name, "pass", "Every estimated variance is above zero.")
    detail = f"Collapsed to zero, and held there: {listing(collapsed)}."
    if plan.design.penalised:
        return Check(
            name,
            "warn",
            f"{detail} The penalised objective always falls toward zero variance, so this does not "
            "show that nothing changed. The changes are lost, and the intervals are too narrow.",
            'Use method = "laplace", or fix the variance with equal lower and upper in bounds.',
        )
    terms = ", ".join(f'"{term}"' for term, variance in TERMS.items() if variance in collapsed)
    return Check(
        name,
        "warn",
        f"{detail} The data show no such variation beyond what the other terms explain.",
        "The intervals allow for none. If you know a variance, fix it in bounds."
        + f" To accept the simpler model, add {terms} to without." * bool(terms),
    )


def _residuals(residuals: pd.DataFrame) -> Check:
    faults = []
    for what, rows in residuals.groupby("source", sort=False):
        ages = rows.groupby("age")["residual"]
        scores = ages.mean() * np.sqrt(ages.size())
        if len(biased := scores.index[scores.abs() > _BIASED]):
            faults.append(f"The {what}s of age {ranges(biased)} lie to one side of the fit.")
        far = rows[rows["residual"].abs() > _OUTLIER]
        if cells := [f"age {row.age} in {row.year}" for row in far.itertuples()]:
            faults.append(f"The {what} is over {_OUTLIER:g} errors off for {listing(cells, 6)}.")
    return Check(
        "The curves fit every age",
        "warn" if faults else "pass",
        " ".join(faults) or f"No age lies to one side, and no residual is beyond ±{_OUTLIER:g}.",
        "Check these samples. Leave out, with ages, any that the gear catches only in part.",
    )


def _increments(plan: Plan, sizes: pd.DataFrame) -> Check:
    lengths = sizes["length_mm"].to_numpy().reshape(len(plan.design.years), -1)
    years = plan.design.years[:-1][(lengths[1:, 1:] < lengths[:-1, :-1]).any(axis=1)]
    return Check(
        "No year class shrinks",
        "warn" if len(years) else "pass",
        f"Some year class has a lower fitted length a year after {ranges(years.tolist())}."
        if len(years)
        else "Every fitted increment is positive.",
        "Look for a change of gear or of ageing method, or for heavy fishing of the largest fish.",
    )


def _variants(variants: pd.DataFrame) -> Check:
    name, best = "No simpler model is clearly better", variants.iloc[int(variants["aic"].argmin())]
    gain, lost = variants["delta_aic"].iloc[0], variants.loc[variants["aic"].isna(), "without"]
    return Check(
        name,
        "warn" if gain > _BETTER or len(lost) else "pass",
        (f"Without {best.without}, AIC is {gain:.1f} lower." if gain else "None has a lower AIC.")
        + f" The search did not finish without {listing(lost)}." * bool(len(lost)),
        "To fit a simpler model, name the terms that it leaves out in without.",
    )
