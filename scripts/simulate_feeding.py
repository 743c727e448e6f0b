"""Writes the simulated tables of huron-chinook-feeding: `python scripts/simulate_feeding.py`.

The tests draw further lakes from these functions, and expect the true values back. Nothing here
imports piscivore. RandomState is used because NumPy never changes its stream.
"""

from pathlib import Path

import numpy as np
import pandas as pd

EXAMPLE = Path(__file__).resolve().parents[1] / "src/piscivore/examples/huron-chinook-feeding"
SEED = 1
YEARS = range(1974, 1999)
PREY = ("alewife", "rainbow_smelt")
LENGTHS = np.arange(40, 220, 5)  # [mm]

# Dobiesz (2003): model 4 of Table 4.5 by age and prey, Table 4.3, and the appendix of chapter 4.
LN_SEARCH_RATES = {1: (-20.46, -19.798), **dict.fromkeys((2, 3, 4), (-20.293, -17.884))}
PREFERENCE = {1: (0.3194, 0.6806), **dict.fromkeys((2, 3, 4), (0.7585, 0.2415))}
MAXIMUM = {**dict.fromkeys((1, 2, 3), (4.93e-6, 2.340)), 4: (4.90e-6, 2.244)}
EFFICIENCY = {1: 0.226, 2: 0.140, 3: 0.130, 4: 0.066}
MEAN_DAY = {1: 234, 2: 208, 3: 208, 4: 150}
DAYS = {1: 365, 2: 365, 3: 365, 4: 214}
PREY_KG = np.array([4.223e-5 * LENGTHS**2.662, 6.935e-6 * LENGTHS**2.945]) / 1000
# Its AIC is 100 ln(sum of squares) + 8, for 100 growths.
GROWTH_SD = (np.exp((227.16 - 8) / 100) / 100) ** 0.5
# Table B.5: weights at ages 1-4 in 1973-1981, and at age 1 since [kg].
FIRST_WEIGHTS, LATER_YEARLING = (0.572, 3.073, 7.128, 9.361), 0.458

# Assumed. Young and adults of each prey: their usual number, and the mean and SD of length [mm].
STAGES = (((1.2e9, 80, 12), (1.0e9, 160, 20)), ((1.2e9, 55, 8), (1.6e9, 125, 20)))
PREY_SD, PREY_MEMORY, YEARLING_SD = 0.5, 0.6, 0.1  # of logarithms


def surveys(random):
    """Numbers by [year, prey, length] on 15 October, from the year before the first."""
    shocks = random.normal(0, PREY_SD, (len(YEARS) + 1, 2, 2))
    for at in range(1, len(shocks)):
        shocks[at] = PREY_MEMORY * shocks[at - 1] + (1 - PREY_MEMORY**2) ** 0.5 * shocks[at]
    number, mean, sd = np.moveaxis(np.array(STAGES), 2, 0)[..., None]
    shape = np.exp(-(((LENGTHS - mean) / sd) ** 2) / 2)
    usual = number * shape / shape.sum(axis=2, keepdims=True)
    return (usual * np.exp(shocks)[..., None]).sum(axis=2).round(-3) + 1000


def growth(age, start, end, before, after):
    """Eq. 1 and Table 4.2 bin by bin, between the surveys of two autumns [kg]."""
    numbers = before * np.exp(np.log(after / before) / 365 * (MEAN_DAY[age] + 77))
    length = np.exp(6.122) * (start * (end / start) ** (MEAN_DAY[age] / DAYS[age])) ** 0.325
    liking = np.exp(-((LENGTHS / length - 0.25) ** 2) / 0.0183)
    search = (np.exp(LN_SEARCH_RATES[age]) * PREFERENCE[age])[:, None] * length * liking
    time = DAYS[age] / 365
    # The maximum of age 4 covers its 214 days, so its yearly rate is higher.
    handling = PREY_KG / (MAXIMUM[age][0] * length ** MAXIMUM[age][1] / time)
    eaten = search * numbers * time / (1 + (handling * search * numbers).sum())
    return (eaten * PREY_KG).sum() * EFFICIENCY[age]


def weights(random, numbers, growth_sd):
    rows, starts = [], list(FIRST_WEIGHTS)
    for at, year in enumerate(YEARS):
        yearling = np.interp(year, (1980, 1984), (FIRST_WEIGHTS[0], LATER_YEARLING))
        starts[0], ends = round(yearling * random.lognormal(0, YEARLING_SD), 4), []
        for age, start in enumerate(starts, 1):
            end, error = start, random.normal(0, growth_sd)
            # Length on the day of average consumption depends on the end weight itself.
            for _ in range(60):
                end = max(start + error + growth(age, start, end, *numbers[at : at + 2]), start / 2)
            ends.append(round(end, 4))
            rows.append((year, age, start, ends[-1]))
        starts[1:] = ends[:-1]
    return pd.DataFrame(rows, columns=["year", "age", "weight_kg", "end_weight_kg"])


def lake(seed=SEED, growth_sd=GROWTH_SD):
    """The simulated tables by file name."""
    random = np.random.RandomState(seed)
    numbers = surveys(random)
    grown = weights(random, numbers, growth_sd)
    bins = pd.MultiIndex.from_product([PREY, LENGTHS], names=["prey", "length_mm"])
    cells = numbers.reshape(len(numbers), -1).T.astype(np.int64)
    first = pd.to_datetime(grown["year"].astype(str) + "-01-01")
    last = grown["year"].astype(str) + np.where(grown["age"] == 4, "-08-02", "-12-31")
    runs = grown.assign(species="chinook_huron", first_day=first.astype(str), last_day=last)
    runs.insert(0, "population", "chinook")
    return {
        "prey_numbers": pd.DataFrame(cells, bins, [YEARS[0] - 1, *YEARS]).reset_index(),
        "weights": grown,
        "runs": runs.drop(columns="year").rename(columns={"weight_kg": "start_weight_kg"}),
    }


def write(tables, folder):
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    write(lake(), EXAMPLE)
