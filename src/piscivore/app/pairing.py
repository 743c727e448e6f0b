"""Sets the chosen scenario beside each figure that a report draws for the baseline alone."""

from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from piscivore.analyses.interface import BASELINE, Chart, Listing, Summary
from piscivore.models.wording import plain
from piscivore.study.record import StudyResult
from piscivore.study.stacking import results_of

Item = Chart | Listing

_SHARE_AXES = ("lines", "areas", "points", "bars", "stacked bars")


class Paired(NamedTuple):
    """The parts of a report, each with any pairs."""

    figure: list[Item]
    headline: list[Item]
    details: list[Item]
    answer: str  # the scenario's own, if the report's speaks only of the baseline


def paired(record: StudyResult, scenario: str) -> Paired:
    summary, summaries = record.summary, dict[str, Summary]()

    def alone(name: str) -> Summary:
        """The report of a study whose baseline this scenario is."""
        if name not in summaries:
            solved = {BASELINE: (record.stages[name].settings, record.outcomes[name])}
            analysis = record.study.analysis
            summaries[name] = analysis.summarise(results_of(analysis, solved, {}))
        return summaries[name]

    def beside(item: Item) -> list[Item]:
        if scenario == BASELINE or scenario not in record.outcomes or _names(item, scenario):
            return [item]
        own = _like(item, alone(scenario))
        if own is None or _same(item, own) or not _same(item, _like(item, alone(BASELINE))):
            return [item]
        return _pair(item, own, plain(scenario))

    figure, headline, details = (
        [each for item in part for each in beside(item)] for part in _parts(summary)
    )
    unheard = BASELINE in summaries and alone(BASELINE).answer == summary.answer
    return Paired(figure, headline, details, alone(scenario).answer if unheard else "")


def _like(item: Item, summary: Summary) -> Item | None:
    found = (each for part in _parts(summary) for each in part if each.title == item.title)
    return next((each for each in found if type(each) is type(item)), None)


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
