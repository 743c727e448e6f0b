"""What a scenario's change, a sweep, an uncertainty and a lever all act on."""

from typing import Any, Literal, TypeAlias

from pydantic import Field

from piscivore.models.interface import Settings

Effect: TypeAlias = Literal["times", "plus", "to"]
EFFECTS: tuple[Effect, ...] = ("times", "plus", "to")


class Target(Settings):
    """Each subclass adds the three effects, of which one is given."""

    study: str | None = Field(None, description="A linked study to change in place of this one.")
    setting: str | None = Field(None, description="A dotted key of the analysis.")
    table: str | None = Field(None, description="An input table, in place of a setting.")
    column: str | None = Field(None, description="The column of its cells.")
    where: dict[str, Any] = Field({}, description="Only the rows with these values.")

    @property
    def effect(self) -> Effect:
        return next(each for each in EFFECTS if getattr(self, each) is not None)

    def require_one_effect(self, what: str) -> None:
        if sum(getattr(self, each) is not None for each in EFFECTS) != 1:
            raise ValueError(f"{what} has exactly one of times, plus and to")
