"""All that one browser tab has open. No two tabs share any of it."""

import threading
from dataclasses import dataclass, field
from pathlib import Path

from piscivore.analyses.interface import BASELINE
from piscivore.app import edits
from piscivore.app.draft import Draft
from piscivore.app.edits import Data
from piscivore.app.filters import Filters
from piscivore.app.finding import Found
from piscivore.app.uploads import Upload
from piscivore.app.work import Worker
from piscivore.errors import InputError, Place, Problem
from piscivore.models.interface import Context
from piscivore.models.wording import plain
from piscivore.study.memory import LruCache
from piscivore.study.record import check_study
from piscivore.study.runner import Runner
from piscivore.study.scenario_run import ScenarioRun, with_links

DRAWS = (200, 1000, 5000)  # on offer for bands, beside the study's own number
_NOT_INPUTS = ("scenarios", "sweeps", "draws")


@dataclass
class View:
    """What the user looks at. None of it is saved."""

    page: str = "results"
    scenario: str = BASELINE
    hidden: set[str] = field(default_factory=set)
    filters: Filters = field(default_factory=Filters)
    draws: int = 0  # none: no bands
    picks: dict[int, Data] = field(default_factory=dict)  # each lever's choice of rows
    subject: str = ""  # in the editor for any change
    input: str = ""
    into_baseline: bool = False  # edits of inputs, while the baseline is chosen


class Desk:
    """An open study, the view of it, and the work on it."""

    def __init__(self, draft: Draft) -> None:
        self.draft, self.view, self.worker = draft, View(draws=draft.study().keys.draws), Worker()
        self.notice = ""
        self.readings = 0  # how often the user asked for the files to be read again
        self._asked: object = None
        self._draws = 0
        self._read: tuple[object, list[ScenarioRun]] = (None, [])
        self._memory = LruCache()

    @property
    def changes(self) -> list[Data]:
        return edits.all_changes(self.draft.data, self.view.scenario)

    @property
    def is_kept(self) -> bool:
        """Whether edits go to a copy: a scenario's own description must not become untrue."""
        name = self.view.scenario
        before, now = (
            edits.scenarios(data).get(name, {}).get("description")
            for data in (self.draft.opened, self.draft.data)
        )
        return name == BASELINE or bool(now and now == before)

    @property
    def edits_baseline(self) -> bool:
        return self.view.scenario == BASELINE and self.view.into_baseline

    @property
    def draws_on_offer(self) -> list[int]:
        """Nothing, if no input is uncertain or the analysis has uncertainty of its own."""
        studies, own = [each.study for each in self.stages()], self.draft.data.get("draws")
        if own or (
            any(s.keys.uncertainty for s in studies) and not studies[0].analysis.model.stochastic
        ):
            return list(dict.fromkeys([own, *DRAWS] if own else DRAWS))
        return []

    def set_changes(self, changes: list[Data], gesture: object = None) -> None:
        if changes == self.changes:
            return
        data, name = self.draft.data, self.view.scenario
        if self.is_kept:
            data, name = edits.copied(data, name, on_top=True)
        self.draft.edit(edits.with_changes(data, name, changes), gesture and (name, gesture))
        if name != self.view.scenario:
            self.notice = f"You are changing a copy of {plain(self.view.scenario)}: {plain(name)}."
            self.view.scenario = name

    def stages(self) -> list[ScenarioRun]:
        """The chosen scenario's tables as they are read, then those of its linked studies."""
        whole = [each for each in self.changes if "table" in each and "column" not in each]
        data = {k: v for k, v in self.draft.data.items() if k not in _NOT_INPUTS}
        data["scenarios"] = {"chosen": {"changes": whole}}
        if (key := (self.draft.path, data)) != self._read[0]:
            runner = Runner(Context(), self._memory)
            record = check_study(self.draft.study(data), runner, uncertainty=False)
            top = record.stages["chosen" if record.stages["chosen"].tables else BASELINE]
            first: dict[Path, ScenarioRun] = {}
            for stage in with_links([top]):
                first.setdefault(stage.study.path, stage)
            self._read = key, list(first.values())
        return self._read[1]

    def refresh(self, again: bool = False) -> bool:
        """Run the scenarios on show. False if they are what was last run."""
        view, draft = self.view, self.draft
        if view.scenario not in edits.scenarios(draft.data):
            view.scenario = BASELINE
        view.hidden &= {*edits.scenarios(draft.data)} - {view.scenario, BASELINE}
        shown = edits.without(draft.data, *view.hidden)
        data = {key: value for key, value in shown.items() if key != "draws"}
        if again:
            self._read, self.readings = (None, []), self.readings + 1
        elif ((draft.path, data), view.draws) == (self._asked, self._draws):
            return False
        self._asked, self._draws = (draft.path, data), view.draws
        with_draws = draft.study(data | {"draws": view.draws}) if view.draws else None
        self.worker.start(draft.study(data), with_draws)
        return True

    def cancel(self) -> None:
        """Once the plain results are there, only the draws are left to cancel."""
        (job := self.worker.job).stop()
        if job.stopped and job.shown:
            self.view.draws = self._draws = 0
            self.notice = "The draws were cancelled. Ask again, and they go on where they stopped."


@dataclass
class Tab:
    home: Path  # where the user's studies are looked for and saved
    scratch: Path
    open_desk: Desk | None = None
    at_start: bool = True
    upload: Upload | None = None
    offered: list[Found] = field(default_factory=list)  # in the upload, to choose from
    problems: tuple[Problem, ...] = ()  # with the last action
    lock: threading.Lock = field(default_factory=threading.Lock)

    @property
    def desk(self) -> Desk:
        if self.open_desk is None:
            raise InputError.at(Place("This tab"), "has no study open.")
        return self.open_desk

    @property
    def has_unsaved_work(self) -> bool:
        return self.open_desk is not None and self.open_desk.draft.changed

    def open(self, draft: Draft) -> None:
        self.close()
        self.open_desk, self.at_start, self.offered = Desk(draft), False, []

    def close(self) -> None:
        if self.open_desk:
            self.open_desk.worker.job.stop()
