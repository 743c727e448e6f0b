"""Writes the simulated samples of the field examples: `python scripts/simulate_samples.py`.

The tests draw further samples from these functions, and expect the true values back. Nothing here
imports piscivore. RandomState is used because NumPy never changes its stream.
"""

from pathlib import Path

import numpy as np
import pandas as pd

EXAMPLES = Path(__file__).resolve().parents[1] / "src" / "piscivore" / "examples"
SEED = 1

# Dobiesz (2003), Table 2.5, and the residual error of Table 2.4.
PREY_LINE, TROUT_LINE = (26442.37, -275.13), (32077.70, -346.49)
WATER_LINES = {
    "burbot": TROUT_LINE,
    "lake_trout": TROUT_LINE,
    "chinook": (31609.71, -346.49),
    "walleye": (31294.05, -346.49),
}
CALORIMETER_SD = (3.09e7 / 197) ** 0.5
# Tables 2.1 and 2.2: fish, those burnt, mean and SD of weight [g], regions, months.
BASIN = ["north", "central", "south"]
HURON_SAMPLES = {
    "burbot": (86, 25, 1400, 860, BASIN, [3, 5, 6, 8, 10]),
    "chinook": (96, 49, 1560, 2020, BASIN, [5, 6, 7, 8, 9, 10]),
    "lake_trout": (153, 25, 1630, 1210, BASIN, [1, 3, 4, 5, 6, 7, 10]),
    "walleye": (45, 25, 1420, 740, ["saginaw_bay"], [9, 10]),
    "alewife": (181, 26, 20, 20, BASIN[1:], [6, 7, 8, 9]),
    "bloater": (36, 25, 150, 70, ["north"], [1, 3, 5, 6]),
    "rainbow_smelt": (106, 25, 30, 50, BASIN, [1, 5, 6, 7, 8]),
    "stickleback": (3, 3, 2, 0.5, ["central"], [7]),
    "sculpin": (1, 0, 2, 0.5, ["north"], [7]),
}
# Table B.4 and its ratios to other lakes; Tables 3.1 and B.7; the regions of Table 2.6.
SEASONS = {
    "alewife": [5695, 4944, 4257, 5936, 4549, 4026, 3935, 5028, 4566, 6297, 6142, 6486],
    "rainbow_smelt": [4626, 4970, 5315, 5563, 5811, 5858, 5540, 5146, 6061, 7065, 5817, 5221],
}
RATIOS = {"alewife": 0.791, "rainbow_smelt": 1.148}
CONSTANT = {"burbot": 5630, "walleye": 6435, "bloater": 5514, "stickleback": 5194, "sculpin": 4636}
SEGMENTS = {"lake_trout": (5787, 2.431, 1325, 0.614), "chinook": (4566, 0.877, 2982, 0)}
REGIONS = {"lake_trout": [6767.5, 8956.5, 8378.3], "alewife": [4400.4, 5138.1]}
BETWEEN_FISH_SD = 700  # assumed [J/g]


def lognormal(random, mean, sd, size):
    variance = np.log1p((sd / mean) ** 2)
    return random.lognormal(np.log(mean) - variance / 2, variance**0.5, size)


def energy_samples(random, times=1):
    parts = []
    for species, (count, burnt, mean, sd, regions, months) in HURON_SAMPLES.items():
        count, burnt = count * times, burnt * times
        weight = lognormal(random, mean, sd, count).round(1)
        region, month = random.randint(len(regions), size=count), random.choice(months, count)
        if species in SEGMENTS:
            intercept, slope, cutoff, above = SEGMENTS[species]
            energy = intercept + slope * weight + (above - slope) * np.maximum(weight - cutoff, 0)
        else:
            energy = np.broadcast_to(SEASONS.get(species) or CONSTANT[species], 12)[month - 1]
        levels = np.array(REGIONS.get(species, [0.0] * 3))
        energy = (
            energy + (levels - levels.mean())[region] + random.normal(0, BETWEEN_FISH_SD, count)
        )
        intercept, slope = WATER_LINES.get(species, PREY_LINE)
        water = ((energy - intercept) / slope).round(2)
        measured = (intercept + slope * water + random.normal(0, CALORIMETER_SD, count)).round()
        columns = {"species": species, "region": np.array(regions)[region], "month": month}
        columns |= {"weight_g": weight, "water_percent": water}
        burnt_only = np.where(np.arange(count) < burnt, measured, np.nan)
        parts.append(pd.DataFrame(columns | {"energy_density_j_per_g": burnt_only}))
    other = {f"{name}_j_per_g": np.round(np.divide(SEASONS[name], RATIOS[name])) for name in RATIOS}
    return {
        "samples": pd.concat(parts),
        "other_lake": pd.DataFrame({"month": range(1, 13)} | other),
    }


# Everything below is invented, except the lake trout of the laboratory.
# Mean total length [mm], total on standard and on backbone length, and weight on length.
PREY_FISH = {
    "perch": (70, (1.5, 1.17), (3.0, 1.42), (8e-6, 3.06)),
    "shad": (90, (0.5, 1.26), (2.0, 1.50), (1.1e-5, 2.97)),
    "shiner": (60, (1.0, 1.21), (2.5, 1.46), (5e-6, 3.08)),
}
PREY_LENGTH_SPREAD, MAYFLY_G, MAYFLIES_PER_STOMACH = 0.15, 0.12, 4
FISH_PER_STOMACH = {1: 1.2, 2: 2.0}  # by age group


def prey_mix(month):
    """Shares by number of the fish eaten: shad replace shiner through the summer."""
    shad = 0.1 + 0.12 * (month - 5)
    return [0.3, shad, 0.7 - shad]


def true_diet(group, month):
    weights = {"invertebrates": MAYFLY_G * MAYFLIES_PER_STOMACH}
    for (name, (mean, *_, (a, b))), share in zip(PREY_FISH.items(), prey_mix(month), strict=True):
        each = a * mean**b * np.exp((b * PREY_LENGTH_SPREAD) ** 2 / 2)
        weights[name] = FISH_PER_STOMACH[group] * share * each
    return {name: weight / sum(weights.values()) for name, weight in weights.items()}


def _prey_fish(random, month):
    name = random.choice(list(PREY_FISH), p=prey_mix(month))
    mean, standard, backbone, _ = PREY_FISH[name]
    length = mean * random.lognormal(0, PREY_LENGTH_SPREAD)
    return [
        {"prey": name, "prey_length_mm": round(length)},
        {"prey": name, "standard_length_mm": round((length - standard[0]) / standard[1])},
        {"prey": name, "backbone_length_mm": round((length - backbone[0]) / backbone[1])},
        {"prey": name},
        {"prey": "unidentified fish"},
    ][random.choice(5, p=[0.25, 0.25, 0.2, 0.15, 0.15])]


def stomach_samples(random, stomachs=30):
    rows = []
    for month, age in np.repeat([(m, a) for m in range(5, 10) for a in (1, 2)], stomachs, axis=0):
        fish = {"fish": f"F{len(rows) + 1}", "population": "walleye"}
        fish |= {"age": age + (age - 1) * random.randint(4), "date": f"2024-{month:02}-15"}
        found = [_prey_fish(random, month) for _ in range(random.poisson(FISH_PER_STOMACH[age]))]
        if count := random.poisson(MAYFLIES_PER_STOMACH):
            found.append({"prey": "mayfly", "number": count, "prey_weight_g": count * MAYFLY_G})
        rows += [fish | each for each in (random.rand() > 0.3 and found) or [{"prey": "empty"}]]
    sizes = ["prey_weight_g", "prey_length_mm", "standard_length_mm", "backbone_length_mm"]
    rules = [[name, "", "yes", *s, *b, *w] for name, (_, s, b, w) in PREY_FISH.items()]
    header = "prey group is_fish standard_intercept_mm standard_slope backbone_intercept_mm "
    header += "backbone_slope weight_a weight_b"
    return {
        "stomachs": pd.DataFrame(rows, columns=[*fish, "prey", "number", *sizes]),
        "prey": pd.DataFrame(
            [*rules, ["mayfly", "invertebrates", "no", *[None] * 6]], columns=header.split()
        ),
    }


AGES = np.arange(1, 7)
AGE_SHARES = np.exp(-0.45 * AGES) / np.exp(-0.45 * AGES).sum()
MEAN_LENGTHS = 650 * (1 - np.exp(-0.3 * (AGES + 0.5)))
LENGTH_CV, BIN_MM = 0.1, 25


def size_samples(random, measured=600, aged_per_bin=5):
    """Both gears catch the same fish, so any difference between them is chance."""
    parts = []
    for year in (2023, 2024):
        for region in ("upper", "lower"):
            age = random.choice(AGES, measured, p=AGE_SHARES)
            length = (MEAN_LENGTHS[age - 1] * random.normal(1, LENGTH_CV, measured)).round()
            weight = (9e-6 * length**3 * random.normal(1, 0.08, measured)).round()
            gear = random.choice(["gill net", "trap net", "electrofishing"], measured)
            keys = {"population": "walleye", "year": year, "region": region, "gear": gear}
            parts.append(pd.DataFrame(keys | {"length_mm": length, "age": age, "weight_g": weight}))
    fish = pd.concat(parts, ignore_index=True)
    aged = fish.groupby(["year", "region", fish["length_mm"] // BIN_MM]).head(aged_per_bin)
    fish["length_mm"] = fish["length_mm"] // 5 * 5
    lengths = fish.groupby(list(fish.columns[:5])).size().reset_index(name="number")
    return {"aged_fish": aged.drop(columns="gear"), "lengths": lengths}


YEARS = np.arange(2015, 2025)
# Log fish per hectare, and what a location and a depth [m] add to it.
YEAR_EFFECTS = {
    "shad": 7.5 - 0.12 * (YEARS - 2015) + 0.4 * (YEARS % 2),
    "perch": 6.0 + 0.06 * (YEARS - 2015),
}
LOCATIONS = {"dam": (-0.4, 900), "middle": (0.0, 1600), "inflow": (0.5, 700), "arm": (-0.1, 400)}
DEPTHS = {3: 0.3, 6: 0.1, 9: -0.4}
VISIT_SD, TOW_SD = 0.3, 0.4


def catch_samples(random, missed=0.1):
    rows = []
    for at, year in enumerate(YEARS):
        for location, (effect, _) in LOCATIONS.items():
            visit = dict(zip(YEAR_EFFECTS, random.normal(effect, VISIT_SD, 2), strict=True))
            for depth in (each for each in DEPTHS if random.rand() >= missed or each != 9):
                area = round(random.uniform(0.25, 0.4), 2)
                row = {"year": year, "location": location, "depth_m": depth, "swept_area_ha": area}
                for name, years in YEAR_EFFECTS.items():
                    log_density = random.normal(years[at] + visit[name] + DEPTHS[depth], TOW_SD)
                    row[name] = round(area * np.exp(log_density))
                rows.append(row)
    areas = [(name, area) for name, (_, area) in LOCATIONS.items()]
    return {
        "catches": pd.DataFrame(rows),
        "areas": pd.DataFrame(areas, None, ["location", "area_ha"]),
    }


# Stewart et al. (1983), eq. 4 and 6, with an assumed scatter.
TROUT = {"CA": 0.059, "CB": -0.307, "CQ": 0.123}
TROUT |= {"RA": 0.00463, "RB": -0.295, "RQ": 0.059, "RTO": 0.0232}


def trial_samples(random, scatter=0.15):
    """The paper's design: three sizes at 12 °C, and small fish at four other temperatures."""
    weight = np.repeat([40, 250, 1200, 50], [4, 4, 4, 76]) * random.uniform(0.9, 1.2, 88)
    weight, celsius = weight.round(1), np.repeat([12, 3.5, 5, 7, 10], [12, 19, 19, 19, 19])
    ration = TROUT["CA"] * weight ** TROUT["CB"] * np.exp(TROUT["CQ"] * celsius)
    feeding = {"weight_g": weight, "temperature_c": celsius}
    feeding["ration_g_per_g_d"] = ration * random.lognormal(0, scatter, 88)
    weight = np.exp(random.uniform(np.log(20), np.log(1800), 200)).round()
    celsius, speed = random.choice([3.5, 5, 7, 10, 15], 200), 10 * random.randint(2, 7, 200)
    oxygen = TROUT["RA"] * weight ** (1 + TROUT["RB"]) * random.lognormal(0, scatter, 200)
    respiration = {"weight_g": weight, "temperature_c": celsius, "speed_cm_per_s": speed}
    respiration["oxygen_g_per_d"] = oxygen * np.exp(TROUT["RQ"] * celsius + TROUT["RTO"] * speed)
    return {"feeding": pd.DataFrame(feeding), "respiration": pd.DataFrame(respiration)}


SIMULATIONS = {
    "huron-energy-density": energy_samples,
    "lake-trout-laboratory": trial_samples,
    "reservoir-abundance": catch_samples,
    "reservoir-diet": stomach_samples,
    "reservoir-size-at-age": size_samples,
}


def write(tables, folder):
    folder.mkdir(exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.6g", lineterminator="\n")


if __name__ == "__main__":
    for example, simulate in SIMULATIONS.items():
        write(simulate(np.random.RandomState(SEED)), EXAMPLES / example)
