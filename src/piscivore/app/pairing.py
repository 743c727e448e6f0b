"""Sets the chosen scenario beside each figure that a report draws for the baseline alone."""

from dataclasses import replace
from functools import cache

import pandas as pd

from piscivore.analyses.interface import BASELINE, Chart, Listing, Summary
from piscivore.analyses.wording import plain
from piscivore.study.record import Record
from piscivore.study.stacking import results_of

Item = Chart | Listing

_SHARE_AXES = ("lines", "areas", "points", "bars", "stacked bars")


def paired(record: Record, scenario: str) -> list[list[Item]]:
    """The report's first figure, its headline table and its details, each with any pairs."""

    @cache
    def alone(name: str) -> dict[str, Item]:
        """The report of a study whose baseline this scenario is."""
        solved = {BASELINE: (record.stages[name].settings, record.outcomes[name])}
        summary = record.study.analysis.summarise(results_of(record.study.analysis, solved, {}))
        return {item.title: item for part in _parts(summary) for item in part}

    def beside(item: Item) -> list[Item]:
        if scenario == BASELINE or scenario not in record.outcomes or _names(item, scenario):
            return [item]
        own = alone(scenario).get(item.title)
        if own is None or _same(item, own) or not _same(item, alone(BASELINE).get(item.title)):
            return [item]
        return _pair(item, own, plain(scenario))

    return [[each for item in part for each in beside(item)] for part in _parts(record.summary)]


def _parts(summary: Summary) -> list[list[Item]]:
    return [[summary.figure] if summary.figure else [], [summary.headline], [*summary.details]]


def _names(item: Item, scenario: str) -> bool:
    words = item.data.select_dtypes(exclude="number")
    found = {*item.data.columns, *(name for each in words for name in words[each].unique())}
    return bool({scenario, plain(scenario)} & found)


def _same(item: Item, other: Item | None) -> bool:
    """Draws add columns to an item, and change none."""
    return (
        other is not None
        and {*other.data.columns} <= {*item.data.columns}
        and item.data[other.data.columns].to_csv(index=False) == other.data.to_csv(index=False)
    )


def _pair(base: Item, own: Item, name: str) -> list[Item]:
    """Two panels of one figure where they can be, and else one item after the other."""
    title, caption = _about(base.title, "each scenario"), _about(base.caption, "each scenario")
    if (
        isinstance(base, Chart)
        and isinstance(own, Chart)
        and base.kind in _SHARE_AXES
        and (base.x_label, base.y_label) == (own.x_label, own.y_label)
        and caption == _about(own.caption, "each scenario")
        and not {"panel", "low"} & {*base.data.columns, *own.data.columns}
    ):
        both = [base.data.assign(panel=BASELINE), own.data.assign(panel=name)]
        data = pd.concat(both, ignore_index=True)
        return [replace(base, title=title, data=data, caption=caption)]
    return [
        replace(base, title=f"{base.title}: {BASELINE}"),
        replace(own, title=f"{_about(own.title, name)}: {name}", caption=_about(own.caption, name)),
    ]


def _about(text: str, name: str) -> str:
    return text.replace(f"In the {BASELINE}.", "").replace(f"the {BASELINE}", name).strip()
