"""The settings, the table of starts and bounds, and the results of any fitted model."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from piscivore.errors import Findings, Place, quoted, suggestion
from piscivore.fitting.parameters import Parameter, ParameterBounds
from piscivore.models.interface import Settings
from piscivore.tables.names import fold_name
from piscivore.tables.schema import Column, Kind, Schema
from piscivore.tables.table import Table


class FitSettings(Settings):
    sample: bool = Field(default=False, description="Whether to draw from the posterior.")
    chains: int = Field(default=2, ge=2, le=64, description="The number of chains.")
    warmup: int = Field(
        default=600, ge=20, le=100_000, description="Tuning iterations of each chain."
    )
    draws: int = Field(default=3000, ge=20, le=100_000, description="Draws kept from each chain.")
    jitters: int = Field(
        default=0, ge=0, le=1000, description="Further searches, from scattered starts."
    )
    profiles: list[str] = Field(default=[], description="Parameters whose likelihood is profiled.")
    peels: int = Field(
        default=0, ge=0, le=100, description="Refits, each with one year less of data."
    )
    simulations: int = Field(default=0, ge=0, le=10_000, description="Refits to simulated data.")


_LIMITS = ("start", "lower", "upper")

BOUNDS = Schema(
    "bounds",
    "Starts and bounds of parameters, in place of the defaults",
    (
        Column("parameter", Kind.NAME, "a parameter's name, or its first parts", key=True),
        *(
            Column(name, Kind.NUMBER, meaning, headers, required=False, blanks=True)
            for name, meaning, headers in (
                ("start", "where the search starts", "start,initial,starting value"),
                ("lower", "the lower bound", "lower,lower bound,minimum,min"),
                ("upper", "the upper bound", "upper,upper bound,maximum,max"),
            )
        ),
    ),
    one_of=_LIMITS,
)

FIT_RESULTS = {
    "parameters": "Each parameter's estimate and standard error, and its posterior if sampled",
    "fit": "The verdict on the fit, with the objective and the sampler's statistics",
    "draws": "Each parameter's value in each draw from the posterior",
    "jitters": "The objective that each search from a scattered start reached",
    "profiles": "The best objective with one parameter held at each of several values",
    "retrospective": "Estimates by year with the last years of data left out",
    "mohns_rho": "The mean relative error of the last year's estimate in those refits",
    "recovery": "Bias and coverage of the estimates in refits to simulated data",
}


def _parts(name: str) -> list[str]:
    return [fold_name(part.strip()) for part in name.split(":")]


def position_of(name: str, names: list[str] | tuple[str, ...]) -> int | None:
    return next((at for at, each in enumerate(names) if _parts(each) == _parts(name)), None)


def check_profiles(
    settings: FitSettings, space: ParameterBounds, place: Place, findings: Findings
) -> None:
    names = space.named(space.free)
    for name in settings.profiles:
        if position_of(name, names) is None:
            message = f"{quoted(name)} is not an estimated parameter. {suggestion(name, names)}"
            findings.error(place, message)


def apply_bounds(defaults: list[Parameter], table: Table, findings: Findings) -> list[Parameter]:
    """A row holds for every parameter whose name begins with its own; a longer name prevails."""
    names, given = [each.name for each in defaults], [_parts(each) for each in table["parameter"]]
    found, used = [], set()
    for default in defaults:
        own = _parts(default.name)
        rows = [row for row, parts in enumerate(given) if own[: len(parts)] == parts]
        rows.sort(key=lambda row: len(given[row]))
        used.update(rows)
        cells = [(key, float(table.numbers(key)[row])) for row in rows for key in _LIMITS]
        stated = {key: value for key, value in cells if not np.isnan(value)}
        start, lower, upper = (stated.get(key, getattr(default, key)) for key in _LIMITS)
        if "start" not in stated or lower == upper:
            start = min(max(start, lower), upper)
        if default.logged and min(stated.values(), default=1) <= 0:
            message = "expected a start and bounds above 0, as the search is on the log scale."
            findings.error(table.place(rows), message)
        elif not lower <= start <= upper:
            message = f"expected lower ≤ start ≤ upper, found {lower:.4g}, {start:.4g}, {upper:.4g}"
            findings.error(table.place(rows), f"{message} (with defaults for empty cells).")
        found.append(replace(default, start=start, lower=lower, upper=upper))
    for row in sorted(set(range(len(given))) - used):
        name = table["parameter"][row]
        known = [":".join(each.split(":")[: len(given[row])]) for each in names]
        message = f"the model has no parameter {quoted(name)}. {suggestion(name, known)}"
        findings.error(table.place([row], "parameter"), message)
    if all(each.lower == each.upper for each in found):
        findings.error(table.place(), "fixes every parameter, so nothing is left to estimate.")
    return found
