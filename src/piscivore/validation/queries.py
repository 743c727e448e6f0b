"""Answers a paper's queries, and runs each of its studies once, when it is first needed."""

import logging
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from piscivore.errors import InputError
from piscivore.examples import example_folders
from piscivore.models.interface import Context
from piscivore.study.result import run_study
from piscivore.study.study import Study, load_study
from piscivore.tables.writer import write_csv
from piscivore.validation.functions import FUNCTIONS, PLANNED_TABLES
from piscivore.validation.papers import TABLE_NAME, Paper, Run

_log = logging.getLogger(__name__)


class RunFailedError(Exception):
    """A study gave no results that can be trusted."""


class Queries:
    def __init__(self, paper: Paper, context: Context) -> None:
        self.paper, self._context = paper, context
        self._results: dict[str, dict[str, pd.DataFrame] | RunFailedError] = {}

    def answer(self, query: str, inputs: Path | None = None) -> pd.DataFrame:
        with closing(sqlite3.connect(":memory:")) as database:
            for name, function in FUNCTIONS.items():
                database.create_function(name, -1, function)
            for source, table in dict.fromkeys(TABLE_NAME.findall(query)):
                frame = self._table(source, table, inputs)
                frame.to_sql(f"{source}__{table}", database, index=False)
            flat = TABLE_NAME.sub(lambda found: found[0].replace(".", "__"), query)
            return pd.read_sql_query(flat, database)

    def _table(self, source: str, table: str, inputs: Path | None) -> pd.DataFrame:
        if folder := {"printed": self.paper.folder, "input": inputs}.get(source):
            return pd.read_csv(folder / f"{table}.csv")
        run = self.paper.runs[source]
        if table in PLANNED_TABLES:
            return PLANNED_TABLES[table](load_study(_study_file(run), run.example, run.set))
        if source not in self._results:
            due = sum(not run.tests_only for run in self.paper.runs.values())
            place = f"{self.paper.name}, study {len(self._results) + 1} of {due}"
            _log.info("%s: running %s", place, run.example or "one made of its tables")
            self._results[source] = self._run_tables(run)
        if isinstance(result := self._results[source], RunFailedError):
            raise result
        return result[table]

    def _run_tables(self, run: Run) -> dict[str, pd.DataFrame] | RunFailedError:
        with TemporaryDirectory() as scratch:
            try:
                study = self._study(run, Path(scratch))
                result = run_study(study, replace(self._context, seed=study.config.seed), run.set)
            except InputError as error:
                return RunFailedError(str(error))
        return result.tables if result.ok else RunFailedError(" ".join(result.failures))

    def _study(self, run: Run, scratch: Path) -> Study:
        path, overrides = scratch / "study.toml", dict(run.set)
        path.touch()
        path = _study_file(run) if run.example else path
        for name, query in run.tables.items():
            write_csv(self.answer(query, path.parent), scratch / f"{name}.csv")
            overrides[f"tables.{name}"] = {"file": str(scratch / f"{name}.csv")}
        study = load_study(path, run.example or path.name, overrides)
        names = study.config.scenarios if run.scenarios is None else run.scenarios
        needed = {"scenarios": {name: study.config.scenarios[name] for name in names}, "sweeps": {}}
        return replace(study, config=study.config.model_copy(update=needed))


def _study_file(run: Run) -> Path:
    """Always the bundled one, though a working folder may hold an edited copy of that name."""
    example, _, file = run.example.partition("/")
    return example_folders()[example] / (file or "study.toml")
