"""A tab's state as HTML. The templates escape every name, and reuse the report's parts."""

import hashlib
import logging
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment

from piscivore.analyses.interface import BASELINE
from piscivore.app import controls, discovery, edits
from piscivore.app.editor import ChangeSubject, subjects
from piscivore.app.fields import settings_of, unit_of
from piscivore.app.filters import DisplayedResult, Filters
from piscivore.app.inputs import InputSource, chosen_input, inputs_of
from piscivore.app.saving import toml_text
from piscivore.app.tab import Session, Tab
from piscivore.errors import InputError, Problem
from piscivore.report.page import templates
from piscivore.study.changes import in_words
from piscivore.study.config import Change
from piscivore.study.document import value_at
from piscivore.study.scenario_run import ScenarioRun
from piscivore.version import __version__

HERE = Path(__file__).parent
PAGES = {"results": "Results", "inputs": "Inputs", "about": "Checks and sources"}


@cache
def _templates() -> Environment:
    environment = templates(HERE / "templates")
    environment.filters |= {"toml": toml_text, "unit": unit_of}
    environment.globals |= {"baseline": BASELINE, "version": __version__}
    return environment


def page_of(tab: Tab) -> dict[str, Any]:
    """What the browser needs in order to show a tab."""
    session = tab.open_session
    # Read before the page is made, so that a job that ends meanwhile is asked for again.
    running = bool(session and session.worker.job.running)
    if session is None or tab.at_start:
        title, html = "piscivore", _start(tab)
    else:
        title, html = (
            f"{'• ' * session.draft.changed}{_title(session)}",
            _study(tab, session, running),
        )
    unsaved, refused = tab.has_unsaved_work, bool(tab.problems)
    return {
        "html": html,
        "title": title,
        "running": running,
        "unsaved": unsaved,
        "refused": refused,
    }


def _render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(**values)


def _title(session: Session) -> str:
    return str(session.draft.data.get("title") or session.draft.name)


def _start(tab: Tab) -> str:
    return _render(
        "start.html",
        tab=tab,
        open_title=_title(tab.open_session) if tab.open_session else "",
        examples=discovery.examples(),
        pictures={path.stem for path in (HERE / "pictures").glob("*.webp")},
        own=discovery.user_studies(tab.home),
    )


def _study(tab: Tab, session: Session, running: bool) -> str:
    draft, view, job = session.draft, session.view, session.worker.job
    shown = job.shown or session.worker.latest
    values: dict[str, Any] = {
        "tab": tab,
        "session": session,
        "draft": draft,
        "view": view,
        "job": job,
        "running": running,
        "shown": shown,
        "title": _title(session),
        "pages": PAGES,
        "scenarios": edits.scenarios(draft.data),
        "changes": [
            (_label(session, change), Change.model_validate(change)) for change in session.changes
        ],
        "baseline_edits": edits.baseline_edits(draft.original, draft.data),
        "problems": _with_tables(session, job.problems),
        "runs": session.runs(),
    }
    if view.page == "inputs":
        return _render("inputs.html", **values, **_inputs(session))
    if view.page == "about":
        return _render("about.html", **values)
    all_subjects = session.from_runs(_subjects)
    return _render(
        "results.html",
        **values,
        positions=controls.positions(session),
        subjects=all_subjects,
        subject=next((each for each in all_subjects if each.id == view.subject), None),
        **(_figures(shown, view.filters, view.scenario, view.details_open) if shown else {}),
    )


def _subjects(runs: list[ScenarioRun]) -> list[ChangeSubject]:
    return list(subjects(runs))


def _label(session: Session, change: edits.Data) -> str:
    return next((each.label for each in controls.levers_of(session) if each.produces(change)), "")


def _figures(
    shown: DisplayedResult, filters: Filters, scenario: str, with_details: bool
) -> dict[str, object]:
    if (key := (filters, scenario, with_details)) not in shown.rendered:
        try:
            values = _render_figures(shown, *key) | {"details_fault": ""}
        except Exception as error:
            if not with_details:
                raise
            logging.getLogger(__name__).exception("The details could not be made.")
            values = _render_figures(shown, filters, scenario, False)
            values["details_fault"] = repr(error)
        shown.rendered = {key: values}
    return shown.rendered[key]


def _render_figures(
    shown: DisplayedResult, filters: Filters, scenario: str, with_details: bool
) -> dict[str, object]:
    report = shown.apply_filters(filters, scenario, with_details)
    return {
        "lead": _render("figures.html", id="lead", items=[*report.figure, *report.headline]),
        "details": _render("figures.html", id="details", items=report.details)
        if report.details
        else "",
        "own_answer": report.answer,
        "filter_options": shown.options(with_details),
    }


def _inputs(session: Session) -> dict[str, Any]:
    given, job, top = chosen_input(session), session.worker.job, session.runs()[0]
    values: dict[str, Any] = {"inputs": list(inputs_of(session.runs())), "given": given}
    if given is None:
        setting_changes = [
            change for change in session.changes if "setting" in change and "study" not in change
        ]
        return values | {
            "settings": [
                (
                    each,
                    _setting(session, each.key, setting_changes),
                    _other_changes(each.key, setting_changes),
                )
                for each in settings_of(top.study.analysis.model.settings)
            ]
        }
    findings = job.shown.result.findings if job.shown else None
    warnings = [*findings.failures, *findings.warnings] if findings else []
    sheets, linked = [], given.run.study.place.file if given.run is not top else None
    with suppress(InputError):
        if given.file and given.file[0].suffix.lower() in discovery.WORKBOOKS:
            sheets = discovery.sheets_in(given.file[0])
    # What a link gives can be shown only once it has run, and anew after every run.
    ran = given.source is not None and _file(given) is None and id(job.shown)
    state = (given.id, given.source, given.owner.path, ran, session.readings)
    return values | {
        "marks": [
            {"rows": each.place.rows, "column": each.place.column, "kind": kind, "text": str(each)}
            for kind, problems in (("error", job.problems), ("warning", warnings))
            for each in problems
            if _concerns(each, given)
        ],
        "sheets": sheets,
        "file": _file(given),
        "key": hashlib.sha256(repr(state).encode()).hexdigest(),
        "on_top": [
            Change.model_validate(change)
            for change in session.changes
            if (change.get("study"), change.get("table")) == (linked, given.schema.name)
            and "column" in change
        ],
    }


def _setting(session: Session, key: str, changes: list[edits.Data]) -> Any:
    given = [change["to"] for change in changes if change["setting"] == key and "to" in change]
    return given[-1] if given else value_at(session.draft.data, key)


def _other_changes(key: str, changes: list[edits.Data]) -> list[str]:
    """Those that the setting's own field cannot show."""
    return [
        in_words(Change.model_validate(change))
        for change in changes
        if f"{change['setting']}.".startswith(f"{key}.") or key.startswith(f"{change['setting']}.")
        if change["setting"] != key or "to" not in change
    ]


def _file(given: InputSource) -> Any:
    with suppress(InputError):
        return given.file and given.file[1]
    return None


def _concerns(problem: Problem, given: InputSource) -> bool:
    place = _file(given)
    if not place or problem.place.file != place.file:
        return False
    return not place.sheet or problem.place.sheet.casefold() in ("", place.sheet.casefold())


def _with_tables(session: Session, problems: Sequence[Problem]) -> list[tuple[Problem, str]]:
    """Each problem with the input at which it can be fixed, if there is one."""
    sources = list(inputs_of(session.runs())) if problems else []
    settings = session.runs()[0].study.analysis.model.settings.model_fields
    located = []
    for problem in problems[:30]:
        key = problem.place.key
        matching = [
            source.id
            for source in sources
            if _concerns(problem, source)
            or problem.place == source.run.study.at(f"tables.{source.schema.name}")
        ]
        located.append(
            (problem, matching[0] if matching else "settings" * (key.split(".")[0] in settings))
        )
    return located
