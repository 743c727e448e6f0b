"""Running a study from Python."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from piscivore.models.arguments import to_study_value
from piscivore.models.interface import Context
from piscivore.numerics.pool import available_cores
from piscivore.report.results import write_results
from piscivore.study.cluster import connect_cluster
from piscivore.study.result import StudyResult, open_study, run_study
from piscivore.tables.frames import mark_as_result


class Result:
    """What a study gave, for all its scenarios.

    Attributes
    ----------
    tables : a data frame for each result table, by name, with a column `scenario`
    answer : the sentences that open the report
    ok : False if a part of the work or a check failed
    warnings : what failed, then what deserves a look
    save : `save(folder)` writes the results folder, as the command line does
    """

    def __init__(self, record: StudyResult) -> None:
        self._record = record
        self._tables = {name: mark_as_result(frame) for name, frame in record.tables.items()}

    def __repr__(self) -> str:
        return f"<piscivore.Result with tables {', '.join(self.tables)}: {self.answer}>"

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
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
    study: str | os.PathLike[str] | Mapping[str, Any],
    overrides: Mapping[str, Any] | None = None,
    *,
    draws: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Run every scenario of a study. Nothing is written until the result is saved.

    Parameters
    ----------
    study : a study file, its folder, an example's name, a file of FB4, EwE or Rpath, or a mapping
        with a study file's keys. Wherever a study names a table's file, it may give a data frame.
    overrides : values for dotted keys of the study, as with `--set`: `{"tables.diet": frame}`
    draws : how often to draw the study's uncertain inputs
    workers : the most cores to use; all by default
    scheduler : the address of a Dask scheduler that takes the work, or its scheduler file

    Returns
    -------
    A `Result`, whose tables hold every scenario.

    Raises
    ------
    InputError : with every problem that was found, each with its place

    Examples
    --------
    >>> import pandas as pd
    >>> tables = {
    ...     "runs": pd.DataFrame({"species": "walleye_huron", "first_day": 1, "last_day": 100,
    ...                           "start_weight_g": 500, "end_weight_g": [600, 700]}),
    ...     "temperature": pd.DataFrame({"temperature_c": [18]}),
    ...     "diet": pd.DataFrame({"prey": ["perch"], "share": [1]}),
    ...     "prey_energy": pd.DataFrame({"prey": ["perch"], "energy_density_j_per_g": [4500]}),
    ... }
    >>> run({"analysis": "energetics", "tables": tables}).tables["runs"]["p"].round(2).tolist()
    [0.34, 0.44]
    """
    if workers is not None and workers < 1:
        raise ValueError("workers must be at least 1")
    overrides = {**(overrides or {}), **({} if draws is None else {"draws": draws})}
    overrides = {key: to_study_value(value) for key, value in overrides.items()}
    given = to_study_value(study) if isinstance(study, Mapping) else os.fspath(study)
    opened = open_study(given, overrides)
    with connect_cluster(scheduler) as cluster:
        context = Context(workers or available_cores(), opened.config.seed, cluster=cluster)
        return Result(run_study(opened, context, overrides))
