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
class Figure:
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
class Judged:
    """`fault` says why figures that were due are missing. `left_out` says why none were due."""

    paper: Paper
    comparison: Comparison
    figures: list[Figure]
    fault: str = ""
    left_out: str = ""

    def verdict_on(self, figure: Figure) -> Verdict:
        if not self.left_out and (self.fault or not figure.passes):
            return Verdict.MISSES
        if self.comparison.not_reproduced:
            return Verdict.NOT_REPRODUCED
        if self.left_out:
            return Verdict.NOT_COMPUTED
        # A figure that is held to nothing must not pass for one that agrees.
        return Verdict.AGREES if figure.tested else Verdict.MISSES

    @property
    def missed(self) -> list[Figure]:
        return [each for each in self.figures if self.verdict_on(each) is Verdict.MISSES]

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


def judge(comparison: Comparison, queries: Queries, as_test: bool = False) -> Judged:
    paper, stated = queries.paper, comparison.published
    by_item = stated if isinstance(stated, dict) else {"": stated}
    uncomputed = [_figure(comparison, {"item": item}) for item in by_item]
    excuses = [run.tests_only for run in paper.runs_behind(comparison.query) if not as_test]
    left_out = comparison.not_computed or next(filter(None, excuses), "")
    if left_out or not comparison.query:
        return Judged(paper, comparison, uncomputed, left_out=left_out)
    try:
        rows = queries.answer(comparison.query).to_dict("records")
    except RunFailedError as error:
        return Judged(paper, comparison, uncomputed, f"Its study failed. {error}")
    figures = [_figure(comparison, row) for row in rows]
    if not len(figures) == len({each.item for each in figures}) == comparison.size:
        found = counted(len(figures), "figure")
        fault = f"The results give {found}, expected {comparison.size}, each with its own name."
        return Judged(paper, comparison, figures or uncomputed, fault)
    return Judged(paper, comparison, figures)


def _figure(comparison: Comparison, row: Mapping[Hashable, Any]) -> Figure:
    cells = {str(name): value for name, value in row.items() if pd.notna(value)}
    item, stated = str(cells.pop("item", "")), comparison.published
    stated = stated.get(item) if isinstance(stated, dict) else stated
    published = cells.pop("published", math.nan if stated is None else stated)
    computed = cells.pop("computed", math.nan)
    usual = comparison.model_dump(include=set(Tolerance.model_fields))
    return Figure(item, float(published), float(computed), Tolerance(**usual | cells))


def judge_all(context: Context) -> list[Judged]:
    judged = []
    for paper in papers():
        queries = Queries(paper, context)
        judged += [judge(each, queries) for each in paper.comparisons]
    return judged
