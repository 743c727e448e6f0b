"""Verdicts on a projection."""

import numpy as np

from piscivore.demand.forage.projection import Projection
from piscivore.errors import listing
from piscivore.models.interface import Check

_TOLERANCE = 1e-9  # far above rounding error, and far below any mistake
_MOST_MISMATCH = 0.05  # allows for an assessment's output being rounded
_MOST_JUMP = 2.0


def checks(projections: list[Projection]) -> list[Check]:
    biomass = sum(each.flows.mean_biomass.sum() for each in projections)
    unfed = sum(each.flows.mean_biomass[each.consumption == 0].sum() for each in projections)
    return [
        _balance_check(max(each.imbalance for each in projections)),
        _growth_check(unfed / (biomass or 1)),
        *_assessment_check(projections),
        *_tuning_check(projections),
    ]


def _balance_check(imbalance: float) -> Check:
    return Check(
        "Fish and biomass are accounted for",
        "pass" if imbalance < _TOLERANCE else "fail",
        "Each cohort's start and production equal its survivors and deaths, "
        f"to {imbalance:.0e} of its size.",
        "Look for extreme rates or weights. If there are none, report this as a fault.",
    )


def _growth_check(unfed: float) -> Check:
    return Check(
        "Little biomass is in ages that do not grow",
        "pass" if unfed < 0.1 else "warn",
        f"{unfed:.1%} of predator biomass is in ages that do not grow. Consumption is worked out "
        "from growth, so these fish are counted as eating nothing.",
        "Add older ages, or give the oldest age an end weight.",
    )


def _assessment_check(projections: list[Projection]) -> list[Check]:
    gaps = [
        (gap, each.population.name, year)
        for each in projections
        if np.isfinite(each.population.given[2:]).any()
        for year, gap in zip(each.years[1:], each.mismatch(), strict=True)
        if np.isfinite(gap)
    ]
    if not gaps:
        return []
    gap, population, year = max(gaps)
    return [
        Check(
            "The given numbers follow from the mortality",
            "pass" if gap < _MOST_MISMATCH else "warn",
            "Each year's numbers differ from the survivors of the year before by at most "
            f"{gap:.1%} of the biomass ({population}, {year}).",
            "Look for a missing cause of death, or numbers that are not those of the year's first "
            "day. A scenario cannot change the numbers in a year for which they are given.",
        )
    ]


def _tuning_check(projections: list[Projection]) -> list[Check]:
    """Rates that give only a fishery's pattern by age would pass for real ones in other years."""
    jumps, any_tuned = [], False
    for each in projections:
        # The year before the first counts only if the numbers follow from it.
        first = int(np.isfinite(each.population.given[1]).any())
        for harvest, factors in zip(each.population.harvests, each.factors[:, first:], strict=True):
            tuned = factors[np.isfinite(factors)]
            any_tuned |= bool(len(tuned))
            usual = np.median(tuned) if 0 < len(tuned) < len(factors) else 1.0
            if not 1 / _MOST_JUMP <= usual <= _MOST_JUMP:
                jumps.append(f"{each.population.name} {listing(harvest.causes)} (× {usual:.2g})")
    check = Check(
        "Tuned fishing mortality is in step with the other years",
        "warn" if jumps else "pass",
        f"The harvest needs rates far from those given: {listing(jumps)}. Years without a harvest, "
        "and a starting equilibrium, use the rates as given."
        if jumps
        else f"No year is left with rates over {_MOST_JUMP:g} times above or below the tuned ones.",
        "Scale the rates in the mortality table by about that factor, unless the fishery changed.",
    )
    return [check] if any_tuned else []
