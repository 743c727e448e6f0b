"""The analyses by name. Each is imported when it is first used."""

from importlib import import_module
from typing import Any

from piscivore.analyses.interface import Analysis

ANALYSES = {
    "demand": "piscivore.analyses.demand.analysis",
    "energetics": "piscivore.analyses.energetics.analysis",
    "foodweb": "piscivore.analyses.foodweb.analysis",
}


def analysis_named(name: str) -> Analysis[Any, Any]:
    found: Analysis[Any, Any] = import_module(ANALYSES[name]).ANALYSIS
    return found
