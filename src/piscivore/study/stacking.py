"""Puts the scenarios' tables one below the other."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pandas as pd

from piscivore.analyses.interface import Analysis, Results
from piscivore.models.interface import Outcome


class Stacked(Mapping[str, pd.DataFrame]):
    """Each table with a `scenario` column. It is put together when it is first asked for."""

    def __init__(
        self, scenarios: Mapping[str, Mapping[str, pd.DataFrame]], order: Iterable[str]
    ) -> None:
        self._scenarios, self._made = scenarios, dict[str, pd.DataFrame]()
        self._names = [name for name in order if any(name in own for own in scenarios.values())]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._names:
            raise KeyError(name)
        if name not in self._made:
            parts = {key: own[name] for key, own in self._scenarios.items() if name in own}
            frames = list(parts.values())
            frame = pd.concat(frames, ignore_index=True) if len(frames) > 1 else frames[0][:]
            labels = pd.array(list(parts), "str").repeat([len(each) for each in frames])
            frame.insert(0, "scenario", labels)
            self._made[name] = frame
        return self._made[name]


def results_of(
    analysis: Analysis[Any],
    scenarios: Mapping[str, tuple[Any, Outcome]],
    bases: Mapping[str, str],
) -> Results[Any]:
    """`scenarios` have their settings and their outcome."""
    drawn = {name: outcome.figure_data for name, (_, outcome) in scenarios.items()}
    return Results(
        {name: settings for name, (settings, _) in scenarios.items()},
        Stacked(
            {name: outcome.tables for name, (_, outcome) in scenarios.items()},
            analysis.model.results,
        ),
        Stacked(drawn, dict.fromkeys(name for own in drawn.values() for name in own)),
        bases,
    )
