"""What the user can do to an open study. Each action takes the fields of the form that asked."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from piscivore.analyses.interface import BASELINE
from piscivore.app import controls, edits, inputs, saving
from piscivore.app.editor import change_from, subjects
from piscivore.app.fields import parse_value
from piscivore.app.filters import Filters
from piscivore.app.sheets import file_from
from piscivore.app.tab import Session, Tab
from piscivore.errors import InputError, Place, quoted
from piscivore.models.validation import validate_settings
from piscivore.study.config import File, StudyConfig
from piscivore.study.document import value_at
from piscivore.study.sources import file_and_sheet

Form = Mapping[str, Any]
Action = Callable[[Tab, Form], None]
ACTIONS: dict[str, Action] = {}


def action(work: Action) -> Action:
    ACTIONS[work.__name__] = work
    return work


@action
def show_page(tab: Tab, form: Form) -> None:
    tab.session.view.page, tab.at_start = form["page"], False
    tab.session.view.input = form.get("input", tab.session.view.input)


@action
def choose_scenario(tab: Tab, form: Form) -> None:
    tab.session.view.scenario, tab.session.view.lever_rows = form["scenario"], {}


@action
def show_scenario(tab: Tab, form: Form) -> None:
    view = tab.session.view
    view.hidden = view.hidden - {form["name"]} if form.get("on") else view.hidden | {form["name"]}
    if view.scenario in view.hidden:
        view.scenario = BASELINE


@action
def copy_scenario(tab: Tab, form: Form) -> None:
    session = tab.session
    data, session.view.scenario = edits.copy_scenario(
        session.draft.data, session.view.scenario, session.edits_go_to_copy
    )
    session.draft.edit(data)


@action
def name_scenario(tab: Tab, form: Form) -> None:
    session = tab.session
    data, name = session.draft.data, session.view.scenario
    if form.get("field") == "description":
        data = edits.describe_scenario(data, name, form["description"].strip())
    elif name != BASELINE:
        data, name = edits.rename_scenario(data, name, form["name"])
    session.draft.edit(data)
    session.view.scenario = name


@action
def delete_scenario(tab: Tab, form: Form) -> None:
    draft, name = tab.session.draft, tab.session.view.scenario
    if name == BASELINE:
        return
    rest = edits.remove_scenarios(draft.data, name)
    if lost := [sweep for sweep in draft.data.get("sweeps", ()) if sweep not in rest["sweeps"]]:
        message = f"the sweep {quoted(lost[0])} is based on this scenario. You can hide it instead."
        raise InputError.at(Place("Delete"), message)
    draft.edit(rest)


@action
def move_lever(tab: Tab, form: Form) -> None:
    controls.move(tab.session, int(form["lever"]), form)


@action
def choose_subject(tab: Tab, form: Form) -> None:
    tab.session.view.subject = form["subject"]


@action
def add_change(tab: Tab, form: Form) -> None:
    session = tab.session
    subject = {subject.id: subject for subject in subjects(session.runs())}[session.view.subject]
    session.set_changes(edits.add_change(session.changes, change_from(subject, form)))


@action
def remove_change(tab: Tab, form: Form) -> None:
    changes = enumerate(tab.session.changes)
    tab.session.set_changes([change for index, change in changes if index != int(form["at"])])


@action
def restore_key(tab: Tab, form: Form) -> None:
    draft = tab.session.draft
    draft.edit(edits.with_key(draft.data, form["key"], value_at(draft.original, form["key"])))


@action
def undo(tab: Tab, form: Form) -> None:
    tab.session.draft.undo()
    tab.session.view.lever_rows = {}


@action
def filter_figures(tab: Tab, form: Form) -> None:
    first, last = (int(form[end]) if form.get(end) else None for end in ("first", "last"))
    if first is not None and last is not None and first > last:
        first = last = first if form.get("field") == "first" else last
    tab.session.view.filters = Filters(form.get("predator", ""), form.get("prey", ""), first, last)


@action
def show_details(tab: Tab, form: Form) -> None:
    tab.session.view.details_open = bool(form.get("on"))


@action
def show_bands(tab: Tab, form: Form) -> None:
    offered = tab.session.draws_on_offer
    tab.session.view.draws = int(form.get("draws") or offered[0]) if form.get("on") else 0


@action
def cancel(tab: Tab, form: Form) -> None:
    tab.session.cancel()


@action
def run_again(tab: Tab, form: Form) -> None:
    tab.session.refresh(again=True)


@action
def choose_target(tab: Tab, form: Form) -> None:
    tab.session.view.into_baseline = form["target"] == BASELINE


@action
def set_setting(tab: Tab, form: Form) -> None:
    session, key, value = tab.session, form["key"], parse_value(form["value"])
    if key.partition(".")[0] in StudyConfig.model_fields:
        raise InputError.at(Place("Settings"), f"{quoted(key)} is not a setting.")
    if session.edits_baseline:
        session.draft.edit(edits.with_key(session.draft.data, key, value))
    else:
        others = [
            change
            for change in session.changes
            if "study" in change or change.get("setting") != key
        ]
        same = value is None or value == value_at(session.draft.data, key)
        session.set_changes(others if same else [*others, {"setting": key, "to": value}])


@action
def apply_cells(tab: Tab, form: Form) -> None:
    given = _table(tab.session)
    inputs.replace_source(tab.session, given, file_from(tab.session, given, form["cells"]))


@action
def set_reading(tab: Tab, form: Form) -> None:
    session, given = tab.session, _table(tab.session)
    if isinstance(given.source, File):
        top = session.runs()[0].study
        source = inputs.relative_file(top, given.source, given.owner, session)
        name = file_and_sheet(source, session.draft.study())[0]
        keys = {key: form.get(key, "") for key in ("date_order", "decimal")}
        keys["file"] = f"{name}#{form['sheet']}" if form.get("sheet") else name
        inputs.replace_source(
            session, given, validate_settings(File, source.model_dump() | keys, Place(name))
        )


@action
def save(tab: Tab, form: Form) -> None:
    saving.save(tab.session.draft, form["name"].strip(), tab.home)
    tab.session.notice = f"Saved as {tab.session.draft.path}"


def replace_table(tab: Tab, name: str, file: Path) -> None:
    session, given = tab.session, _table(tab.session)
    stem, dot, suffix = name.rpartition(".")
    kept = session.draft.add_table(file.read_bytes(), *((stem, suffix) if dot else (name, "csv")))
    inputs.replace_source(session, given, File(file=kept))


def _table(session: Session) -> inputs.InputSource:
    if (given := inputs.chosen_input(session)) is None:
        raise InputError.at(Place("Inputs"), "choose a table first.")
    return given
