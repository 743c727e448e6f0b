"""The verdicts in words and tables."""

import math
from collections.abc import Sequence

import pandas as pd

from piscivore.models.wording import change, joined, plain, rounded
from piscivore.validation.verdicts import ComparedFigure, ComparisonResult, Verdict


def number(value: float, digits: int = 4) -> str:
    return rounded(value, digits).replace("-", "−")


def as_printed(value: float, digits: int = 6) -> str:
    """With no zeros after the last digit."""
    digits_shown, e, exponent = number(value, digits).partition("e")
    trimmed = digits_shown.rstrip("0").rstrip(".") if "." in digits_shown else digits_shown
    return trimmed + e + exponent


def values(figure: ComparedFigure) -> tuple[str, str]:
    """The published and computed values as text. Exact counts and years get no separators."""
    if figure.allowed == 0 and math.isfinite(figure.difference):
        return f"{figure.published:g}", f"{figure.computed:g}"
    # A ratio of two printed figures has no last digit.
    printed = math.isclose(figure.published, float(f"{figure.published:.6g}"))
    return as_printed(figure.published, 6 if printed else 4), number(figure.computed)


def difference(figure: ComparedFigure) -> str:
    """The difference as text: in percent if the tolerance is, and otherwise absolute."""
    gap, limits = figure.difference, figure.tolerance
    if limits.percent is not None and limits.within is None and figure.published > 0:
        return change(figure.computed, figure.published)
    if math.isclose(figure.computed, figure.published, rel_tol=1e-9, abs_tol=1e-12):
        return "0"
    return "+" * (gap > 0) + as_printed(gap, 2)


def tolerance(figure: ComparedFigure) -> str:
    limits, parts = figure.tolerance, []
    if limits.within is None and limits.percent is not None:
        parts.append(f"±{as_printed(limits.percent)}%")
    elif figure.allowed is not None:
        parts.append(f"±{as_printed(figure.allowed, 3)}" if figure.allowed else "exact")
    bounds = {"above": limits.above, "below": limits.below}
    parts += [
        f"{word} {as_printed(bound, 4)}" for word, bound in bounds.items() if bound is not None
    ]
    return ", ".join(parts + ["same sign"] * limits.same_sign)


def misses(results: Sequence[ComparisonResult]) -> list[str]:
    """A line for each figure that misses, or for its comparison if that could not be made."""
    lines = []
    for result in results:
        name = f"{result.paper.name}, {result.comparison.name}"
        if result.fault:
            lines.append(f"{name}: {result.fault}")
            continue
        for figure in result.missed:
            published, computed = values(figure)
            lines.append(
                f"{name}{f' ({plain(figure.item)})' if figure.item else ''}: "
                f"published {published or 'as a limit'}, computed {computed or 'nothing'}, "
                f"tolerance {tolerance(figure) or 'none'}."
            )
    return lines


def _counts(results: Sequence[ComparisonResult]) -> dict[str, int]:
    agree = [each for each in results if each.verdict is Verdict.AGREES]
    verdicts = [each.verdict for each in results]
    return {
        "Agree": len(agree),
        "Figures in those": sum(len(each.figures) for each in agree),
        "Agree on a tuned input": sum(bool(each.tuned) for each in agree),
        "Miss": verdicts.count(Verdict.MISSES),
        "Not reproduced": verdicts.count(Verdict.NOT_REPRODUCED),
        "Not computed": verdicts.count(Verdict.NOT_COMPUTED),
    }


def by_paper(results: Sequence[ComparisonResult]) -> dict[str, list[ComparisonResult]]:
    grouped: dict[str, list[ComparisonResult]] = {}
    for result in results:
        grouped.setdefault(result.paper.name, []).append(result)
    return grouped


def totals(results: Sequence[ComparisonResult]) -> pd.DataFrame:
    """Counted in comparisons, since one long table would swamp a count of figures."""
    groups = by_paper(results) | {"All": list(results)}
    return pd.DataFrame([{"Work": name} | _counts(group) for name, group in groups.items()])


def answer(results: Sequence[ComparisonResult]) -> str:
    agree, _, tuned, miss, unreachable, uncomputed = _counts(results).values()
    parts = [
        f"{agree} agree within their tolerance ({tuned} of them on a tuned input)",
        f"{miss or 'none'} {'miss' if miss > 1 else 'misses'} it",
        f"{unreachable} cannot be reproduced from what is printed",
    ]
    if uncomputed:
        parts.append(f"{uncomputed} {'is' if uncomputed == 1 else 'are'} not computed here")
    return f"Of {len(results)} published tables and statements, {joined(parts)}."


def tidy(results: Sequence[ComparisonResult]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "paper": result.paper.name,
            "comparison": result.comparison.name,
            "item": figure.item,
            "unit": result.comparison.unit,
            "published": figure.published,
            "computed": figure.computed,
            "difference": figure.difference,
            "tolerance": math.nan if figure.allowed is None else figure.allowed,
            "above": math.nan if figure.tolerance.above is None else figure.tolerance.above,
            "below": math.nan if figure.tolerance.below is None else figure.tolerance.below,
            "same_sign": figure.tolerance.same_sign,
            "tolerance_reason": result.comparison.because,
            "verdict": result.verdict_on(figure).value,
            "reason": result.reason,
            "tuned_input": result.tuned,
        }
        for result in results
        for figure in result.figures
    )
