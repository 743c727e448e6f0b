"""A lake of perch whose growth changes, written from Szalai's Table 2 without piscivore's code."""

import numpy as np
import pandas as pd

from support import study

YEARS, AGES = range(2001, 2021), range(1, 6)


def true_sizes(random, drift=1.0):
    """By year and age. `drift` multiplies the standard deviation of every yearly change."""
    l_infinity, alpha, rows = 320.0, 8e-6, []
    lengths = [l_infinity * (1 - np.exp(-0.3 * (age + 0.4))) for age in AGES]
    for year in YEARS:
        rows += [(year, a, each, alpha * each**3.1) for a, each in zip(AGES, lengths, strict=True)]
        k = 0.14 + 0.0005 * l_infinity + random.normal(0, 0.05 * drift) * (year > YEARS[0])
        older = [each + (l_infinity - each) * (1 - np.exp(-k)) for each in lengths[:-1]]
        lengths = [lengths[0] * random.lognormal(0, 0.05 * drift), *older]
        l_infinity *= random.lognormal(0, 0.03 * drift)
        alpha *= random.lognormal(0, 0.04 * drift)
    return pd.DataFrame(rows, columns=["year", "age", "length_mm", "weight_g"])


def survey(seed=1, drift=1.0):
    """The true sizes, and a survey's means. RandomState never changes its stream."""
    random = np.random.RandomState(seed)
    true = true_sizes(random, drift)
    fish = random.randint(3, 80, len(true))
    errors = random.lognormal(0, np.sqrt(2e-4 + 0.006 / fish))
    weights = true["weight_g"] * errors**3.1 * random.lognormal(0, np.sqrt(0.02 / fish))
    means = true.assign(length_mm=true["length_mm"] * errors, weight_g=weights, fish_aged=fish)
    return true, means.assign(population="perch")


def lake(folder, means, keys="", rest="", **tables):
    keys = f'analysis = "growth"\n{keys}'
    return study(folder, keys, rest, size_at_age=means.to_csv(index=False), **tables)
