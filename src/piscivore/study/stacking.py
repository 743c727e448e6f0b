"""Puts the scenarios' tables one below the other."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pandas as pd

from piscivore.analyses.interface import Analysis, Results
from piscivore.models.interface import Outcome


class StackedTables(Mapping[str, pd.DataFrame]):
    """The scenarios' tables, stacked under a `scenario` column when each is first requested."""

    def __init__(
        self, scenarios: Mapping[str, Mapping[str, pd.DataFrame]], order: Iterable[str]
    ) -> None:
        self._scenarios, self._stacked = scenarios, dict[str, pd.DataFrame]()
        self._names = [
            name for name in order if any(name in tables for tables in scenarios.values())
        ]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._names:
            raise KeyError(name)
        if name not in self._stacked:
            parts = {key: tables[name] for key, tables in self._scenarios.items() if name in tables}
            frames = list(parts.values())
            frame = pd.concat(frames, ignore_index=True) if len(frames) > 1 else frames[0][:]
            labels = pd.array(list(parts), "str").repeat([len(frame) for frame in frames])
            frame.insert(0, "scenario", pd.Series(labels, frame.index))
            self._stacked[name] = frame
        return self._stacked[name]


def results_of(
    analysis: Analysis[Any],
    scenarios: Mapping[str, tuple[Any, Outcome]],
    bases: Mapping[str, str],
) -> Results[Any]:
    """Stack the results of `scenarios`, which gives each one's settings and outcome."""
    tables = {name: outcome.tables for name, (_, outcome) in scenarios.items()}
    figure_data = {name: outcome.figure_data for name, (_, outcome) in scenarios.items()}
    return Results(
        {name: settings for name, (settings, _) in scenarios.items()},
        StackedTables(tables, analysis.model.results),
        StackedTables(
            figure_data, dict.fromkeys(name for tables in figure_data.values() for name in tables)
        ),
        bases,
        tables,
    )
