"""Running a study from Python."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from piscivore.analyses.interface import Context
from piscivore.numerics.pool import available_cores
from piscivore.report.results import write_results
from piscivore.study.cluster import connected
from piscivore.study.record import Record, open_study, run_study


class Result:
    """What a study gave, for all its scenarios."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self._tables = {name: frame.copy(deep=False) for name, frame in record.tables.items()}

    def __repr__(self) -> str:
        return f"<piscivore.Result with tables {', '.join(self.tables)}: {self.answer}>"

    @property
    def tables(self) -> dict[str, Any]:
        """A pandas data frame for each result table, by name."""
        return self._tables

    @property
    def answer(self) -> str:
        """The sentences that open the report."""
        return self._record.summary.answer

    @property
    def ok(self) -> bool:
        """False if a part of the work or a check failed."""
        return self._record.ok

    @property
    def warnings(self) -> list[str]:
        """What failed, then what deserves a look."""
        return [*self._record.failures, *self._record.warnings]

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the results folder, as the command line does."""
        write_results(self._record, Path(folder))


def run(
    study: str | os.PathLike[str],
    overrides: Mapping[str, Any] | None = None,
    *,
    draws: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Run every scenario of a study. Nothing is written until the result is saved.

    Parameters
    ----------
    study : a study file, its folder, an example's name, or a file of FB4, EwE or Rpath
    overrides : values for dotted keys of the study file, as with `--set`
    draws : how often to draw the study's uncertain inputs
    workers : the most cores to use; all by default
    scheduler : the address of a Dask scheduler that takes the work, or its scheduler file

    Raises
    ------
    InputError : with every problem that was found, each with its place
    """
    if workers is not None and workers < 1:
        raise ValueError("workers must be at least 1")
    overrides = {**(overrides or {}), **({} if draws is None else {"draws": draws})}
    opened = open_study(os.fspath(study), overrides)
    with connected(scheduler) as cluster:
        context = Context(workers or available_cores(), opened.keys.seed, cluster=cluster)
        return Result(run_study(opened, context, overrides))
