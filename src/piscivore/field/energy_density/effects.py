"""Tests one species' energy density for effects of region, month and weight."""

from collections.abc import Sequence

import numpy as np

from piscivore.errors import Findings, listing
from piscivore.field.effects import AdditiveModel
from piscivore.models.rows import Rows
from piscivore.models.samples import MONTH_NAMES, levels_of, place_of
from piscivore.models.wording import joined
from piscivore.numerics.arrays import Array, Mask
from piscivore.tables.table import Table

_COLUMNS = {"region": "region", "month": "month", "weight": "weight_g"}


def add_effects(fish: Table, wanted: Sequence[str], rows: Rows, findings: Findings) -> Array:
    """Returns the least-squares mean of each of the twelve months, or NaN."""
    name, monthly = fish["species"][0], np.full(12, np.nan)
    fish, terms = _complete_cases(fish, wanted, findings)
    levels = {term: levels_of(fish[term]) for term in terms if term != "weight"}
    if not terms:
        return monthly
    model = AdditiveModel(
        fish["energy"],
        {term: codes for term, (codes, _) in levels.items()},
        {"weight": fish["weight_g"]} if "weight" in terms else {},
    )
    tests = {term: model.test_term(term) for term in terms}
    if len(levels) == 2 and np.isfinite((interaction := model.test_interaction(*levels)).p):
        tests["region × month"] = interaction
    for term, test in tests.items():
        cells = {"df": test.df, "residual_df": int(test.residual_df), "f": test.f, "p": test.p}
        rows.add("effects", species=name, effect=term, **cells)
    inestimable = [term for term in terms if tests[term].df < 1]
    for term, (codes, values) in levels.items():
        names = np.array(
            [MONTH_NAMES[int(value)] if term == "month" else value for value in values]
        )
        means = _add_levels(name, model, term, names, rows)
        if np.isnan(means).any() and term not in inestimable:
            inestimable.append(term)
        if term == "month":
            monthly[np.array(values, int)] = means
        if (alone := np.bincount(codes) == 1).any():
            message = f"the mean of {name} in {listing(names[alone])} rests on one fish."
            findings.warn(fish.place(alone[codes]), message)
    if inestimable:
        findings.warn(
            place_of(fish),
            f"the effect of {joined(inestimable)} on {name} cannot be estimated, "
            "because the samples do not separate it from the others, as when each region has its "
            "own months. Leave one of them out of effects in the study file.",
        )
    elif model.fit.df < 1:
        findings.warn(place_of(fish), f"{name} has too few fish to test {joined(terms)}.")
    return monthly


def _complete_cases(
    fish: Table, wanted: Sequence[str], findings: Findings
) -> tuple[Table, list[str]]:
    """The terms that vary among the fish, and the fish that have a value for each of them."""

    def has_value(term: str) -> Mask:
        return np.asarray(
            fish.texts(term) != ""
            if term == "region"
            else np.isfinite(fish.numbers(_COLUMNS[term]))
        )

    def varying_terms(terms: Sequence[str], rows: Mask) -> list[str]:
        present = [term for term in terms if _COLUMNS[term] in fish]
        return [
            term for term in present if len(set(fish[_COLUMNS[term]][rows & has_value(term)])) > 1
        ]

    terms = varying_terms([term for term in _COLUMNS if term in wanted], np.ones(len(fish), bool))
    kept = np.all([np.ones(len(fish), bool), *map(has_value, terms)], axis=0)
    if not kept.all():
        lacking = " or ".join(term for term in terms if not has_value(term).all())
        message = f"has no {lacking}, so it is left out of the effects on {fish['species'][0]}."
        findings.warn(fish.place(~kept), message)
    return fish.take(kept), varying_terms(terms, kept)


def _add_levels(species: str, model: AdditiveModel, term: str, names: Array, rows: Rows) -> Array:
    means, pairs = model.least_squares_means(term), model.tukey_comparisons(term)
    rows.add(
        "means",
        species=species,
        effect=term,
        level=names,
        fish=np.bincount(model.factors[term]),
        mean_j_per_g=means.value,
        se_j_per_g=means.se,
    )
    rows.add(
        "comparisons",
        species=species,
        effect=term,
        level=names[pairs.first],
        other_level=names[pairs.second],
        difference_j_per_g=pairs.difference,
        se_j_per_g=pairs.se,
        p=pairs.p,
    )
    return means.value
