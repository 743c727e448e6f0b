"""A tab's state as HTML. The templates escape every name, and reuse the report's parts."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment

from piscivore.analyses.interface import BASELINE
from piscivore.app import controls, edits, finding
from piscivore.app.editor import subjects
from piscivore.app.fields import settings_of, unit_of
from piscivore.app.filters import Filters, Shown
from piscivore.app.inputs import Input, chosen_input, inputs_of
from piscivore.app.saving import toml_text
from piscivore.app.tab import Desk, Tab
from piscivore.errors import InputError, Problem
from piscivore.report.page import templates
from piscivore.study.changes import in_words
from piscivore.study.document import value_at
from piscivore.study.keys import Change
from piscivore.version import __version__

HERE = Path(__file__).parent
PAGES = {"results": "Results", "inputs": "Inputs", "about": "Checks and sources"}


@cache
def _templates() -> Environment:
    found = templates(HERE / "templates")
    found.filters |= {"toml": toml_text, "unit": unit_of}
    found.globals |= {"baseline": BASELINE, "version": __version__}
    return found


def page_of(tab: Tab) -> dict[str, Any]:
    """What the browser needs in order to show a tab."""
    desk = tab.open_desk
    # Read before the page is made, so that a job that ends meanwhile is asked for again.
    running = bool(desk and desk.worker.job.running)
    if desk is None or tab.at_start:
        title, html = "piscivore", _start(tab)
    else:
        title, html = f"{'• ' * desk.draft.changed}{_title(desk)}", _study(tab, desk, running)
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


def _title(desk: Desk) -> str:
    return str(desk.draft.data.get("title") or desk.draft.name)


def _start(tab: Tab) -> str:
    return _render(
        "start.html",
        tab=tab,
        open_title=_title(tab.open_desk) if tab.open_desk else "",
        examples=finding.examples(),
        pictures={path.stem for path in (HERE / "pictures").glob("*.webp")},
        own=finding.own_studies(tab.home),
    )


def _study(tab: Tab, desk: Desk, running: bool) -> str:
    draft, view, job = desk.draft, desk.view, desk.worker.job
    shown = job.shown or desk.worker.latest
    values: dict[str, Any] = {
        "tab": tab,
        "desk": desk,
        "draft": draft,
        "view": view,
        "job": job,
        "running": running,
        "shown": shown,
        "title": _title(desk),
        "pages": PAGES,
        "scenarios": edits.scenarios(draft.data),
        "changes": [(_label(desk, each), Change.model_validate(each)) for each in desk.changes],
        "baseline_edits": edits.baseline_edits(draft.opened, draft.data),
        "problems": _with_tables(desk, job.problems),
        "stages": desk.stages(),
    }
    if view.page == "inputs":
        return _render("inputs.html", **values, **_inputs(desk))
    if view.page == "about":
        return _render("about.html", **values)
    known = list(subjects(desk.stages()))
    return _render(
        "results.html",
        **values,
        positions=controls.positions(desk),
        subjects=known,
        subject=next((each for each in known if each.id == view.subject), None),
        **(_figures(shown, view.filters, view.scenario) if shown else {}),
    )


def _label(desk: Desk, change: edits.Data) -> str:
    return next((each.label for each in controls.levers_of(desk) if each.produces(change)), "")


def _figures(shown: Shown, filters: Filters, scenario: str) -> dict[str, str]:
    if (key := (filters, scenario)) not in shown.html:
        found = shown.narrowed(filters, scenario)
        parts = {"lead": [*found.figure, *found.headline], "details": found.details}
        html = {id: _render("figures.html", id=id, items=items) for id, items in parts.items()}
        shown.html = {key: html | {"own_answer": found.answer}}
    return shown.html[key]


def _inputs(desk: Desk) -> dict[str, Any]:
    given, job, top = chosen_input(desk), desk.worker.job, desk.stages()[0]
    values: dict[str, Any] = {"inputs": list(inputs_of(desk.stages())), "given": given}
    if given is None:
        own = [each for each in desk.changes if "setting" in each and "study" not in each]
        return values | {
            "settings": [
                (each, _setting(desk, each.key, own), _other_changes(each.key, own))
                for each in settings_of(top.study.analysis.model.settings)
            ]
        }
    findings = job.shown.record.findings if job.shown else None
    doubts = [*findings.failures, *findings.warnings] if findings else []
    sheets, linked = [], given.stage.study.place.file if given.stage is not top else None
    with suppress(InputError):
        if given.file and given.file[0].suffix.lower() in finding.WORKBOOKS:
            sheets = finding.sheets_in(given.file[0])
    # What a link gives can be shown only once it has run, and anew after every run.
    ran = given.source is not None and _file(given) is None and id(job.shown)
    state = (given.id, given.source, given.owner.path, ran, desk.readings)
    return values | {
        "marks": [
            {"rows": each.place.rows, "column": each.place.column, "kind": kind, "text": str(each)}
            for kind, found in (("error", job.problems), ("warning", doubts))
            for each in found
            if _concerns(each, given)
        ],
        "sheets": sheets,
        "file": _file(given),
        "key": hashlib.sha256(repr(state).encode()).hexdigest(),
        "on_top": [
            Change.model_validate(each)
            for each in desk.changes
            if (each.get("study"), each.get("table")) == (linked, given.schema.name)
            and "column" in each
        ],
    }


def _setting(desk: Desk, key: str, changes: list[edits.Data]) -> Any:
    given = [each["to"] for each in changes if each["setting"] == key and "to" in each]
    return given[-1] if given else value_at(desk.draft.data, key)


def _other_changes(key: str, changes: list[edits.Data]) -> list[str]:
    """Those that the setting's own field cannot show."""
    return [
        in_words(Change.model_validate(each))
        for each in changes
        if f"{each['setting']}.".startswith(f"{key}.") or key.startswith(f"{each['setting']}.")
        if each["setting"] != key or "to" not in each
    ]


def _file(given: Input) -> Any:
    with suppress(InputError):
        return given.file and given.file[1]
    return None


def _concerns(problem: Problem, given: Input) -> bool:
    place = _file(given)
    if not place or problem.place.file != place.file:
        return False
    return not place.sheet or problem.place.sheet.casefold() in ("", place.sheet.casefold())


def _with_tables(desk: Desk, problems: Sequence[Problem]) -> list[tuple[Problem, str]]:
    """Each problem with the input at which it can be fixed, if there is one."""
    known = list(inputs_of(desk.stages())) if problems else []
    settings = desk.stages()[0].study.analysis.model.settings.model_fields
    found = []
    for problem in problems[:30]:
        key = problem.place.key
        at = [
            each.id
            for each in known
            if _concerns(problem, each)
            or problem.place == each.stage.study.at(f"tables.{each.schema.name}")
        ]
        found.append((problem, at[0] if at else "settings" * (key.split(".")[0] in settings)))
    return found
