"""Sets each computed figure beside the published one, and judges it."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import pandas as pd

from piscivore.errors import counted
from piscivore.models.interface import Context
from piscivore.validation.papers import Comparison, Paper, Tolerance, papers
from piscivore.validation.queries import Queries, RunFailedError


class Verdict(StrEnum):
    AGREES = "agrees"
    MISSES = "misses"
    NOT_REPRODUCED = "not reproduced"
    NOT_COMPUTED = "not computed"


@dataclass(frozen=True)
class ComparedFigure:
    item: str
    published: float
    computed: float
    tolerance: Tolerance

    @property
    def difference(self) -> float:
        return self.computed - self.published

    @property
    def allowed(self) -> float | None:
        """The largest difference that passes, if the tolerance sets one."""
        within, percent = self.tolerance.within, self.tolerance.percent
        if within is None and percent is None:
            return None
        return (within or 0) + (percent or 0) / 100 * abs(self.published)

    @property
    def tested(self) -> bool:
        return self.tolerance != Tolerance()

    @property
    def passes(self) -> bool:
        """Written so that a missing value fails."""
        limits = self.tolerance
        return (
            (self.allowed is None or abs(self.difference) <= self.allowed)
            and (limits.above is None or self.computed > limits.above)
            and (limits.below is None or self.computed < limits.below)
            and (not limits.same_sign or self.computed * self.published > 0)
        )


@dataclass(frozen=True)
class ComparisonResult:
    """A comparison's figures, computed or not.

    `fault` says why figures that should have been computed are missing. `left_out` says why none
    were attempted.
    """

    paper: Paper
    comparison: Comparison
    figures: list[ComparedFigure]
    fault: str = ""
    left_out: str = ""

    def verdict_on(self, figure: ComparedFigure) -> Verdict:
        if not self.left_out and (self.fault or not figure.passes):
            return Verdict.MISSES
        if self.comparison.not_reproduced:
            return Verdict.NOT_REPRODUCED
        if self.left_out:
            return Verdict.NOT_COMPUTED
        # A figure without any tolerance must not count as agreeing.
        return Verdict.AGREES if figure.tested else Verdict.MISSES

    @property
    def missed(self) -> list[ComparedFigure]:
        return [figure for figure in self.figures if self.verdict_on(figure) is Verdict.MISSES]

    @property
    def verdict(self) -> Verdict:
        return Verdict.MISSES if self.missed else self.verdict_on(self.figures[0])

    @property
    def reason(self) -> str:
        """Why the verdict is not that it agrees, where the numbers do not show it."""
        return self.fault or f"{self.comparison.not_reproduced} {self.left_out}".strip()

    @property
    def tuned(self) -> str:
        return " ".join(self.paper.tuned[name] for name in self.comparison.tuned)


def judge(comparison: Comparison, queries: Queries, as_test: bool = False) -> ComparisonResult:
    paper, stated = queries.paper, comparison.published
    by_item = stated if isinstance(stated, dict) else {"": stated}
    uncomputed = [_figure(comparison, {"item": item}) for item in by_item]
    reasons = [run.tests_only for run in paper.runs_behind(comparison.query) if not as_test]
    left_out = comparison.not_computed or next(filter(None, reasons), "")
    if left_out or not comparison.query:
        return ComparisonResult(paper, comparison, uncomputed, left_out=left_out)
    try:
        rows = queries.answer(comparison.query).to_dict("records")
    except RunFailedError as error:
        return ComparisonResult(paper, comparison, uncomputed, f"Its study failed. {error}")
    figures = [_figure(comparison, row) for row in rows]
    if not len(figures) == len({figure.item for figure in figures}) == comparison.size:
        count = counted(len(figures), "figure")
        fault = f"The results give {count}, expected {comparison.size}, each with its own name."
        return ComparisonResult(paper, comparison, figures or uncomputed, fault)
    return ComparisonResult(paper, comparison, figures)


def _figure(comparison: Comparison, row: Mapping[Hashable, Any]) -> ComparedFigure:
    cells = {str(name): value for name, value in row.items() if pd.notna(value)}
    item, stated = str(cells.pop("item", "")), comparison.published
    stated = stated.get(item) if isinstance(stated, dict) else stated
    published = cells.pop("published", math.nan if stated is None else stated)
    computed = cells.pop("computed", math.nan)
    usual = comparison.model_dump(include=set(Tolerance.model_fields))
    return ComparedFigure(item, float(published), float(computed), Tolerance(**usual | cells))


def judge_all(context: Context) -> list[ComparisonResult]:
    results = []
    for paper in papers():
        queries = Queries(paper, context)
        results += [judge(comparison, queries) for comparison in paper.comparisons]
    return results
