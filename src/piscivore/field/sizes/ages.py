"""Mean size at age in each year and region, and then over regions and years."""

from typing import Any

import numpy as np
import pandas as pd

from piscivore.errors import Findings, ranges
from piscivore.field.sizes.age_length_key import (
    expansion_factors,
    length_bins,
    stratified_mean_size,
)
from piscivore.field.sizes.schemas import STRATA, SizeSettings
from piscivore.models.interface import Inputs
from piscivore.models.rows import Rows
from piscivore.models.samples import label, parts_of, place_of
from piscivore.numerics.arrays import Array
from piscivore.tables.table import Table

# Less than this share of the lengths, in bins without an aged fish, gets only a note.
_FEW_UNAGED = 0.02


def size_tables(inputs: Inputs[SizeSettings], findings: Findings) -> dict[str, pd.DataFrame]:
    lengths, width, rows = inputs.tables["lengths"], inputs.settings.bin_mm, Rows()
    measured = {tuple(keys.values()): part for keys, part in parts_of(lengths, *STRATA)}
    for keys, fish in parts_of(inputs.tables["aged_fish"], *STRATA):
        sample = measured.pop(tuple(keys.values()), None)
        if sample is None or not sample.numbers("number", 1).any():
            report = findings.warn if len(lengths) else findings.note
            message = f"{label(keys)} has no lengths, so its aged fish count as a random sample."
            report(place_of(fish), message)
            sample = fish
        shares = _expand_to_lengths(label(keys), fish, sample, width, findings)
        _add_ages(keys, fish, shares, width, rows, findings)
    for stratum, sample in measured.items():
        if stratum[0] in inputs.tables["aged_fish"].names("population"):
            who = " ".join(map(str, stratum))
            findings.warn(place_of(sample), f"{who} has no aged fish, so it gets no size at age.")
    regional = rows.frames().get("regional")
    if regional is None:
        return {}
    samples = [name for name in STRATA[:2] if name in regional]
    regional = regional.sort_values([*samples, "age"], kind="stable", ignore_index=True)
    sizes = _average_regions(regional, samples)
    tables = {"size_at_age": sizes} | ({"regional": regional} if "region" in regional else {})
    if len(weighed := sizes.dropna(subset="weight_g")):
        means = weighed.groupby(["population", "age"], as_index=False)["weight_g"].mean()
        tables["weights"] = means.assign(age=means["age"] + inputs.settings.end_of_year)
    return tables


def _expand_to_lengths(
    who: str, fish: Table, sample: Table, width: float, findings: Findings
) -> Array:
    bins, aged = (length_bins(table["length_mm"], width) for table in (sample, fish))
    shares = expansion_factors(aged, bins, sample.numbers("number", 1))
    if (lost := 1 - shares.sum()) > 1e-9:
        report = findings.warn if lost > _FEW_UNAGED else findings.note
        report(
            sample.place(~np.isin(bins, aged), "length_mm"),
            f"{lost:.1%} of the lengths of {who} lie in bins without an aged fish, and are left "
            "out. Wider bins (bin_mm) would take them in.",
        )
    if (spare := shares == 0).any():
        findings.warn(
            fish.place(spare, "length_mm"),
            f"the lengths of {who} have no fish in this bin, so this aged fish counts for nothing. "
            "The lengths should include the aged fish.",
        )
    return shares


def _add_ages(
    keys: dict[str, Any], fish: Table, shares: Array, width: float, rows: Rows, findings: Findings
) -> None:
    fish = fish.with_columns(share=shares, bin=length_bins(fish["length_mm"], width))
    ages_of_one_fish, partly_weighed_ages = [], []
    for age, of_age in parts_of(fish.take(shares > 0), "age"):
        length, weight = of_age["length_mm"], of_age.numbers("weight_g")
        weighed = of_age["bin"][np.isfinite(weight)]
        if len(of_age) == 1:
            ages_of_one_fish.append(age["age"])
        if "weight_g" in of_age and not np.isin(of_age["bin"], weighed).all():
            partly_weighed_ages.append(age["age"])
        rows.add(
            "regional",
            **keys,
            **age,
            fish_aged=len(of_age),
            share=of_age["share"].sum() / shares.sum(),
            length_mm=stratified_mean_size(length, of_age["bin"], of_age["share"]),
            weight_g=stratified_mean_size(weight, of_age["bin"], of_age["share"]),
        )
    for ages, fault in (
        (ages_of_one_fish, "rests on one fish"),
        (
            partly_weighed_ages,
            "has length bins without a weighed fish, which its mean weight leaves out",
        ),
    ):
        if ages:
            place = fish.place(np.isin(fish["age"], ages))
            findings.warn(place, f"{label(keys)} age {ranges(ages)} {fault}.")


def _average_regions(regional: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Regions count alike. An age that a region lacks has no size there, and a share of zero."""
    sizes = regional.groupby([*keys, "age"], as_index=False).agg(
        fish_aged=("fish_aged", "sum"),
        share=("share", "sum"),
        length_mm=("length_mm", "mean"),
        weight_g=("weight_g", "mean"),
    )
    return sizes.assign(share=sizes["share"] / sizes.groupby(keys)["share"].transform("sum"))
