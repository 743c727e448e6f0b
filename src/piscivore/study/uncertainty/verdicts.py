"""Whether the draws can be trusted."""

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from piscivore.errors import counted, listing
from piscivore.models.interface import Check
from piscivore.study.uncertainty.monte_carlo import MOST_CELLS, Draws
from piscivore.study.uncertainty.store import Remark

_MOST_FAILED = 0.1
_MOST_CUT = 0.05
_FEW_DRAWS = 200  # ten beyond each end of a 90% interval
_LEAST_EXPLAINED = 0.9
_SLACK = 1e-6  # draws are stored in single precision


def checks(draws: Draws, tables: Mapping[str, pd.DataFrame]) -> Iterator[Check]:
    failed = [remark for remark in draws.remarks if remark.failed]
    share, kept = len(failed) / draws.count, len(draws.numbers)
    yield Check(
        "Every draw finished",
        "fail" if share > _MOST_FAILED else "warn" if failed else "pass",
        f"{kept:,} of {counted(draws.count, 'draw')} finished."
        + f" The intervals leave out the others. {_commonest(failed, 3)}" * bool(failed),
        "The table failed_draws has each reason. Narrow the inputs that cause them.",
    )
    if warned := [remark for remark in draws.remarks if not remark.failed]:
        count = counted(len({each.draw for each in warned}), "draw")
        yield Check(
            "Draws raise no new warnings",
            "warn",
            f"{count} had a warning that the best estimate does not. {_commonest(warned, 1)}",
            "They count in the intervals. If such draws are unrealistic, narrow the inputs.",
        )
    if 0 < kept < _FEW_DRAWS:
        detail = f"The ends of a 90% interval are rough with only {counted(kept, 'draw')}."
        yield Check("There are enough draws", "warn", detail, "Use 1,000 for a report.")
    cut = [
        f"{source.name} ({source.truncated_share:.0%})"
        for source in draws.job.inputs
        if source.truncated_share > _MOST_CUT
    ]
    yield Check(
        "Distributions lie within their inputs' limits",
        "warn" if cut else "pass",
        f"Limits cut off part of {listing(cut)}, which shifts the rest."
        if cut
        else f"No limit cuts off over {_MOST_CUT:.0%} of a distribution.",
        "Choose one that suits the limits: lognormal above zero, or beta from 0 to 1.",
    )
    if kept:
        yield from _coverage(draws, tables)


def _commonest(remarks: list[Remark], most: int) -> str:
    """The most frequent kinds of problem, each with the message of its first draw."""
    examples = {each.kind: each.text for each in reversed(remarks)}
    kinds = Counter(remark.kind for remark in remarks).most_common(most)
    return " ".join(f"In {count:,} of them: {examples[kind]}" for kind, count in kinds)


def _coverage(draws: Draws, tables: Mapping[str, pd.DataFrame]) -> Iterator[Check]:
    job, gaps = draws.job, Counter[str]()
    for scenario, name, _, span in job.blocks():
        if scenario is not None:
            gaps[name] += int(
                (np.isnan(draws.quantiles[0, span]) & np.isfinite(job.best[span])).sum()
            )
    large = [name for name, frame in tables.items() if name not in gaps and frame.size > MOST_CELLS]
    if lacking := [*large, *(f"{counted(n, 'value')} of {name}" for name, n in gaps.items() if n)]:
        yield Check(
            "Every result has an interval",
            "warn",
            f"There is none for {listing(lacking)}.",
            f"Values that a draw lacks get none, nor do tables of over {MOST_CELLS:,} cells.",
        )
    if not (np.abs(draws.quantiles - job.best) > 0).any():
        detail = "The draws give exactly the results of the best estimate."
        remedy = "Check that the uncertain inputs fall within the years and ages of the study."
        yield Check("The uncertainty makes a difference", "warn", detail, remedy)


def centring_check(intervals: pd.DataFrame) -> Check:
    """Whether each best estimate lies in its interval. Differences, often near 0, are exempt."""
    rows = intervals[intervals["minus"].isna()]
    best = rows["estimate"]
    slack = _SLACK * best.abs()
    names = rows["measure"][(best < rows["q05"] - slack) | (best > rows["q95"] + slack)].unique()
    return Check(
        "The intervals hold the best estimate",
        "warn" if len(names) else "pass",
        f"The result of the inputs as given lies outside its 90% interval for {listing(names)}."
        if len(names)
        else "Every total of the inputs as given lies within its 90% interval.",
        "Some distribution is not centred on its input. Check times against to, and each where.",
    )


def ranking_check(sobol: pd.DataFrame | None, needed: int) -> Check:
    name = "The inputs can be ranked"
    if sobol is None:
        detail = f"Ranking this many inputs takes at least {needed:,} draws."
        return Check(name, "warn", detail, "Raise the number of draws.")
    explained = float(sobol["explained"].iloc[0])
    return Check(
        name,
        "pass" if explained >= _LEAST_EXPLAINED else "warn",
        f"The surface on which inputs are ranked explains {explained:.1%} of the variance.",
        "The rest may belong to any input. More draws may help, unless the response has jumps.",
    )
