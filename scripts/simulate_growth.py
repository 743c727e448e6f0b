"""Writes the tables of the example michigan-bloater-growth.

    python scripts/simulate_growth.py

Mean sizes are drawn around the fitted lengths and weight-length relations that Szalai (2003) prints
in Appendix B, with the errors of chapter 1, Table 4. The sample sizes are assumed.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtri

ROOT = Path(__file__).resolve().parents[1]
PUBLISHED = ROOT / "src/piscivore/validation/published/szalai2003"
EXAMPLE = ROOT / "src/piscivore/examples/michigan-bloater-growth"
SEED = 1965
UNSAMPLED = (1966, 1998)
# The printed share of each age's samples that had fewer than 25 fish.
SMALL = {1: 0.333, 2: 0.15, 3: 0.06, 4: 0.03, 5: 0.24, 6: 0.45, 7: 0.72}
SPREAD = 0.9  # of log sample size; assumed
SURVEYS = {"trawl_bloater_1": "bloater age 1", "trawl_bloater_3": "bloater age 3"}

TABLE_4 = pd.read_csv(PUBLISHED / "bloater_growth_estimates.csv", index_col=0)["estimate"]


def sizes(seed=SEED):
    # The legacy generator's streams are the same in every release of NumPy.
    random = np.random.RandomState(seed)
    rows = pd.read_csv(PUBLISHED / "bloater_length.csv")
    rows = rows[rows["age"].isin(SMALL) & ~rows["year"].isin(UNSAMPLED)]
    rows = rows.merge(pd.read_csv(PUBLISHED / "bloater_weight_length.csv"))
    centre = np.log(25) - SPREAD * ndtri(rows["age"].map(SMALL))
    fish = np.ceil(random.lognormal(centre, SPREAD))
    variance = TABLE_4["var_process"] + TABLE_4["var_measurement_fixed"] / fish
    length = rows["length_mm"] * random.lognormal(0, np.sqrt(variance))
    weight = np.exp(rows["ln_alpha_g_mm"]) * length ** rows["beta"]
    weight *= random.lognormal(0, np.sqrt(TABLE_4["var_weight"] / fish))
    cells = {"fish_aged": fish.astype(int), "length_mm": length, "weight_g": weight}
    return pd.DataFrame({"population": "bloater", **rows[["year", "age"]], **cells}).round(1)


def indices():
    """Published, and the same as in the example michigan-prey."""
    rows = pd.read_csv(EXAMPLE.parent / "michigan-prey/trawl.csv")
    rows = rows[rows["survey"].isin(SURVEYS) & (rows["year"] >= 1965)]
    return rows.assign(survey=rows["survey"].map(SURVEYS))[["survey", "year", "index"]]


def write(folder):
    for name, rows in {"size_at_age": sizes(), "indices": indices()}.items():
        rows.to_csv(folder / f"{name}.csv", index=False, float_format="%.5g", lineterminator="\n")


if __name__ == "__main__":
    write(EXAMPLE)
