"""Finds each parameter that the lake needs, as a distribution or in a posterior."""

import numpy as np
from scipy.special import ndtr

from piscivore.assessment.mortality_growth.year_effects import MortalityGrowthLink
from piscivore.assessment.prey.fixed_inputs import YearAgeTables
from piscivore.errors import Findings, listing, quoted, suggestion
from piscivore.fitting.schemas import position_of
from piscivore.numerics.arrays import Array
from piscivore.stocking.evaluation.settings import StockingSettings
from piscivore.stocking.lake import EPISODE_MODELS
from piscivore.stocking.random_draws import (
    DISTRIBUTIONS,
    SEARCH_RATE,
    Marginal,
    ParameterUncertainty,
    ricker_names,
)
from piscivore.tables.table import Table

_NEGLIGIBLE = 0.001  # a chance


def read_uncertainty(
    lookup: YearAgeTables, settings: StockingSettings, stocks: list[str], searching: bool
) -> ParameterUncertainty:
    tables, findings = lookup.tables, lookup.findings
    # Without episodes any model will do, and the one with a threshold needs no parameters.
    models = {str(k): v for k, v in settings.episodes.models.items()} if settings.episodes else {}
    odds = np.array([(models or {"threshold": 1.0}).get(name, 0) for name in EPISODE_MODELS])
    curves = [name for each in stocks for name in ricker_names(each)]
    marginals = _marginals(lookup, [SEARCH_RATE, *curves, *MortalityGrowthLink._fields])
    needs = {
        "draws": [SEARCH_RATE] * searching + curves,
        "episode_draws": list(MortalityGrowthLink._fields) if odds[0] else [],
    }
    samples = {}
    for label, names in needs.items():
        table = tables[label]
        drawn = [name for name in names if position_of(name, table.names("parameter")) is not None]
        if twice := [name for name in drawn if name in marginals]:
            message = f"gives {listing(twice)}, and so does {label}. Keep one of the two."
            findings.error(tables["parameters"].place(), message)
        if gaps := [name for name in names if name not in drawn and name not in marginals]:
            place = (table if len(table) else tables["parameters"]).place()
            findings.error(place, f"lacks {listing(gaps)}. Give each in parameters or in {label}.")
        if drawn:
            samples[label] = _sample(table, drawn, findings)
    correlation = _correlation(tables["correlations"], list(marginals), findings)
    return ParameterUncertainty(stocks, marginals, correlation, samples, odds / odds.sum())


def _may_be_negative(name: str) -> bool:
    return not name.startswith((SEARCH_RATE, "ricker_beta", "ricker_variance", "variance"))


def _marginals(lookup: YearAgeTables, names: list[str]) -> dict[str, Marginal]:
    table, findings, marginals = lookup.tables["parameters"], lookup.findings, {}
    for row, text in enumerate(table["parameter"]):
        kind = lookup.choice(table, row, "distribution", DISTRIBUTIONS)
        mean, sd = float(table["mean"][row]), float(table.numbers("sd", 0)[row])
        if (position := position_of(text, names)) is None:
            message = f"the model has no parameter {quoted(text)}. {suggestion(text, names)}"
            findings.error(table.place([row], "parameter"), message)
            continue
        if names[position] in marginals:
            findings.error(table.place([row], "parameter"), f"{names[position]} is given twice.")
        if mean < 0 and not _may_be_negative(names[position]):
            findings.error(table.place([row], "mean"), f"is {mean:g}, but cannot be negative.")
        elif mean <= 0 and sd and kind != "normal":
            message = f"is {mean:g}, but a {kind} distribution needs a mean above 0."
            findings.error(table.place([row], "mean"), message)
        elif (
            sd
            and kind == "normal"
            and not _may_be_negative(names[position])
            and ndtr(-mean / sd) > _NEGLIGIBLE
        ):
            message = (
                f"{ndtr(-mean / sd):.1%} of draws of {names[position]} are negative, and become 0."
            )
            findings.warn(table.place([row]), f"{message} Try a lognormal or gamma distribution.")
        marginals[names[position]] = Marginal(kind, mean, sd)
    # The order of the rows must not decide which random numbers a parameter gets.
    return {name: marginals[name] for name in names if name in marginals}


def _correlation(table: Table, names: list[str], findings: Findings) -> Array:
    matrix, seen = np.eye(len(names)), set()
    for row, texts in enumerate(zip(table["parameter"], table["other"], strict=True)):
        first, second = (position_of(text, names) for text in texts)
        if first is None or second is None:
            text = texts[first is not None]
            message = f"{quoted(text)} is not in the parameters table. {suggestion(text, names)}"
            findings.error(table.place([row]), message)
        elif first == second or (second, first) in seen:
            findings.error(table.place([row]), "needs two parameters, and each pair only once.")
        else:
            matrix[first, second] = matrix[second, first] = table["correlation"][row]
            seen.add((first, second))
    if len(names) and np.linalg.eigvalsh(matrix)[0] < 1e-10:
        message = "these correlations cannot all hold at once, or leave a parameter no freedom."
        findings.error(table.place(), f"{message} Weaken the strongest.")
    return matrix


def _sample(table: Table, names: list[str], findings: Findings) -> dict[str, Array]:
    """The draws in which every parameter is possible."""
    texts, draws = table.names("parameter"), {}
    by_name = {name: table.where(parameter=texts[position_of(name, texts) or 0]) for name in names}
    numbers = np.unique(np.hstack([rows["draw"] for rows in by_name.values()]))
    usable = np.ones(len(numbers), bool)
    for name, rows in by_name.items():
        if len(rows) < len(numbers):
            message = f"lacks {name} in {len(numbers) - len(rows):,} of {len(numbers):,} draws."
            findings.error(table.place(), message)
            return {}
        draws[name] = rows["value"][np.argsort(rows["draw"])]
        if not _may_be_negative(name) and (negative := draws[name] < 0).any():
            usable &= ~negative
            message = f"{name} is negative in {negative.mean():.1%} of the draws."
            findings.warn(table.place(), f"{message} They are left out, as it cannot be simulated.")
    if not usable.any():
        findings.error(table.place(), "has no draw in which every parameter is possible.")
    return {name: values[usable] for name, values in draws.items()}
