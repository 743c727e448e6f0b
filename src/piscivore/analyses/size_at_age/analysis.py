"""The size-at-age analysis."""

from piscivore.analyses.interface import Analysis, Context, Inputs, Measure, Outcome
from piscivore.analyses.size_at_age.ages import size_tables
from piscivore.analyses.size_at_age.gears import gear_tables
from piscivore.analyses.size_at_age.schemas import SCHEMAS, STRATA, SizeSettings
from piscivore.analyses.size_at_age.summary import summarise
from piscivore.errors import Findings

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
        message = 'names no fish. Add aged_fish = "file.csv", lengths = "file.csv", or both.'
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
    return Outcome(tables, [], findings)


MEASURES = (
    Measure(name="Weight (g)", table="weights", column="weight_g", by=["population", "age"]),
)

ANALYSIS = Analysis(SizeSettings, SCHEMAS, RESULTS, prepare, run, summarise, MEASURES)
