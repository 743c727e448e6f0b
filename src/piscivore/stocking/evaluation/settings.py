"""The settings of a stocking study."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from piscivore.assessment.prey.schemas import MOST_YEARS, FeedingSettings, Years
from piscivore.models.interface import Settings

Share = Annotated[float, Field(ge=0, le=1)]
Amount = Annotated[float, Field(ge=0)]
EpisodeModel = Literal["autoregressive", "minimum_duration", "threshold"]


class StarvationSettings(Settings):
    age: int = Field(ge=0, description="The age whose spawning weight is watched.")
    midpoint_kg: float = Field(gt=0, description="The weight at which the chance is a half.")
    slope_per_kg: float = Field(gt=0, description="How steeply the chance rises below it.")
    ln_effect: float = Field(le=20, description="The logarithm of the year effect that follows.")


class EpisodeSettings(Settings):
    models: dict[EpisodeModel, Amount] = Field(description="The odds of each model.")
    age: int = Field(ge=0, description="The age whose end weight drives episodes.")
    counted_above_per_yr: float = Field(ge=0, description="That age's rate in an episode.")
    low_effect: float = Field(gt=0, description="The low year effect, with which trials start.")
    high_effect: float | None = Field(None, gt=0, description="The high year effect.")
    midpoint_kg: float | None = Field(None, gt=0, description="The weight with even chances.")
    slope_per_kg: float | None = Field(None, gt=0, description="How steeply the chance changes.")
    shortest_years: int | None = Field(None, ge=1, description="The minimum duration.")
    recovery_kg: float | None = Field(None, gt=0, description="The weight that ends an episode.")
    starvation: StarvationSettings | None = Field(None, description="The starvation rule.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not any(self.models.values()):
            raise ValueError("models must give at least one model odds above 0")
        both = ("high_effect", "midpoint_kg", "slope_per_kg")
        needs = {"minimum_duration": (*both, "shortest_years"), "threshold": (*both, "recovery_kg")}
        for model, odds in self.models.items():
            if odds and (gaps := [e for e in needs.get(model, ()) if getattr(self, e) is None]):
                raise ValueError(f"the {model} model needs {', '.join(gaps)}")
        if self.high_effect is not None and self.high_effect < self.low_effect:
            raise ValueError("high_effect must not be below low_effect")
        return self


class SearchSettings(Settings):
    policy: str = Field(description="The policy whose one rule is varied.")
    thresholds: list[Amount] = Field(min_length=1, max_length=50, description="Those to try.")
    cuts: list[Share] = Field(min_length=1, max_length=50, description="Those to try.")
    limit: str = Field(description="The limit whose crossing is the risk.")
    most_risk: Share = Field(description="The highest chance of crossing it that is accepted.")


class StockingSettings(FeedingSettings):
    years: Years = Field(description="The first and last year to simulate.")
    trials: int = Field(1000, ge=10, le=10_000_000, description="Trials of each policy.")
    predator: str | None = Field(None, description="Whose condition is reported; the first.")
    reported_age: int | None = Field(None, ge=0, description="Its age to report; the last.")
    survey_after_months: float = Field(0, ge=0, le=12, description="When prey biomass is taken.")
    biomass_classes_kg: list[Amount] | None = Field(
        None, min_length=2, max_length=2, description="The bounds of moderate prey biomass."
    )
    simplified: bool = Field(False, description="Leave out the other predators and other prey.")
    risk_aversion: float = Field(2, ge=0, le=20, description="Of the risk-averse ranking.")
    episodes: EpisodeSettings | None = Field(None, description="Mortality after poor growth.")
    search: SearchSettings | None = Field(None, description="A search for a better rule.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not 1 <= self.years[1] - self.years[0] + 1 <= MOST_YEARS:
            raise ValueError(f"years must run forwards, for at most {MOST_YEARS} years")
        if self.biomass_classes_kg and self.biomass_classes_kg[0] > self.biomass_classes_kg[1]:
            raise ValueError("biomass_classes_kg must give the lower bound first")
        return self
