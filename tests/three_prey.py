"""A simulated lake with three prey and two predators.

It follows the equations one fish at a time and shares no code with the package, so it checks the
model as well as the fit.
"""

from collections import defaultdict

import numpy as np
import pandas as pd

from support import study

YEARS = range(2001, 2016)
# First age, mortality, mean recruits, and weights [kg] from the first age to one past the last.
PREY = {
    "shad": (0, 0.5, 4e7, [0.002, 0.012, 0.03, 0.05]),
    "cisco": (1, 0.3, 4e6, [0.01, 0.03, 0.06, 0.09, 0.11]),
    "perch": (0, 0.4, 1.5e7, [0.003, 0.015, 0.04, 0.06]),
}
# Feeding, and for ages 1 and 2: numbers, maximum consumption [kg], and weights with age 3.
PREDATORS = {
    "pike": ("type_ii", [3e4, 2e4], [4.0, 9.0], [0.5, 1.5, 3.0]),
    "zander": ("fixed_ration", [3e4, 1e4], [1.5, 3.5], [0.3, 1.0, 2.0]),
}
OTHER = ("goby", 2e5, 0.01)
OVERLAP = {("pike", "cisco"): 0.4, ("zander", "goby"): 0.2}
VOLUME, PRECISION, LOG_SE, SE_KG = 2.0, 200, 0.15, 0.15
TRUTH = {
    "search_rate": 1.2e-7,
    "die_off_survival:shad:2006": 0.4,
    "catchability:sonar": 0.6,
    "catchability:sonar:2010+": 0.3,
}
KEYS = f'analysis = "assessment"\nformat = 1\nyears = [2001, 2015]\nvolume_km3 = {VOLUME}\n'


def length(weight):
    return 480 * weight**0.33


def middle(weights, at):
    return np.sqrt(weights[at] * weights[at + 1])


def truth():
    random, found = np.random.default_rng(1), dict(TRUTH)
    for name, (first, rate, recruits, weights) in PREY.items():
        found |= {f"recruits:{name}:{y}": recruits * random.lognormal(0, 0.5) for y in YEARS}
        for at in range(len(weights) - 1):
            found[f"catchability:{name}_{first + at}"] = 1e-5 * (1 + at)
            if at:
                found[f"initial_number:{name}:{first + at}"] = recruits * np.exp(-1.5 * rate * at)
    return found


def feeding(numbers, weight, year):
    """Prey eaten in a year by one predator, at the rate of these numbers."""
    rates = {}
    for name, (kind, counts, most, weights) in PREDATORS.items():
        for at in range(2):
            size, met = length(middle(weights, at)), {}
            for prey, number in numbers.items():
                liking = np.exp(-((length(weight[prey]) / size - 0.25) ** 2) / 0.01)
                attack = TRUTH["search_rate"] * size / VOLUME * liking
                met[prey] = attack * OVERLAP.get((name, prey[0]), 1) * number
            busy = sum(met[prey] * weight[prey] for prey in met) / most[at]
            rates[name, at + 1, counts[at] * (0.5 + (year - 2001) / 10)] = {
                prey: each / (1 + busy)
                if kind == "type_ii"
                else most[at] * each / sum(met.values()) / weight[prey]
                for prey, each in met.items()
            }
    return rates


def history(values):
    """For each year: numbers, total mortality, and what one predator of each kind eats [kg]."""
    weight = {
        (name, first + at): middle(weights, at)
        for name, (first, _, _, weights) in PREY.items()
        for at in range(len(weights) - 1)
    }
    numbers = {(n, age): values.get(f"initial_number:{n}:{age}") for n, age in weight}
    other = (OTHER[0], 0)
    weight[other] = OTHER[2]
    for year in YEARS:
        numbers |= {(name, PREY[name][0]): values[f"recruits:{name}:{year}"] for name in PREY}
        mean = numbers | {other: OTHER[1] / OTHER[2]}
        for _ in range(4):
            rates, used, total = feeding(mean, weight, year), dict(mean), {}
            for prey, number in numbers.items():
                eaten = sum(each[prey] * count for (_, _, count), each in rates.items())
                total[prey] = PREY[prey[0]][1] + eaten / used[prey]
                if year == 2006 and prey[0] == "shad" and prey[1] > 0:
                    total[prey] -= np.log(values["die_off_survival:shad:2006"])
                mean[prey] = number * np.exp(-total[prey] / 2)
        meals = {}
        for predator, rate in rates.items():
            meal = {
                prey: rate[prey] / used[prey] * numbers[prey] * weight[prey] * -np.expm1(-z) / z
                for prey, z in total.items()
            }
            share = rate[other] * weight[other] / sum(rate[e] * weight[e] for e in rate)
            meals[predator] = meal | {other: sum(meal.values()) * share / (1 - share)}
        yield year, numbers, total, meals
        older = dict.fromkeys(numbers, 0.0)
        for (name, age), z in total.items():
            older[name, age + ((name, age + 1) in older)] += numbers[name, age] * np.exp(-z)
        numbers = older


def known(add):
    for name, (first, rate, _, weights) in PREY.items():
        add("prey", prey=name, first_age=first, last_age=first + len(weights) - 2)
        add("mortality", prey=name, rate_per_yr=rate)
        for age in range(first, first + len(weights) - 1):
            add("surveys", survey=f"{name}_{age}", prey=name, age=age, after_months=6)
    add("surveys", survey="sonar", prey="shad", age="1+", after_months=9)
    add("catchability", survey="sonar", year="2010+")
    add("die_offs", prey="shad", year=2006, age="1+")
    add(
        "other_prey",
        prey=OTHER[0],
        biomass_kg=OTHER[1],
        weight_kg=OTHER[2],
        length_mm=length(OTHER[2]),
    )
    for name, (kind, _, most, _) in PREDATORS.items():
        add("predators", predator=name, first_age=1, last_age=2, feeding=kind)
        for age in (1, 2):
            add("maximum_consumption", predator=name, age=age, consumption_kg=most[age - 1])
        for prey in (*PREY, OTHER[0]):
            add("overlap", predator=name, prey=prey, overlap=OVERLAP.get((name, prey), 1))
    for name, (first, *_, weights) in (PREY | PREDATORS).items():
        add("length_weight", population=name, length_at_1kg_mm=480, exponent=0.33)
        for age, weight in enumerate(weights, first if name in PREY else 1):
            add("sizes", population=name, age=age, weight_kg=weight)


def observations(add, seed):
    values, random = truth(), np.random.default_rng(seed)

    def noise(size):
        return 0.0 if seed is None else random.normal(0, size)

    for year, numbers, total, meals in history(values):
        sonar, eaten = 0.0, defaultdict(float)
        for (name, age), z in total.items():
            seen = values[f"catchability:{name}_{age}"] * numbers[name, age] * np.exp(-z / 2)
            index = seen * np.exp(noise(LOG_SE))
            add("indices", survey=f"{name}_{age}", year=year, index=index, log_se=LOG_SE)
            if name == "shad" and age:
                start, end = PREY[name][3][age : age + 2]
                sonar += numbers[name, age] * np.exp(-0.75 * z) * start**0.25 * end**0.75
        sonar *= values["catchability:sonar" + ":2010+" * (year >= 2010)] * np.exp(noise(LOG_SE))
        add("indices", survey="sonar", year=year, biomass_kg=sonar, log_se=LOG_SE)
        for (name, age, count), meal in meals.items():
            keys = {"predator": name, "age": age, "year": year}
            add("predator_numbers", **keys, number=count)
            if name == "pike":
                seen = sum(meal.values()) + noise(SE_KG)
                add("predator_consumption", **keys, consumption_kg=seen, se_kg=SE_KG)
            for (prey, _), kilograms in meal.items():
                eaten[prey] += count * kilograms
        whole = sum(eaten.values())
        seen = whole * np.exp(noise(LOG_SE))
        add("total_consumption", year=year, consumption_kg=seen, log_se=LOG_SE)
        shares = np.array(list(eaten.values())) / whole
        shares = shares if seed is None else random.dirichlet(PRECISION * shares)
        for prey, share in zip(eaten, shares, strict=True):
            add("diet", year=year, group=prey, share=share)


def tables(seed=None):
    """The study's tables as data frames. Without a seed the observations have no error."""
    rows = defaultdict(list)

    def add(table, **cells):
        rows[table].append(cells)

    known(add)
    observations(add, seed)
    return {name: pd.DataFrame(each) for name, each in rows.items()}


def written(folder, frames, keys="", rest=""):
    """Tables are data frames or text."""
    texts = {
        name: each.to_csv(index=False) if isinstance(each, pd.DataFrame) else each
        for name, each in frames.items()
    }
    return study(folder, KEYS + keys, rest, **texts)


def plan_of(study_name):
    from piscivore.study.result import check_study, open_study

    record = check_study(open_study(str(study_name), {}))
    record.findings.stop_on_errors()
    return record.runs["baseline"].plan
