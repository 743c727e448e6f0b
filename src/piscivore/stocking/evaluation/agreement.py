"""Checks that a linked assessment's parameters mean the same in this study as in their own."""

from piscivore.assessment.prey.fixed_inputs import MEASURES, mature_age, recruit_lag
from piscivore.assessment.prey.schemas import AssessmentSettings
from piscivore.errors import Findings
from piscivore.models.interface import Inputs
from piscivore.stocking.evaluation.settings import StockingSettings
from piscivore.tables.names import match_name
from piscivore.tables.table import Table

_SEARCHING = ("volume_km3", "optimal_length_ratio", "preference_width")


def check_agreement(inputs: Inputs[StockingSettings], findings: Findings) -> None:
    """A scenario may mean to change the lake, so only a clash of units is an error."""
    for source in inputs.linked.get("draws", ()):
        if not isinstance(source.settings, AssessmentSettings):
            continue
        for key in _SEARCHING:
            here, there = getattr(inputs.settings, key), getattr(source.settings, key)
            if here != there:
                findings.warn(
                    inputs.at(key),
                    f"is {here:g}, but search_rate was fitted with {there:g} in {source.place}. "
                    "Predators will not feed as they did there.",
                )
        _check_stocks(inputs.tables["prey"], source, findings)


def _check_stocks(prey: Table, source: Inputs[AssessmentSettings], findings: Findings) -> None:
    assessed = source.tables["prey"]
    if assessed.pending:
        return
    names = list(assessed["prey"])
    for row, name in enumerate(prey["prey"]):
        if not (match := match_name(name, names)):
            continue
        here, there = _spawning(prey, row), _spawning(assessed, names.index(match))
        for column in here:
            if here[column] != there[column]:
                report = findings.error if column == "stock_measure" else findings.warn
                report(
                    prey.place([row], column if column in prey else ""),
                    f"{name} has a {column} of {here[column]}, but its Ricker curve was fitted "
                    f"with {there[column]} in {source.place}. Make the two agree.",
                )


def _spawning(prey: Table, row: int) -> dict[str, str | int]:
    """What defines the spawning stock, with the defaults filled in."""
    return {
        "stock_measure": match_name(prey.texts("stock_measure")[row], MEASURES) or MEASURES[0],
        "mature_age": mature_age(prey, row),
        "recruit_lag": recruit_lag(prey, row),
    }
