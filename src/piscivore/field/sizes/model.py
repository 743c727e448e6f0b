"""The size-at-age model."""

import pandas as pd

from piscivore.errors import Findings
from piscivore.field.linear import SIGNIFICANCE
from piscivore.field.sizes.ages import size_tables
from piscivore.field.sizes.gears import gear_tables
from piscivore.field.sizes.schemas import SCHEMAS, STRATA, SizeSettings
from piscivore.models.interface import Context, Inputs, Model, Outcome
from piscivore.tables.table import Table

RESULTS = {
    "size_at_age": "Each age's share, mean length and mean weight by year, averaged over regions",
    "regional": "The same in each region",
    "weights": "Weight at age averaged over the years; a demand study's weights",
    "gears": "Mean length by gear",
    "gear_tests": "F tests of whether gears differ in mean length",
    "gear_comparisons": "Tukey comparisons between gears",
}


def prepare(inputs: Inputs[SizeSettings], findings: Findings) -> Inputs[SizeSettings]:
    aged, lengths = inputs.tables["aged_fish"], inputs.tables["lengths"]
    if not (len(aged) or len(lengths) or aged.pending or lengths.pending):
        message = "names no fish. Give the table aged_fish, the table lengths, or both."
        findings.error(inputs.at("tables"), message)
    for name in STRATA if len(aged) and len(lengths) else ():
        if (name in aged) != (name in lengths):
            lacks, has = (lengths, aged) if name in aged else (aged, lengths)
            findings.error(
                lacks.place(),
                f"has no {name} column, but {has.place()} has one. Add it, or pool the {name}s "
                f'with ignore = ["{has.readings[0].headers[name]}"] in the other table\'s entry.',
            )
    return inputs


def run(inputs: Inputs[SizeSettings], context: Context) -> Outcome:
    aged, lengths, findings = inputs.tables["aged_fish"], inputs.tables["lengths"], Findings()
    # Fish that were picked by length say nothing of what a gear catches.
    tables = size_tables(inputs, findings) | gear_tables(lengths or aged, findings)
    if not tables:
        message = "gives neither sizes at age nor two gears to compare."
        findings.error((lengths or aged).place(), f"{message} Add aged fish of the same lengths.")
    if "size_at_age" in tables and "gear_tests" in tables:
        _warn_of_pooled_gears(tables, lengths or aged, findings)
    return Outcome(tables, [], findings)


def _warn_of_pooled_gears(tables: dict[str, pd.DataFrame], fish: Table, findings: Findings) -> None:
    tests, aged = tables["gear_tests"], tables["size_at_age"]["population"]
    for name in tests.loc[
        (tests["p"] < SIGNIFICANCE) & tests["population"].isin(aged), "population"
    ]:
        findings.warn(
            fish.place(fish.named("population", name), "gear"),
            f"gears differ in the mean length of {name}, but its sizes and shares at age pool "
            "them, and so depend on how much each gear caught.",
        )


MODEL = Model(SizeSettings, SCHEMAS, RESULTS, prepare, run)
