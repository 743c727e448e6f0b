"""Writes the derived and simulated tables of the example michigan-chinook.

    python scripts/simulate_chinook.py

The fish are followed in plain Python, apart from the package's model, so that each tests the other.
The true values are those that Szalai (2003) prints or that follow from her tables; the example's
sources say which.
"""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

EXAMPLES = Path(__file__).resolve().parents[1] / "src/piscivore/examples"
EXAMPLE = EXAMPLES / "michigan-chinook"
SEED = 1985


@dataclass(frozen=True)
class Truth:
    """Each dictionary is by year, by age, or by both."""

    pulse_time: float
    recruits: dict
    start: dict  # fish older than the recruits
    background: dict
    age_effects: dict
    year_effects: dict
    vulnerability: dict
    intensity: dict
    maturation: dict
    catchability: float
    fished_years: range
    harvest_log_se: float
    effort_log_se: float
    samples: dict  # by table: its years, and the fish aged in each


def history(truth):
    """A row for each year and age."""
    ages, numbers, rows = list(truth.background), dict(truth.start), []
    for year, recruits in truth.recruits.items():
        numbers[ages[0]] = recruits
        survivors = dict.fromkeys(ages, 0.0)
        for age in ages:
            rate = truth.background[age] + truth.age_effects[age] * truth.year_effects.get(year, 0)
            present = numbers[age] * math.exp(-rate * truth.pulse_time)
            caught = present * (1 - math.exp(-truth.vulnerability[age] * truth.intensity[year]))
            maturing = truth.maturation[year, age]
            spawners = (present - caught) * maturing
            left = (present - caught - spawners) * math.exp(-rate * (1 - truth.pulse_time))
            survivors[min(age + 1, ages[-1])] += left
            rows.append((year, age, numbers[age], rate, caught, caught * maturing, spawners))
        numbers = survivors
    names = ["year", "age", "number", "natural", "harvest_ages", "mature_ages", "weir_ages"]
    return pd.DataFrame(rows, columns=names)


def measurements(truth, random):
    """Harvest, effort and ages, as a study's tables."""
    fish, years = history(truth), list(truth.fished_years)
    harvest = fish.groupby("year")["harvest_ages"].sum()[years].to_numpy()
    effort = np.array([truth.intensity[year] for year in years]) / truth.catchability
    tables = {}
    for name, column, true, error in (
        ("harvest", "number", harvest, truth.harvest_log_se),
        ("effort", "effort", effort, truth.effort_log_se),
    ):
        seen = np.round(true * random.lognormal(0, error, len(years))).astype(int)
        tables[name] = pd.DataFrame({"year": years, column: seen, "log_se": error})
    for name, (sampled, size) in truth.samples.items():
        true = fish.pivot(index="year", columns="age", values=name).loc[list(sampled)]
        counts = [random.multinomial(size, row / row.sum()) for row in true.to_numpy()]
        tables[name] = pd.DataFrame(counts, true.index, true.columns).reset_index()
    return tables


def write(tables, folder):
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")


def logistic(intercept, slope, weight):
    return 1 / (1 + math.exp(-intercept - slope * weight))


YEARS, AGES = range(1967, 2000), range(6)
PULSE_TIME = 7 / 12
BACKGROUND = (0.7, 0.3, 0.1, 0.1, 0.1, 0.1)
EARLY_MATURATION = (0, 0.12, 0.33, 1, 1, 1)
CURVES = {1: (-4.343, 1.071), 2: (-6.526, 1.593), 3: (-4.188, 0.8123), 4: (-1.391, 0.621)}
GROWTH_BY_PULSE = (0.41, 0.467, 0.424, 0.76, 0.76, 0.76)
YEAR_EFFECTS = (
    *(5.32e-5, 0.0292, 0.0475, 0.0764, 0.0992, 0.08),
    *(0.12, 0.131, 0.131, 0.0726, 0.0174, 0.0026),
)


def known_tables():
    """Recruits and weights, from the printed tables that the example michigan-prey holds."""
    means = pd.read_csv(EXAMPLES / "michigan-prey/predator_numbers.csv", dtype={"year": str})
    means = means.query("predator == 'chinook' and age == 0").set_index("year")["number"]
    # Appendix A, eq. 8: each period's geometric mean number, weighted by the period's length.
    middles = {PULSE_TIME / 2: PULSE_TIME, (1 + PULSE_TIME) / 2: 1 - PULSE_TIME}
    share = sum(length * math.exp(-BACKGROUND[0] * time) for time, length in middles.items())
    recruits = [(year, round(means[str(year)] / share)) for year in YEARS]

    sizes = pd.read_csv(EXAMPLES / "michigan-prey/chinook_sizes.csv")
    sizes, weights = sizes.set_index(["year", "age"])["weight_kg"], []
    for year in YEARS:
        for age in AGES:
            start = sizes[year, age]
            end = start if age == AGES[-1] else sizes[min(year + 1, YEARS[-1]), age + 1]
            at_pulse = round(start + GROWTH_BY_PULSE[age] * (end - start), 4)
            weights.append(("chinook", year, age, start, at_pulse))
    names = ["population", "year", "age", "weight_kg", "pulse_weight_kg"]
    return {
        "recruits": pd.DataFrame(recruits, columns=["year", "number"]),
        "weights": pd.DataFrame(weights, columns=names),
    }


def michigan():
    known = known_tables()
    weights = known["weights"].set_index(["year", "age"])["pulse_weight_kg"]

    def maturing(year, age):
        if age not in CURVES:
            return EARLY_MATURATION[age]
        curve = logistic(*CURVES[age], weights[max(year, 1985), age])
        return float(np.interp(year, [1980, 1985], [EARLY_MATURATION[age], curve]))

    return Truth(
        pulse_time=PULSE_TIME,
        recruits=dict(known["recruits"].to_numpy().tolist()),
        start=dict.fromkeys(AGES[1:], 0),
        background=dict(enumerate(BACKGROUND)),
        age_effects=dict(enumerate((0.007, 0.007, 12.9, 1, 1, 1))),
        year_effects=dict(enumerate(YEAR_EFFECTS, 1985)),
        vulnerability=dict(enumerate((0, 0.151, 0.439, 1, 1, 1))),
        intensity={y: float(np.interp(y, [1967, 1985, 1986], [0, 0.333, 0.2])) for y in YEARS},
        maturation={(year, age): maturing(year, age) for year in YEARS for age in AGES},
        catchability=0.2 / 5.1e6,
        fished_years=range(1985, 2000),
        harvest_log_se=round(math.sqrt(0.08), 3),
        effort_log_se=round(math.sqrt(0.04), 3),
        samples={
            "harvest_ages": (range(1985, 1998), 100),
            "mature_ages": (range(1985, 1998), 50),
            "weir_ages": (range(1985, 1997), 50),
        },
    )


def example_tables():
    return known_tables() | measurements(michigan(), np.random.RandomState(SEED))


if __name__ == "__main__":
    write(example_tables(), EXAMPLE)
