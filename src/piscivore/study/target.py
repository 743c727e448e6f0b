"""What a scenario's change, a sweep, an uncertainty and a lever all act on."""

from typing import Any, Literal, TypeAlias

from pydantic import Field

from piscivore.models.interface import Settings

Effect: TypeAlias = Literal["times", "plus", "to"]
EFFECTS: tuple[Effect, ...] = ("times", "plus", "to")


class Target(Settings):
    """The setting or cells to change. Subclasses add `times`, `plus` and `to`; one is given."""

    study: str | None = Field(None, description="A linked study to change in place of this one.")
    setting: str | None = Field(None, description="A dotted key of the analysis.")
    table: str | None = Field(None, description="An input table, in place of a setting.")
    column: str | None = Field(None, description="The column of its cells.")
    where: dict[str, Any] = Field({}, description="Only the rows with these values.")
    also: list[str] = Field([], description="Columns that move by the same factor, row by row.")

    @property
    def effect(self) -> Effect:
        return next(effect for effect in EFFECTS if getattr(self, effect) is not None)

    def require_one_effect(self, what: str) -> None:
        if sum(getattr(self, effect) is not None for effect in EFFECTS) != 1:
            raise ValueError(f"{what} has exactly one of times, plus and to")
        if self.also and self.column is None:
            raise ValueError("also goes with a table and a column")
