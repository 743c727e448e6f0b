"""Tests one species' energy density for effects of region, month and weight."""

from collections.abc import Sequence

import numpy as np

from piscivore.errors import Findings, listing
from piscivore.field.effects import Additive
from piscivore.models.rows import Rows
from piscivore.models.samples import MONTH_NAMES, levels_of, place_of
from piscivore.models.wording import joined
from piscivore.numerics.arrays import Array, Mask
from piscivore.tables.table import Table

_COLUMNS = {"region": "region", "month": "month", "weight": "weight_g"}


def add_effects(fish: Table, wanted: Sequence[str], rows: Rows, findings: Findings) -> Array:
    """Returns the least-squares mean of each of the twelve months, or NaN."""
    name, monthly = fish["species"][0], np.full(12, np.nan)
    fish, terms = _complete(fish, wanted, findings)
    levels = {term: levels_of(fish[term]) for term in terms if term != "weight"}
    if not terms:
        return monthly
    model = Additive(
        fish["energy"],
        {term: codes for term, (codes, _) in levels.items()},
        {"weight": fish["weight_g"]} if "weight" in terms else {},
    )
    tests = {term: model.test(term) for term in terms}
    if len(levels) == 2 and np.isfinite((both := model.test_interaction(*levels)).p):
        tests["region × month"] = both
    for term, test in tests.items():
        cells = {"df": test.df, "residual_df": int(test.residual_df), "f": test.f, "p": test.p}
        rows.add("effects", species=name, effect=term, **cells)
    unknown = [term for term in terms if tests[term].df < 1]
    for term, (codes, found) in levels.items():
        names = np.array([MONTH_NAMES[int(each)] if term == "month" else each for each in found])
        if np.isnan(means := _add_levels(name, model, term, names, rows)).any():
            unknown.append(term)
        if term == "month":
            monthly[np.array(found, int)] = means
        if (alone := np.bincount(codes) == 1).any():
            message = f"the mean of {name} in {listing(names[alone])} rests on one fish."
            findings.warn(fish.place(alone[codes]), message)
    if unknown:
        findings.warn(
            place_of(fish),
            f"the effect of {joined(list(dict.fromkeys(unknown)))} on {name} cannot be estimated, "
            "because the samples do not separate it from the others, as when each region has its "
            "own months. Leave one of them out of effects in the study file.",
        )
    elif model.fit.df < 1:
        findings.warn(place_of(fish), f"{name} has too few fish to test {joined(terms)}.")
    return monthly


def _complete(fish: Table, wanted: Sequence[str], findings: Findings) -> tuple[Table, list[str]]:
    """The terms that vary among the fish, and the fish that have a value for each of them."""

    def known(term: str) -> Mask:
        return np.asarray(
            fish.texts(term) != ""
            if term == "region"
            else np.isfinite(fish.numbers(_COLUMNS[term]))
        )

    def varying(terms: Sequence[str], rows: Mask) -> list[str]:
        present = [term for term in terms if _COLUMNS[term] in fish]
        return [each for each in present if len(set(fish[_COLUMNS[each]][rows & known(each)])) > 1]

    terms = varying([term for term in _COLUMNS if term in wanted], np.ones(len(fish), bool))
    kept = np.all([np.ones(len(fish), bool), *map(known, terms)], axis=0)
    if not kept.all():
        lacking = " or ".join(term for term in terms if not known(term).all())
        message = f"has no {lacking}, so it is left out of the effects on {fish['species'][0]}."
        findings.warn(fish.place(~kept), message)
    return fish.take(kept), varying(terms, kept)


def _add_levels(species: str, model: Additive, term: str, names: Array, rows: Rows) -> Array:
    means, pairs = model.means(term), model.pairs(term)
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
