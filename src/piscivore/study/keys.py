"""The keys that every study file may have, whatever its analysis."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from piscivore.analyses.interface import BASELINE, Measure, Settings
from piscivore.study.levers import Lever
from piscivore.study.uncertainty.keys import Uncertainty

FORMAT = 1


class ReadingHints(Settings):
    columns: dict[str, str | int] = Field(
        default={}, description="Our column's header, or its position."
    )
    units: dict[str, str] = Field(
        default={}, description="Units of columns whose headers have none."
    )
    ignore: list[str] = Field(default=[], description="Headers to leave out.")


class File(ReadingHints):
    file: str = Field(min_length=1, description="A path from the study file, or book.xlsx#Sheet.")
    date_order: Literal["", "dmy", "mdy", "ymd"] = ""
    decimal: Literal["", ".", ","] = ""


class Link(ReadingHints):
    study: str = Field(min_length=1, description="A path from the study file, or an example.")
    table: str = Field(description="One of that study's result tables.")
    scenario: str = BASELINE
    where: dict[str, Any] = Field(default={}, description="Only the rows with these values.")


class Change(Settings):
    study: str | None = Field(None, description="A linked study to change in place of this one.")
    setting: str | None = None
    table: str | None = None
    column: str | None = None
    where: dict[str, Any] = {}
    times: float | None = None
    plus: float | None = None
    to: Any = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.setting is None) == (self.table is None):
            raise ValueError("a change names either a setting or a table")
        if sum(each is not None for each in (self.times, self.plus, self.to)) != 1:
            raise ValueError("a change has exactly one of times, plus and to")
        if self.setting is not None and (self.column or self.where):
            raise ValueError("a change to a setting has no column or where")
        if self.table is not None and self.column is None and (self.where or self.to is None):
            raise ValueError('a change to cells needs a column, as in column = "number"')
        return self

    def replaces(self, table: str | None) -> bool:
        return table is not None and self.table == table and self.column is None


class Scenario(Settings):
    description: str = ""
    based_on: str = BASELINE
    changes: list[Change] = []


class Grid(Settings):
    first: float = Field(alias="from")
    last: float = Field(alias="to")
    points: int = Field(11, ge=2, le=200)


class Sweep(Settings):
    """A change whose number runs over a grid or a list."""

    description: str = ""
    based_on: str = BASELINE
    study: str | None = None
    setting: str | None = None
    table: str | None = None
    column: str | None = None
    where: dict[str, Any] = {}
    times: Grid | list[float] | None = None
    plus: Grid | list[float] | None = None
    to: Grid | list[float] | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.setting is None) == (self.table is None or self.column is None):
            raise ValueError("a sweep names either a setting, or a table and a column")
        if self.setting is not None and (self.table or self.column or self.where):
            raise ValueError("a sweep of a setting has no table, column or where")
        if sum(each is not None for each in (self.times, self.plus, self.to)) != 1:
            raise ValueError("a sweep has exactly one of times, plus and to")
        if len(self.values) < 2:
            raise ValueError("a sweep needs at least two different values")
        return self

    @property
    def effect(self) -> str:
        return next(name for name in ("times", "plus", "to") if getattr(self, name) is not None)

    @property
    def values(self) -> list[float]:
        grid = getattr(self, self.effect)
        if isinstance(grid, Grid):
            step = (grid.last - grid.first) / (grid.points - 1)
            grid = [float(f"{grid.first + at * step:.12g}") for at in range(grid.points)]
        return sorted(set(grid))


class Source(Settings):
    input: str
    status: Literal["published", "measured", "derived", "assumed", "tuned", "simulated"]
    note: str = ""
    tables: list[str] = []  # beside which the web app shows it


class Keys(Settings):
    format: int = FORMAT
    analysis: str
    title: str = ""
    question: str = ""
    notes: list[str] | str = []
    references: list[str] = []
    sources: list[Source] = []
    levers: list[Lever] = []
    seed: int = Field(1, ge=0, lt=2**63)
    tables: dict[str, Any] = {}
    scenarios: dict[str, Scenario] = {}
    sweeps: dict[str, Sweep] = {}
    draws: int = Field(0, ge=0, le=10_000_000)
    uncertainty: list[Uncertainty] = []
    measures: list[Measure] = []
