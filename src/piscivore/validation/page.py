"""Writes the verdicts as a results folder."""

import datetime
import math
from collections.abc import Sequence
from pathlib import Path

from piscivore.report.page import templates
from piscivore.report.results import REPORT, results_folder
from piscivore.tables.writer import write_csv
from piscivore.validation import summary
from piscivore.validation.verdicts import Figure, Judged, Verdict
from piscivore.version import __version__

_SHOWN_WHOLE, _SHOWN_OF_MORE = 10, 3  # figures of one comparison
_STYLES = {Verdict.AGREES: "pass", Verdict.MISSES: "fail", Verdict.NOT_REPRODUCED: "warn"}


def write_validation(judged: Sequence[Judged], folder: Path) -> None:
    misses = summary.misses(judged)
    facts = {"answer": summary.answer(judged), "ok": not misses, "failures": misses}
    with results_folder(folder, facts) as draft:
        write_csv(summary.tidy(judged), draft / "figures.csv")
        page = templates(Path(__file__).parent).get_template("validation.html")
        text = page.render(
            judged=judged,
            summary=summary,
            styles=_STYLES,
            foremost=_foremost,
            version=__version__,
            today=datetime.date.today().isoformat(),
        )
        (draft / REPORT).write_text(text, "utf-8")


def _foremost(judged: Judged) -> list[Figure]:
    """Of a long table, every figure that misses, or else those that come nearest to it."""
    if len(judged.figures) <= _SHOWN_WHOLE:
        return judged.figures
    return judged.missed or sorted(judged.figures, key=_strain, reverse=True)[:_SHOWN_OF_MORE]


def _strain(figure: Figure) -> float:
    gap = abs(figure.difference) / (figure.allowed or abs(figure.published) or 1)
    return 0 if math.isnan(gap) else gap
