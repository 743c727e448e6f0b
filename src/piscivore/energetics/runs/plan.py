"""Turns an energetics study's tables into a batch that is ready to run."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from piscivore.energetics.batch import Batch
from piscivore.energetics.body import next_day_energy, with_step
from piscivore.energetics.layout import RUN, BatchOptions, DailySeries
from piscivore.energetics.physiology import GIVEN_ENERGY, INDIGESTIBLE_EGESTION, Physiology
from piscivore.energetics.rates import OXYCALORIFIC
from piscivore.energetics.runs.catalogue import Catalogue
from piscivore.energetics.runs.curves import DailyInterpolator
from piscivore.energetics.runs.remarks import Remarks
from piscivore.energetics.runs.schemas import DAILY_TABLES, NUTRIENTS, TARGETS
from piscivore.energetics.runs.series import MatchedSeries, Matcher, check_room
from piscivore.energetics.runs.settings import EnergeticsSettings
from piscivore.energetics.runs.stocked import check_stocking
from piscivore.energetics.runs.timeline import Timeline, timeline_of
from piscivore.energetics.species import Species, is_usable_energy_density
from piscivore.errors import Findings, listing, quoted, suggestion
from piscivore.models.interface import Inputs
from piscivore.numerics.arrays import Array, Indices, Mask, Records
from piscivore.tables.table import Table

MOST_DAILY_ROWS = 2_000_000


@dataclass(frozen=True)
class Plan:
    settings: EnergeticsSettings
    runs: Table
    stocking: Table
    timeline: Timeline
    prey: list[str]
    species: list[Species]  # as in the batch
    mapped: list[Species]  # those whose surfaces are wanted
    batch: Batch
    traces: dict[str, MatchedSeries]  # nutrients and contaminants, by table
    daily: Mask
    remarks: Remarks

    @property
    def lives(self) -> Indices:
        """Each run's place among the chains of runs that follow one another."""
        lives: Indices = np.cumsum(self.runs.numbers("follows", 0) == 0) - 1
        return lives


def prepare(inputs: Inputs[EnergeticsSettings], findings: Findings) -> Plan:
    settings, runs = inputs.settings, inputs.tables["runs"]
    _check_seasonal(inputs, findings)
    remarks = _passed_on(runs)
    timeline, catalogue = timeline_of(runs, settings), Catalogue(inputs, findings)
    records = _records(runs, timeline, remarks)
    sets, species = _species(runs, catalogue, records, remarks, findings)
    prey = inputs.tables["diet"].names("prey")
    curves = DailyInterpolator(timeline, {name: at for at, name in enumerate(prey)}, findings)
    matcher = Matcher(
        inputs.tables, curves, remarks, records["first"], records["first"] + records["days"]
    )
    diet = matcher.series("diet", curves.diet)
    conditions = _conditions(matcher, diet, records, sets, species)
    traces = _traces(matcher, diet, settings)
    daily = runs.numbers("daily", settings.daily) > 0
    if (rows := int(records["days"][daily & remarks.ok].sum())) > MOST_DAILY_ROWS:
        message = f"asks for {rows:,} rows of daily output, and {MOST_DAILY_ROWS:,} is the most."
        findings.error(runs.place(), f"{message} Ask for it in fewer runs.")
    check_stocking(inputs.tables["stocking"], runs, findings)
    mapped = _mapped(inputs, catalogue, sets, findings)

    if not runs.pending:
        catalogue.check_used([*runs.names("species"), *(each.name for each in mapped)], findings)

    found = Findings()
    remarks.report(runs, found)
    findings.warnings += found.warnings
    # With nothing left to run, the fault is the study's and not some run's.
    (findings.failures if remarks.ok.any() else findings.errors).extend(found.failures)
    options = BatchOptions(settings.waste_floor_c, settings.spawning_loss == "weight")
    species = [with_step(fish) if settings.join_energy_lines else fish for fish in species]
    batch = Batch(species, conditions, records, options, remarks.ok)
    stocking = inputs.tables["stocking"]
    return Plan(
        settings, runs, stocking, timeline, prey, sets, mapped, batch, traces, daily, remarks
    )


def _check_seasonal(inputs: Inputs[EnergeticsSettings], findings: Findings) -> None:
    known, seasonal = [schema.name for schema in DAILY_TABLES], inputs.settings.seasonal
    for name in seasonal if isinstance(seasonal, list) else ():
        if name not in known:
            message = f"{quoted(name)} is not a table of days. {suggestion(name, known)}"
            findings.error(inputs.at("seasonal"), message)


def _passed_on(runs: Table) -> Remarks:
    remarks = Remarks(np.zeros(len(runs), np.int32))
    for rows in runs.groups("problem") if "problem" in runs else ():
        if reason := runs["problem"][rows[0]]:
            remarks.fail(rows, reason.rstrip("."))
    for rows in runs.groups("caution") if "caution" in runs else ():
        for message in filter(None, map(str.strip, runs["caution"][rows[0]].split("|"))):
            remarks.caution(rows, message)
    return remarks


def _records(runs: Table, timeline: Timeline, remarks: Remarks) -> Records:
    records = np.zeros(len(runs), RUN)
    records["first"] = runs["first_day"] - timeline.days[0]
    records["days"] = runs["last_day"] - runs["first_day"] + 1
    remarks.fail(records["days"] < 1, "the last day comes before the first")

    given = np.zeros(len(runs), np.int8)
    for feeding, name in enumerate(TARGETS):
        values = runs.numbers(name)
        chosen = ~np.isnan(values)
        records["feeding"][chosen], records["target"][chosen] = feeding, values[chosen]
        given += chosen
    remarks.fail(given != 1, f"a run needs exactly one of {listing(TARGETS)}")

    follows = runs.numbers("follows", 0) > 0
    remarks.fail(np.flatnonzero(follows[:1]), "the first run has none to follow")
    records["start_weight"] = runs["start_weight_g"]
    weightless = np.isnan(records["start_weight"]) & ~follows
    remarks.fail(
        weightless, "there is no start weight. To continue the run above, set follows to yes"
    )
    records["number"] = np.where(follows, runs.numbers("number"), runs.numbers("number", 1))
    if "number" in runs and not np.isnan(runs["number"]).all():
        remarks.caution(
            np.isnan(runs["number"]) & ~follows, "No number is given, so it is one fish."
        )
    records["preferred_temperature"] = runs.numbers("preferred_temperature_c", np.inf)
    records["oxycalorific"] = runs.numbers("oxycalorific_j_per_g", OXYCALORIFIC)
    return records


def _species(
    runs: Table, catalogue: Catalogue, records: Records, remarks: Remarks, findings: Findings
) -> tuple[list[Species], list[Physiology]]:
    sets: list[Species] = []
    species: list[Physiology] = []
    for rows in runs.groups("species") if not catalogue.table.pending else ():
        if not remarks.ok[rows].any():
            continue
        with findings.collecting():
            found = catalogue.named(runs["species"][rows[0]], runs.place(rows, "species"))
            try:
                species.append(found.physiology())
            except ValueError as fault:
                remarks.fail(rows, str(fault))
            else:
                records["species"][rows] = len(sets)
                sets.append(found)
    return sets, species


def _mapped(
    inputs: Inputs[EnergeticsSettings],
    catalogue: Catalogue,
    sets: list[Species],
    findings: Findings,
) -> list[Species]:
    surfaces, place, mapped = inputs.settings.surfaces, inputs.at("surfaces.species"), []
    if surfaces is None or surfaces.species is None:
        return sets if surfaces else []
    for name in surfaces.species:
        with findings.collecting():
            mapped.append(catalogue.named(name, place))
            try:
                mapped[-1].physiology()
            except ValueError as fault:
                findings.error(place, f"{fault}.")
    return mapped


def _conditions(
    matcher: Matcher,
    diet: MatchedSeries,
    records: Records,
    sets: list[Species],
    species: list[Physiology],
) -> DailySeries:
    curves, every = matcher.curves, np.ones(len(records), bool)
    forms = np.array([(each.egestion_form, each.energy_form) for each in species] or [(0, 0)])
    egestion_form, energy_form = forms[records["species"]].T

    temperature = matcher.series("temperature", curves.line)
    energy = matcher.series("prey_energy", curves.lines_by_prey)
    indigestible = matcher.series("indigestible", curves.lines_by_prey)
    matcher.require(temperature, every)
    matcher.require(diet, every)
    matcher.require(energy, every, diet)
    matcher.require(indigestible, egestion_form == INDIGESTIBLE_EGESTION, diet)
    body, records["body_energy"] = _body_energy(matcher, energy_form == GIVEN_ENERGY, records, sets)
    spawning = matcher.series("spawning", curves.spawning)
    survival = matcher.series("mortality", curves.survival)
    records["temperature"], records["spawning"] = temperature.of_run, spawning.of_run
    records["survival"] = survival.of_run

    parts, foods = (diet, energy, indigestible), np.zeros(len(records), np.int64)
    for part in parts:
        foods = pd.factorize(foods * len(part.values) + part.of_run)[0]
    records["food"], examples = foods, np.unique(foods, return_index=True)[1]
    check_room(diet.table, (len(examples), *diet.values.shape[1:]))
    return DailySeries(
        np.nan_to_num(temperature.values),
        body,
        np.nan_to_num(spawning.values),
        np.nan_to_num(survival.values, nan=1.0),
        *(_gaps_as_zero(part.values)[part.of_run[examples]] for part in parts),
    )


def _gaps_as_zero(values: Array) -> Array:
    return np.where(np.isnan(values), 0.0, values)


def _body_energy(
    matcher: Matcher, needed: Mask, records: Records, sets: list[Species]
) -> tuple[Array, Indices]:
    """From the table if it has rows for a run, else the species' constant ED."""
    series = matcher.series("predator_energy", matcher.curves.line)
    constants = np.array([each.symbols.get("ED", np.nan) for each in sets] or [np.nan])
    usable = is_usable_energy_density(constants)
    constant = needed & (series.of_run == 0) & usable[records["species"]]
    if not len(series.table) and not series.table.pending:
        reason = "PREDEDEQ 1 needs the table predator_energy, or an ED of 300 to 40,000 J/g"
        matcher.remarks.fail(needed & ~constant, reason)
    matcher.require(series, needed & ~constant)
    values = series.values
    before = np.column_stack([values[:, :1], values[:, :-2]])
    onward = next_day_energy(values[:, :-1], np.where(np.isnan(before), values[:, :-1], before))
    values[:, 1:] = np.where(np.isnan(values[:, 1:]), onward, values[:, 1:])
    values = np.vstack([values, np.repeat(constants[:, None], values.shape[1], axis=1)])
    of_run = np.where(constant, len(series.values) + records["species"], series.of_run)
    return np.nan_to_num(values, nan=1.0), of_run


def _traces(
    matcher: Matcher, diet: MatchedSeries, settings: EnergeticsSettings
) -> dict[str, MatchedSeries]:
    """A run follows a nutrient if any of its tables has rows for the run."""
    curves, runs = matcher.curves, matcher.runs
    traces: dict[str, MatchedSeries] = {}
    form = runs.numbers("contaminant_form", 0)
    groups = [(f"prey_{each}", f"{each}_assimilation", f"predator_{each}") for each in NUTRIENTS]
    for names in [*groups, ("prey_contaminant", "contaminant_assimilation")]:
        by_prey = {name: "prey" in matcher.tables[name] for name in names}
        found = {
            name: matcher.series(name, curves.lines_by_prey if by_prey[name] else curves.line)
            for name in names
        }
        needed = np.any([each.of_run > 0 for each in found.values()], axis=0)
        if "prey_contaminant" in found:
            if "contaminant_form" not in runs:
                matcher.remarks.fail(needed, "the contaminant tables need a contaminant_form")
            needed = form > 0
        for name, series in found.items():
            matcher.require(series, needed, diet if by_prey[name] else None)
        traces |= found if needed.any() else {}
    unknown = np.isnan(runs.numbers("start_contaminant_ug_per_g"))
    inherits = (runs.numbers("follows", 0) > 0) & (np.roll(form, 1) > 0)
    matcher.remarks.fail((form > 0) & unknown & ~inherits, "there is no start_contaminant_ug_per_g")
    if settings.contaminant is None:
        matcher.remarks.fail(form == 3, "contaminant form 3 needs [contaminant] in the study file")
    return traces
