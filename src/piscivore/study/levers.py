"""A lever is a scenario's change whose amount comes from a control in the web app."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from piscivore.models.interface import Settings
from piscivore.study.target import EFFECTS, Target

_SUBJECT = ("study", "setting", "table", "column")


class Control(Settings):
    between: list[float] | None = Field(None, min_length=2, max_length=2, description="A slider.")
    step: float | None = Field(None, gt=0, description="The slider's; a hundredth of its range.")
    start: float | None = Field(None, description="Where it rests while it changes nothing.")
    one_of: list[Any] | dict[str, Any] | None = Field(None, description="Choices, or named ones.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.between is None) == (not self.one_of):
            raise ValueError("a control has either between = [low, high], or choices in one_of")
        if self.between is None and (self.step, self.start) != (None, None):
            raise ValueError("step and start go with between")
        if self.between and self.between[0] >= self.between[1]:
            raise ValueError("between runs from the lower number to the higher")
        return self

    @property
    def choices(self) -> dict[str, Any]:
        if isinstance(self.one_of, dict):
            return self.one_of
        return {str(each): each for each in self.one_of or ()}


class Lever(Target):
    """A control in the web app. Given a single amount instead of a `Control`, it is a switch."""

    label: str = Field(min_length=1, description="The control's name.")
    description: str = Field("", description="A line below it.")
    choose: list[str] = Field([], description="Columns by which the user narrows `where`.")
    times: Control | Any = None
    plus: Control | Any = None
    to: Control | Any = None

    @field_validator(*EFFECTS, mode="before")
    @classmethod
    def _as_control(cls, given: Any, field: ValidationInfo) -> Any:
        # What `to` sets may itself be a TOML table, such as a link.
        if isinstance(given, dict) and (field.field_name != "to" or {*given} & {*_CONTROL_KEYS}):
            return Control.model_validate(given)
        return given

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.require_one_effect("a lever")
        if self.choose and self.column is None:
            raise ValueError("choose picks rows, so the lever needs a table and a column")
        return self

    @property
    def control(self) -> Control | None:
        given = getattr(self, self.effect)
        return given if isinstance(given, Control) else None

    @property
    def amounts(self) -> list[Any]:
        """The amounts to test: a slider's two ends, every choice, or a switch's one amount."""
        if self.control is None:
            return [getattr(self, self.effect)]
        return self.control.between or list(self.control.choices.values())

    def change(self, amount: Any, chosen: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """The scenario change for this amount. None in `chosen` selects all rows of that column."""
        where = {k: v for k, v in {**self.where, **(chosen or {})}.items() if v is not None}
        subject = {key: getattr(self, key) for key in _SUBJECT if getattr(self, key) is not None}
        subject |= {"also": self.also} if self.also else {}
        return subject | ({"where": where} if where else {}) | {self.effect: amount}

    def produces(self, change: Mapping[str, Any]) -> bool:
        """Whether some position of this lever produces the change."""
        where = change.get("where", {})
        fixed = {*where, *self.where} - {*self.choose}
        slides = self.control is not None and self.control.between is not None
        amount = change.get(self.effect)
        return (
            all(change.get(key) == getattr(self, key) for key in _SUBJECT)
            and all(where.get(key) == self.where.get(key) for key in fixed)
            and (type(amount) in (int, float) if slides else amount in self.amounts)
        )


_CONTROL_KEYS = ("between", "one_of")
