"""Checks a growth study and gathers what the fit needs. Nothing here loads JAX."""

from dataclasses import dataclass

import numpy as np

from piscivore.assessment.growth.observations import FEWEST_YEARS, ObservedSizes, observed
from piscivore.assessment.growth.parameters import NO_VARIANCE, TERMS, parameters_of, without
from piscivore.assessment.growth.samples import GrowthDesign, Samples
from piscivore.assessment.growth.schemas import GrowthSettings
from piscivore.errors import Findings, Place
from piscivore.fitting.parameters import ParameterBounds
from piscivore.fitting.schemas import apply_bounds, check_profiles
from piscivore.models.interface import Inputs
from piscivore.numerics.arrays import Array
from piscivore.tables.table import Table

FEWEST_PAIRS = 3  # of an index and a growth parameter


@dataclass(frozen=True)
class Plan:
    settings: GrowthSettings
    place: Place
    population: str
    design: GrowthDesign
    samples: Samples
    space: ParameterBounds
    indices: dict[str, Array]  # by year, with NaN for none


def prepare(inputs: Inputs[GrowthSettings], findings: Findings) -> Plan | None:
    if any(table.pending for table in inputs.tables.values()):
        return None
    found, own = observed(inputs, findings), Findings()
    design = _design(inputs, found, own)
    parameters = apply_bounds(parameters_of(design, found.samples), inputs.tables["bounds"], own)
    findings.extend(own)
    if own.errors:
        return None
    space = _held(inputs, ParameterBounds.of(parameters), found.samples, findings)
    settings, samples = inputs.settings, found.samples
    check_profiles(settings.fit, space, inputs.at("fit.profiles"), findings)
    if samples.peel_years(settings.fit.peels).measured.any(axis=1).sum() < FEWEST_YEARS:
        findings.error(inputs.at("fit.peels"), f"must leave {FEWEST_YEARS} years with samples.")
    indices = _indices(inputs.tables["indices"], found, findings)
    return Plan(settings, inputs.place, found.population, design, samples, space, indices)


def _design(
    inputs: Inputs[GrowthSettings], found: ObservedSizes, findings: Findings
) -> GrowthDesign:
    settings, samples = inputs.settings, found.samples
    penalised, weighed = settings.method == "penalised", bool(samples.weighed.any())
    lengths = np.exp(samples.log_length[samples.weighed if weighed else samples.measured])
    reference = settings.reference_length_mm or float(f"{lengths.mean():.2g}")
    if settings.reference_length_mm and not lengths.min() <= reference <= lengths.max():
        message = f"expected a length that fish have, {lengths.min():g} to {lengths.max():g} mm."
        findings.error(inputs.at("reference_length_mm"), f"is {reference:g}, {message}")
    tied = {}
    for key, term, base in (
        ("k_variance_ratio", "k_deviations", "l_infinity_walk"),
        ("exponent_variance_ratio", "exponent_walk", "condition_walk"),
    ):
        used = penalised and {term, base}.isdisjoint(settings.without)
        if used and (weighed or term == "k_deviations"):
            tied[TERMS[term]] = (TERMS[base], getattr(settings, key))
        elif key in settings.model_fields_set:
            message = f'is not used. It needs method = "penalised", with {term} and {base}.'
            findings.warn(inputs.at(key), message)
    return GrowthDesign(found.years, found.ages, reference, weighed, penalised, tied)


def _held(
    inputs: Inputs[GrowthSettings], space: ParameterBounds, samples: Samples, findings: Findings
) -> ParameterBounds:
    """With the parameters that the settings, or the lack of sample sizes, leave no room for."""
    settings, at = inputs.settings, space.names.index("variance:measurement")
    if settings.measurement_variance is not None:
        if settings.measurement_variance and "fish_aged" not in inputs.tables["size_at_age"]:
            message = "needs sample sizes. Add the column fish_aged to size_at_age."
            findings.error(inputs.at("measurement_variance"), message)
        space = space.holding(at, np.log(max(settings.measurement_variance, NO_VARIANCE)))
    elif space.free[at] and not np.ptp(samples.fish[samples.measured]):
        message = "gives no sample sizes that differ, so all means count alike."
        findings.note(inputs.tables["size_at_age"].place(), message)
        space = without(space, ["variance:measurement"])
    return without(space, [TERMS[term] for term in settings.without])


def _indices(table: Table, found: ObservedSizes, findings: Findings) -> dict[str, Array]:
    series = {}
    for rows in table.groups("survey"):
        name = table.texts("survey")[rows[0]] or "abundance"
        given = dict(zip(table["year"][rows], table["index"][rows], strict=True))
        values = np.array([given.get(year, np.nan) for year in found.years])
        shared = values[found.samples.span][:-1]
        if len(set(shared[np.isfinite(shared)])) >= FEWEST_PAIRS:
            series[name] = values
        else:
            message = f"has under {FEWEST_PAIRS} different values in the sampled years."
            findings.warn(table.place(rows), f"{name} {message} It is not used.")
    return series
