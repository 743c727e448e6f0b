"""A change over a grid of values, and the response curve that it gives."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import pandas as pd

from piscivore.analyses.interface import BASELINE, Chart, Summary
from piscivore.errors import InputError, quoted, suggestion
from piscivore.models.interface import Check
from piscivore.models.wording import plain, rounded
from piscivore.study.changes import in_words
from piscivore.study.config import Change, Sweep
from piscivore.study.measures import Case, MeasureSelector, in_units
from piscivore.study.scenario_run import ScenarioRun
from piscivore.study.study import Step, Study
from piscivore.study.target import Target

_MOST_CHARTS = 4  # for each sweep
_BAND = " Thin lines and shading give the median and the middle 90% of the draws."


def sweep_cases(study: Study) -> dict[Case, Callable[[], list[Step]]]:
    return {
        (name, value): partial(_steps, study, name, value)
        for name, sweep in study.config.sweeps.items()
        for value in sweep.values
    }


def _steps(study: Study, name: str, value: float) -> list[Step]:
    sweep, place = study.config.sweeps[name], study.at(f"sweeps.{name}")
    if sweep.based_on not in study.scenarios:
        hint = suggestion(sweep.based_on, study.scenarios)
        raise InputError.at(place, f"there is no scenario {quoted(sweep.based_on)}. {hint}")
    if not (study.config.measures or study.analysis.measures):
        raise InputError.at(place, "needs a result to follow. Name one under [[measures]].")
    return [*study.steps(sweep.based_on), study.step(_change(sweep, value), place)]


def _change(sweep: Sweep, value: float) -> Change:
    target = sweep.model_dump(include=set(Target.model_fields))
    number = int(value) if sweep.effect == "to" and value % 1 == 0 else value
    return Change.model_validate(target | {sweep.effect: number})


def sweep_table(
    study: Study, runs: Mapping[Case, ScenarioRun], selectors: Mapping[Case, list[MeasureSelector]]
) -> pd.DataFrame:
    rows = [
        (study.config.sweeps[case[0]].based_on, *case, selector.measure.name, group, estimate)
        for case, run in runs.items()
        if isinstance(case, tuple) and run.outcome
        for selector in selectors[case]
        for group, estimate in zip(selector.groups, selector.read(run.outcome.tables), strict=True)
    ]
    return pd.DataFrame(
        rows, columns=["scenario", "sweep", "value", "measure", "group", "estimate"]
    )


def with_sweeps(summary: Summary, study: Study, table: pd.DataFrame) -> Summary:
    """With no scenarios to compare, the first response curve leads the report."""
    charts = _charts(study, table)
    if len(study.scenarios) > 1 or not charts or charts[0].data["panel"].nunique() > 1:
        return replace(summary, details=[*charts, *summary.details])
    lead, ends = charts[0], charts[0].data.iloc[[0, -1]]
    x_name, y_name = (each[0].lower() + each[1:] for each in (lead.x_label, lead.y_label))
    answer = f"{summary.answer} As {x_name} goes from {' to '.join(map('{:g}'.format, ends['x']))},"
    answer += f" {y_name} goes from {' to '.join(map(rounded, ends['y']))}."
    details = [*charts[1:], *filter(None, [summary.figure]), *summary.details]
    return replace(summary, answer=answer, figure=lead, details=details)


def _charts(study: Study, table: pd.DataFrame) -> list[Chart]:
    charts = []
    for name, sweep in study.config.sweeps.items():
        sweep_rows = table[table["sweep"] == name]
        subject = in_words(_change(sweep, 1), effect="")
        scale, axis = {"times": (100, "% of"), "plus": (1, "added to")}.get(sweep.effect, (1, ""))
        base = "the baseline" if sweep.based_on == BASELINE else plain(sweep.based_on)
        unit = f"{axis} {base}" if axis else sweep.column or sweep.setting
        for measure, rows in list(sweep_rows.groupby("measure", sort=False))[:_MOST_CHARTS]:
            label, divisor = in_units(str(measure), rows["estimate"].abs().max())
            columns = {"y": "estimate", "low": "q05", "median": "q50", "high": "q95"}
            data = {
                role: rows[column] / divisor for role, column in columns.items() if column in rows
            }
            data |= {"x": rows["value"] * scale, "panel": rows["group"]}
            caption = f"{sweep.description} Varied in {base}: {subject}.".strip()
            caption += _BAND * ("low" in data)
            title = f"{label.partition(' (')[0]} against {plain(name)}"
            x_label = f"{plain(name).capitalize()} ({unit})"
            charts.append(
                Chart(title, "lines", pd.DataFrame(data), x_label, label, caption=caption)
            )
    return charts


def sweep_checks(study: Study, table: pd.DataFrame) -> list[Check]:
    distinct = table.groupby(["sweep", "measure", "group"])["estimate"].nunique()
    moving = distinct[distinct > 1].index.get_level_values("sweep")
    return [
        Check(
            f"Sweep {name} makes a difference",
            "warn",
            f"No measure changes over sweep {name}.",
            "Check that it falls within the study's years and ages, or name other [[measures]].",
        )
        for name in study.config.sweeps
        if name not in moving
    ]
