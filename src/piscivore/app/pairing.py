"""Sets the chosen scenario beside each figure that a report draws for the baseline alone."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import pandas as pd

from piscivore.analyses.interface import BASELINE, Chart, LazyDetails, Listing, Summary
from piscivore.models.wording import plain
from piscivore.study.result import StudyResult
from piscivore.study.stacking import results_of

Item = Chart | Listing

_SHARE_AXES = ("lines", "areas", "points", "bars", "stacked bars")


class PairedReport(NamedTuple):
    """The parts of a report, with the chosen scenario's figures beside the baseline's."""

    figure: list[Item]
    headline: list[Item]
    details: Sequence[Item]  # built when first used
    answer: str  # the scenario's own, if the report's speaks only of the baseline


def pair_with_baseline(result: StudyResult, scenario: str) -> PairedReport:
    summary, summaries = result.summary, dict[str, Summary]()
    to_pair = scenario != BASELINE and scenario in result.outcomes

    def alone(name: str) -> Summary:
        """The report of a study whose baseline this scenario is."""
        if name not in summaries:
            solutions = {BASELINE: (result.runs[name].settings, result.outcomes[name])}
            analysis = result.study.analysis
            summaries[name] = analysis.summarise(results_of(analysis, solutions, {}))
        return summaries[name]

    def beside(item: Item) -> list[Item]:
        if not to_pair or _mentions(item, scenario):
            return [item]
        counterpart = _counterpart(item, alone(scenario))
        if (
            counterpart is None
            or _same(item, counterpart)
            or not _same(item, _counterpart(item, alone(BASELINE)))
        ):
            return [item]
        return _pair(item, counterpart, plain(scenario))

    def each_beside(items: Iterable[Item]) -> Iterator[Item]:
        return chain.from_iterable(map(beside, items))

    figure, headline = list(each_beside(filter(None, [summary.figure]))), beside(summary.headline)
    # A report that compares scenarios throughout need not be made again for each alone.
    compares = not summaries and plain(scenario) in summary.answer
    only_of_baseline = to_pair and not compares and alone(BASELINE).answer == summary.answer
    return PairedReport(
        figure,
        headline,
        LazyDetails(lambda: each_beside(summary.details)),
        alone(scenario).answer if only_of_baseline else "",
    )


def _counterpart(item: Item, summary: Summary) -> Item | None:
    same_title = (each for each in _items(summary) if each.title == item.title)
    return next((each for each in same_title if type(each) is type(item)), None)


def _items(summary: Summary) -> Iterator[Item]:
    if summary.figure:
        yield summary.figure
    yield summary.headline
    yield from summary.details


def _mentions(item: Item, scenario: str) -> bool:
    words = item.data.select_dtypes(exclude="number")
    labels = {*item.data.columns, *(name for each in words for name in words[each].unique())}
    return bool({scenario, plain(scenario)} & labels)


def _same(item: Item, other: Item | None) -> bool:
    """Whether `item` has the data of `other`, apart from columns that draws added."""
    return (
        other is not None
        and {*other.data.columns} <= {*item.data.columns}
        and item.data[other.data.columns].to_csv(index=False) == other.data.to_csv(index=False)
    )


def _pair(base: Item, other: Item, name: str) -> list[Item]:
    """Two panels of one figure where they can be, and else one item after the other."""
    title, caption = (
        _reword_for(base.title, "each scenario"),
        _reword_for(base.caption, "each scenario"),
    )
    if (
        isinstance(base, Chart)
        and isinstance(other, Chart)
        and base.kind in _SHARE_AXES
        and (base.x_label, base.y_label) == (other.x_label, other.y_label)
        and caption == _reword_for(other.caption, "each scenario")
        and not {"panel", "low"} & {*base.data.columns, *other.data.columns}
    ):
        both = [base.data.assign(panel=BASELINE), other.data.assign(panel=name)]
        data = pd.concat(both, ignore_index=True)
        return [replace(base, title=title, data=data, caption=caption)]
    return [
        replace(base, title=f"{base.title}: {BASELINE}"),
        replace(
            other,
            title=f"{_reword_for(other.title, name)}: {name}",
            caption=_reword_for(other.caption, name),
        ),
    ]


def _reword_for(text: str, name: str) -> str:
    return text.replace(f"In the {BASELINE}.", "").replace(f"the {BASELINE}", name).strip()
