"""The energetics model."""

from collections.abc import Callable
from functools import partial

import pandas as pd

from piscivore.energetics.batch import grow
from piscivore.energetics.runs import totals
from piscivore.energetics.runs.catalogue import parameter_in_force
from piscivore.energetics.runs.days import follow_days
from piscivore.energetics.runs.plan import Plan, prepare
from piscivore.energetics.runs.quirks import warn_of_quirks
from piscivore.energetics.runs.schemas import SCHEMAS
from piscivore.energetics.runs.sensitivities import sensitivity_table
from piscivore.energetics.runs.settings import EnergeticsSettings
from piscivore.energetics.runs.stocked import stocked_consumption
from piscivore.energetics.runs.surfaces import surface_table
from piscivore.energetics.runs.timing import timing_table
from piscivore.energetics.runs.verdicts import checks, record_outcomes
from piscivore.energetics.species import SYMBOLS
from piscivore.errors import Findings
from piscivore.models.interface import Context, Model, Outcome

RESULTS = {
    "runs": "Each run's p, growth, consumption and energy budget, for one fish and its population",
    "consumption_by_prey": "What each run eats of each prey",
    "conversion_efficiency": "Growth and gametes per gram eaten, if runs have a population and age",
    "timing": "What one fish eats in a year and the day of average consumption, by age",
    "lives": "The budget of each chain of runs that follow one another",
    "stocked_consumption": "Prey eaten each year under the stocking history",
    "sensitivity": "Relative change of the totals over that of each input, at 10% up and down",
    "surfaces": "Daily rates by weight, temperature and p",
    "daily": "Every day of the runs that ask for it",
    "daily_by_prey": "What those runs eat of each prey each day",
    "daily_fb4": "Those days under the column names of Fish Bioenergetics 4",
    "species": "The parameters that were used",
}


def run(plan: Plan, context: Context) -> Outcome:
    settings, remarks, findings = plan.settings, plan.remarks.copy(), Findings()
    progress = partial(context.progress, "Growing fish")
    growth = grow(plan.batch, context.workers, progress, context.cluster)
    record_outcomes(plan, growth, remarks)
    if settings.fb4:
        warn_of_quirks(plan, growth, remarks)
    remarks.report(plan.runs, findings)
    ok = remarks.ok

    days = follow_days(plan, growth, ok, context.wants("growth"))
    runs = totals.runs_table(plan, growth, remarks, days.totals)
    more: dict[str, Callable[[], pd.DataFrame | None]] = {
        "consumption_by_prey": partial(totals.by_prey_table, plan, growth, ok, runs),
        "conversion_efficiency": partial(totals.efficiency_table, plan, runs),
        "lives": partial(totals.lives_table, plan, runs),
        "stocked_consumption": partial(
            stocked_consumption, plan.stocking, plan.runs, growth, ok, plan.prey
        ),
        **{
            name: partial(
                days.frame, name, {} if name == "daily_fb4" else totals.series_label(plan)
            )
            for name in days.parts
            if name in RESULTS
        },
        "species": partial(_species_table, plan),
    }
    if settings.timing:
        more["timing"] = partial(timing_table, plan, growth, ok)
    tables = {"runs": runs} | {name: make() for name, make in more.items() if context.wants(name)}
    if settings.sensitivity and context.wants("sensitivity"):
        tables["sensitivity"] = sensitivity_table(plan, growth.outcomes, ok, context)
    if settings.surfaces and plan.mapped and context.wants("surfaces"):
        grids = [
            surface_table(each, settings.surfaces, settings.waste_floor_c) for each in plan.mapped
        ]
        tables["surfaces"] = pd.concat(grids, ignore_index=True)
    figure_data = {"growth": days.frame("growth", {})} if "growth" in days.parts else {}
    given = {name: table for name, table in tables.items() if table is not None}
    return Outcome(given, checks(growth, remarks), findings, days.files, figure_data)


def _species_table(plan: Plan) -> pd.DataFrame:
    rows = [{"species": each.name, "source": each.source, **each.symbols} for each in plan.species]
    return pd.DataFrame(rows, columns=["species", "source", *SYMBOLS])


MODEL = Model(
    EnergeticsSettings,
    SCHEMAS,
    RESULTS,
    prepare,
    run,
    default_setting=parameter_in_force,
    parallel=True,
)
