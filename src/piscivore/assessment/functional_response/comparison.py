"""Compares the hypotheses on the search rates."""

import numpy as np
import pandas as pd

from piscivore.assessment.functional_response.hypotheses import NESTED
from piscivore.assessment.functional_response.plan import Plan
from piscivore.fitting.mode import Mode
from piscivore.fitting.model_selection import akaike, likelihood_ratio
from piscivore.models.rows import Rows


def aic_of(mode: Mode) -> float:
    """A search that came to rest has a likelihood, even if not every rate is determined."""
    return akaike(mode.value, int(mode.space.free.sum())) if mode.stationary else np.nan


def comparison_tables(plan: Plan, modes: dict[str, Mode], chosen: str) -> dict[str, pd.DataFrame]:
    rows = Rows()
    for name, mode in modes.items():
        rows.add(
            "hypotheses",
            hypothesis=name,
            reported=name == chosen,
            converged=mode.converged,
            parameters=int(mode.space.free.sum()),
            objective=mode.value,
            aic=aic_of(mode),
        )
        rates = plan.hypotheses[name].rates
        rows.add(
            "search_rates",
            hypothesis=name,
            prey=[each.prey or "all" for each in rates],
            ages=[each.ages or "all" for each in rates],
            ln_search_rate=mode.point[:-1] if mode.converged else np.nan,
            se=mode.errors[:-1],
        )
    # With a rate fixed in bounds, one hypothesis need not hold another.
    testable = [n for n, e in modes.items() if e.stationary and e.space.free[:-1].all()]
    for reduced, full in (pair for pair in NESTED if set(pair) <= set(testable)):
        df = len(modes[full].point) - len(modes[reduced].point)
        ratio = likelihood_ratio(modes[reduced].value, modes[full].value, df)
        rows.add("likelihood_ratios", reduced=reduced, full=full, **ratio._asdict())
    tables = rows.frames()
    tables["hypotheses"]["delta_aic"] = (
        tables["hypotheses"]["aic"] - tables["hypotheses"]["aic"].min()
    )
    return tables
