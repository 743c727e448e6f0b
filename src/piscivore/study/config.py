"""The keys that every study file may have, whatever its analysis."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from piscivore.analyses.interface import BASELINE, Measure
from piscivore.models.arguments import ReadingHints, TextHints
from piscivore.models.interface import Settings
from piscivore.study.levers import Lever
from piscivore.study.target import Target
from piscivore.study.uncertainty_config import Uncertainty

FORMAT = 1


class File(TextHints):
    file: str = Field(min_length=1, description="A path from the study file, or book.xlsx#Sheet.")


class Link(ReadingHints):
    study: str = Field(min_length=1, description="A path from the study file, or an example.")
    table: str = Field(description="One of that study's result tables.")
    scenario: str = BASELINE
    where: dict[str, Any] = Field(default={}, description="Only the rows with these values.")


class Change(Target):
    times: float | None = Field(None, description="A factor.")
    plus: float | None = Field(None, description="An addition.")
    to: Any = Field(None, description="A new value, or a table's new source.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.setting is None) == (self.table is None):
            raise ValueError("a change names either a setting or a table")
        self.require_one_effect("a change")
        if self.setting is not None and (self.column or self.where):
            raise ValueError("a change to a setting has no column or where")
        if self.table is not None and self.column is None and (self.where or self.to is None):
            raise ValueError('a change to cells needs a column, as in column = "number"')
        return self

    def replaces(self, table: str | None) -> bool:
        return table is not None and self.table == table and self.column is None


class Scenario(Settings):
    description: str = Field(default="", description="What the report says of it.")
    based_on: str = Field(default=BASELINE, description="The scenario whose changes come first.")
    changes: list[Change] = Field([], description="Applied in order.")


class SweepGrid(Settings):
    first: float = Field(alias="from", description="The first number.")
    last: float = Field(alias="to", description="The last.")
    points: int = Field(11, ge=2, le=200, description="How many, evenly spaced.")


class Sweep(Target):
    """A change whose number runs over a grid or a list."""

    description: str = Field(default="", description="What the report says of it.")
    based_on: str = Field(BASELINE, description="The scenario that it varies.")
    times: SweepGrid | list[float] | None = Field(None, description="Factors.")
    plus: SweepGrid | list[float] | None = Field(None, description="Additions.")
    to: SweepGrid | list[float] | None = Field(None, description="New values.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.setting is None) == (self.table is None or self.column is None):
            raise ValueError("a sweep names either a setting, or a table and a column")
        if self.setting is not None and (self.table or self.column or self.where):
            raise ValueError("a sweep of a setting has no table, column or where")
        self.require_one_effect("a sweep")
        if len(self.values) < 2:
            raise ValueError("a sweep needs at least two different values")
        return self

    @property
    def values(self) -> list[float]:
        grid = getattr(self, self.effect)
        if isinstance(grid, SweepGrid):
            step = (grid.last - grid.first) / (grid.points - 1)
            grid = [float(f"{grid.first + point * step:.12g}") for point in range(grid.points)]
        return sorted(set(grid))


class Source(Settings):
    input: str = Field(description="The inputs, in words.")
    status: Literal["published", "measured", "derived", "assumed", "tuned", "simulated"]
    note: str = Field("", description="Where they come from.")
    tables: list[str] = Field([], description="Those beside which the web app shows it.")


class StudyConfig(Settings):
    format: int = Field(FORMAT, description="A newer one is refused.")
    analysis: str = Field(description="The analysis to run.")
    title: str = Field("", description="The report's heading.")
    question: str = Field("", description="The line below it.")
    notes: list[str] | str = Field([], description="What to read with the numbers.")
    references: list[str] = Field([], description="Works to cite.")
    sources: list[Source] = Field([], description="Where the inputs come from.")
    seed: int = Field(1, ge=0, lt=2**63, description="Of any random numbers.")
    tables: dict[str, Any] = Field({}, description="Each input table's file or link.")
    scenarios: dict[str, Scenario] = Field({}, description="Named lists of changes.")
    sweeps: dict[str, Sweep] = Field({}, description="Changes over a grid of numbers.")
    draws: int = Field(0, ge=0, le=10_000_000, description="How often to draw uncertain inputs.")
    uncertainty: list[Uncertainty] = Field([], description="Changes whose number is drawn.")
    measures: list[Measure] = Field([], description="The totals that sweeps and draws follow.")
    levers: list[Lever] = Field([], description="The web app's controls.")
