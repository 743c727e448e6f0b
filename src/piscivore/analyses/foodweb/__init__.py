"""The food-web analysis: mass balance, network indices and dynamics."""

from piscivore.analyses.default_levers import for_foodweb
from piscivore.analyses.foodweb.summary import summarise
from piscivore.analyses.interface import Analysis, Measure
from piscivore.foodweb.ecosystem.model import MODEL

_LAST = {"year": "last"}

MEASURES = (
    Measure(name="Catch in the last year", table="annual", column="catch", where=_LAST),
    Measure(
        name="Biomass in the last year", table="annual", column="biomass", by=["group"], where=_LAST
    ),
    Measure(name="Ecotrophic efficiency", table="balance", column="ee", by=["group"]),
)

ANALYSIS = Analysis(MODEL, summarise, MEASURES, levers=for_foodweb)
