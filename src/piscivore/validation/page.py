"""Writes the verdicts as a results folder."""

import datetime
import math
from collections.abc import Sequence
from pathlib import Path

from piscivore.report.page import templates
from piscivore.report.results import REPORT, results_folder
from piscivore.tables.writer import write_csv
from piscivore.validation import summary
from piscivore.validation.verdicts import ComparedFigure, ComparisonResult, Verdict
from piscivore.version import __version__

_SHOWN_WHOLE, _SHOWN_OF_MORE = 10, 3  # figures of one comparison
_STYLES = {Verdict.AGREES: "pass", Verdict.MISSES: "fail", Verdict.NOT_REPRODUCED: "warn"}


def write_validation(results: Sequence[ComparisonResult], folder: Path) -> None:
    misses = summary.misses(results)
    facts = {"answer": summary.answer(results), "ok": not misses, "failures": misses}
    with results_folder(folder, facts) as draft:
        write_csv(summary.tidy(results), draft / "figures.csv")
        page = templates(Path(__file__).parent).get_template("validation.html")
        text = page.render(
            results=results,
            summary=summary,
            styles=_STYLES,
            figures_to_show=_figures_to_show,
            version=__version__,
            today=datetime.date.today().isoformat(),
        )
        (draft / REPORT).write_text(text, "utf-8")


def _figures_to_show(result: ComparisonResult) -> list[ComparedFigure]:
    """All figures of a short table. Of a long one, those that miss, or else the furthest off."""
    if len(result.figures) <= _SHOWN_WHOLE:
        return result.figures
    return result.missed or sorted(result.figures, key=_relative_gap, reverse=True)[:_SHOWN_OF_MORE]


def _relative_gap(figure: ComparedFigure) -> float:
    gap = abs(figure.difference) / (figure.allowed or abs(figure.published) or 1)
    return 0 if math.isnan(gap) else gap
