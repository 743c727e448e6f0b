"""What the user can do on the start page: open an example, a study on disk, or an upload."""

from pathlib import Path

from piscivore.app import discovery
from piscivore.app.actions import Form, action
from piscivore.app.draft import new_folder, open_draft
from piscivore.app.tab import Tab
from piscivore.app.uploads import Upload
from piscivore.errors import InputError, Place
from piscivore.examples import example_folders
from piscivore.study.study import locate
from piscivore.tables.files import found_in


@action
def show_start(tab: Tab, form: Form) -> None:
    tab.at_start, tab.offered = True, []


@action
def dismiss(tab: Tab, form: Form) -> None:
    """Does nothing itself: every action clears the messages of the one before."""


@action
def open_example(tab: Tab, form: Form) -> None:
    tab.open(open_draft((example_folders()[form["name"]] / "study.toml").resolve(), tab.scratch))


@action
def open_path(tab: Tab, form: Form) -> None:
    # Windows puts quotation marks around a copied path.
    _open(tab, locate(form["name"].strip().strip('"'), tab.home, Place("Open")), None)


@action
def begin_upload(tab: Tab, form: Form) -> None:
    tab.upload, tab.offered = Upload(new_folder(tab.scratch)), []


def add_to_upload(tab: Tab, name: str, file: Path) -> None:
    try:
        _upload(tab).add(name, file)
    except InputError:
        tab.upload = None
        raise


@action
def open_upload(tab: Tab, form: Form) -> None:
    folder = _upload(tab).folder
    names = [form["name"]] if "name" in form else []
    if not names:
        tab.offered = discovery.studies_in_upload(folder)
        names = [each.name for each in tab.offered]
    if len(names) == 1:
        tab.offered = tab.offered if "name" in form else []
        path = found_in(folder, names[0])
        is_book = path.suffix.lower() in discovery.WORKBOOKS
        _open(tab, discovery.write_study_for(path) if is_book else path, folder)
        if is_book:
            _ask_for_settings(tab)


@action
def choose_from_model(tab: Tab, form: Form) -> None:
    if model := tab.session.draft.model:
        choice = {kind: int(form.get(kind, 0)) for kind in model.offered}
        tab.open(open_draft(model.path, tab.scratch, choice=choice))


def _open(tab: Tab, path: Path, upload: Path | None) -> None:
    if path.suffix.lower() in discovery.WORKBOOKS and upload is None:
        raise InputError.at(Place(path.name), "is a workbook. Upload it in the web app instead.")
    tab.open(open_draft(path, tab.scratch, upload))
    # Until the baseline can be run, there is nothing to compare a scenario with.
    tab.session.view.into_baseline = bool(tab.session.runs()[0].findings.errors)


def _ask_for_settings(tab: Tab) -> None:
    """A workbook holds only tables."""
    if tab.session.runs()[0].settings is None:
        tab.session.view.page, tab.session.view.input = "inputs", "settings"
        unused = tab.session.runs()[0].study.config.notes
        advice = ["A sheet is read if it is named after its table."] * bool(unused)
        ask = "Fill in the settings that the analysis needs."
        tab.session.notice = " ".join([*(unused or ["The sheets are read."]), *advice, ask])


def _upload(tab: Tab) -> Upload:
    if tab.upload is None:
        raise InputError.at(Place("The upload"), "did not arrive whole. Try again.")
    return tab.upload
