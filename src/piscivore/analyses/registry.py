"""The analyses by name. Each is imported when it is first used."""

from importlib import import_module
from typing import Any

from piscivore.analyses.interface import Analysis

ANALYSES = {
    "abundance": "piscivore.analyses.abundance.analysis",
    "assessment": "piscivore.analyses.assessment.analysis",
    "catch_at_age": "piscivore.analyses.catch_at_age.analysis",
    "demand": "piscivore.analyses.demand.analysis",
    "diet": "piscivore.analyses.diet.analysis",
    "energetics": "piscivore.analyses.energetics.analysis",
    "energy_density": "piscivore.analyses.energy_density.analysis",
    "foodweb": "piscivore.analyses.foodweb.analysis",
    "functional_response": "piscivore.analyses.functional_response.analysis",
    "growth": "piscivore.analyses.growth.analysis",
    "laboratory": "piscivore.analyses.laboratory.analysis",
    "mortality_growth": "piscivore.analyses.mortality_growth.analysis",
    "predation": "piscivore.analyses.predation.analysis",
    "size_at_age": "piscivore.analyses.size_at_age.analysis",
    "stocking": "piscivore.analyses.stocking.analysis",
    "web_comparison": "piscivore.analyses.web_comparison.analysis",
    "web_inputs": "piscivore.analyses.web_inputs.analysis",
}


def analysis_named(name: str) -> Analysis[Any, Any]:
    found: Analysis[Any, Any] = import_module(ANALYSES[name]).ANALYSIS
    return found
