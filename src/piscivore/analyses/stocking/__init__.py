"""Which stocking policy serves best, given what is not known."""

from piscivore.analyses.interface import Analysis, Measure
from piscivore.analyses.stocking.summary import summarise
from piscivore.stocking.evaluation.model import MODEL
from piscivore.stocking.outcomes import HARVEST

_HARVEST = Measure(
    name="Cumulative harvest (fish)",
    table="policies",
    column="mean",
    by=["policy"],
    where={"metric": HARVEST},
)

ANALYSIS = Analysis(MODEL, summarise, measures=(_HARVEST,))
