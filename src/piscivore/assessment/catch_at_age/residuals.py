"""Each observation beside its fitted value."""

import numpy as np
import pandas as pd

from piscivore.assessment.catch_at_age.likelihood import class_shares
from piscivore.assessment.catch_at_age.plan import Plan
from piscivore.assessment.catch_at_age.schemas import SAMPLES
from piscivore.errors import ranges
from piscivore.fitting.residuals import binomial_deviance_residual
from piscivore.models.rows import Rows
from piscivore.numerics.arrays import Array


def residual_table(plan: Plan, at_mode: dict[str, Array]) -> pd.DataFrame:
    stock, observed, rows = plan.stock, plan.observed, Rows()
    for name, years, seen, weights in (
        ("harvest", stock.years, observed.harvest, observed.harvest_weights),
        ("effort", stock.years[stock.fished], observed.effort, observed.effort_weights),
    ):
        used = weights > 0
        fitted = at_mode[name][used]
        rows.add(
            "residuals",
            source=name,
            series=name,
            year=years[used],
            observed=np.exp(seen[used]),
            fitted=fitted,
            residual=(seen[used] - np.log(fitted)) * np.sqrt(weights[used]),
        )
    shares = class_shares(observed, at_mode)
    for at, name in enumerate(SAMPLES):
        classes, counts = observed.classes[at] > 0, observed.counts[at]
        youngest, year = np.nonzero(classes.any(axis=2).T)
        size, fitted = counts.sum(axis=1)[year], shares[at, year, youngest]
        seen = counts[year, youngest] / size
        rows.add(
            "residuals",
            source=name,
            series=[f"age {ranges(stock.ages[each].tolist())}" for each in classes[year, youngest]],
            year=stock.years[year],
            observed=seen,
            fitted=fitted,
            residual=binomial_deviance_residual(seen, fitted, size),
        )
    return rows.frames()["residuals"]
