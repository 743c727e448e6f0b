"""The sentences with which a stocking report opens."""

import pandas as pd

from piscivore.analyses.stocking.figures import main_risk
from piscivore.models.wording import joined, plain
from piscivore.stocking.evaluation.settings import SearchSettings, StockingSettings
from piscivore.stocking.evaluation.words import fish
from piscivore.stocking.outcomes import HARVEST


def answer(tables: dict[str, pd.DataFrame], settings: StockingSettings, unit: str) -> str:
    """`tables` are the baseline's, and `unit` is that of a searched threshold."""
    neutral, averse = (rows for _, rows in tables["ranking"].groupby("utility", sort=False))
    best, years = neutral["policy"].iloc[0], settings.years[1] - settings.years[0] + 1
    row = tables["policies"].set_index(["policy", "metric"]).loc[best, HARVEST]
    if not row["mean"]:
        return "No policy gives any harvest."
    tied = [plain(each) for each in neutral["policy"][neutral["tied_with_best"]][1:]]
    low, high = fish(row["q10"]), fish(row["q90"])
    sentences = [
        f"Policy {plain(best)} gives {'the largest' if len(neutral) > 1 else 'an'} expected "
        f"harvest, {fish(row['mean'])} fish in {years} year{'s' * (years > 1)}"
        + f" (80% of trials give {low} to {high})" * (low != high)
        + (f", though {joined(tied)} cannot be told apart from it." if tied else ".")
    ]
    if len(neutral) > 1:
        sentences += _safer(tables, neutral["policy"].tolist())
    if settings.search and "search" in tables:
        sentences.append(_describe_search(tables["search"], settings.search, unit))
    cautious = [plain(each) for each in averse["policy"][averse["tied_with_best"]]]
    if plain(best) not in cautious:
        sentences.append(
            f"A manager who fears a poor harvest would choose {' or '.join(cautious)}."
        )
    return " ".join(sentences)


def _safer(tables: dict[str, pd.DataFrame], ranked: list[str]) -> list[str]:
    """Of the policies that clearly cross the first limit less often, the best for harvest."""
    if not (risk := main_risk(tables["policies"])).startswith("chance:"):
        return []
    means = tables["policies"].pivot(index="policy", columns="metric", values="mean")
    best, pairs = ranked[0], tables["comparisons"]
    pairs = pairs[(pairs["metric"] == risk) & pairs["distinguishable"]]
    clear = {*pairs["other"][pairs["policy"] == best], *pairs["policy"][pairs["other"] == best]}
    chance, harvest = means[risk], means[HARVEST]
    said = f"Its chance of {plain(risk.partition(':')[2])} is {chance[best]:.0%}"
    for name in (name for name in ranked if name in clear and chance[name] < chance[best]):
        loss = 1 - harvest[name] / harvest[best]
        return [
            f"{said}; policy {plain(name)} lowers that to {chance[name]:.0%} "
            f"for {loss:.1%} less harvest."
        ]
    return [f"{said}, and no policy's is clearly lower."]


def _describe_search(rows: pd.DataFrame, search: SearchSettings, unit: str) -> str:
    chosen, kind = rows.iloc[-1], "best" if rows["within_limit"].iloc[:-1].any() else "safest"
    threshold = f"{chosen['threshold']:,.12g} {unit}".strip()
    return (
        f"The {kind} rule tried for {plain(search.policy)} cuts {chosen['cut']:.0%} at a threshold "
        f"of {threshold}: on fresh trials it gives {fish(chosen[HARVEST])} fish, "
        f"with a {chosen['risk']:.0%} chance of {plain(search.limit)}."
    )
