"""The keys of a food-web study."""

from typing import Annotated, Any

from pydantic import Field, field_validator

from piscivore.analyses.columns import LAST_YEAR
from piscivore.analyses.interface import Settings

MOST_YEARS = 1000


class FoodwebSettings(Settings):
    years: int | list[int] = Field(
        50, description="How many years to run, or the first and last. 0 only balances the web."
    )
    first_year: int = Field(1, ge=0, le=LAST_YEAR, description="Where `years` is a length.")
    biomass_unit: str = Field("t/km²", description="What the tables are in; only a label.")
    effort: dict[str, Annotated[float, Field(ge=0)]] = Field(
        {}, description="A multiplier on each named fleet's effort, throughout the run."
    )
    vulnerability: float = Field(2.0, ge=1, description="Of links that no table covers.")
    free_nutrient_share: float = Field(0.9999, ge=0.1, lt=1, description="In the balanced web.")
    min_feeding_time: float = Field(0.01, ge=0, le=1, description="Relative to the start.")
    fast_group_damping: float = Field(
        0.5, ge=0, lt=1, description="The share of its gap to equilibrium that a fast group keeps."
    )
    ewe_shortcuts: bool = Field(
        False, description="Start a little off balance, as EwE does, to match its digits."
    )
    ewe: Any = Field(None, description="Chooses an EwE file's scenario and dataset.", exclude=True)

    @field_validator("years")
    @classmethod
    def _runs_forwards(cls, years: int | list[int]) -> int | list[int]:
        if isinstance(years, int):
            sound = 0 <= years <= MOST_YEARS
        else:
            sound = len(years) == 2 and 0 <= years[0] <= years[1] < years[0] + MOST_YEARS
        if not sound:
            raise ValueError(f"expected up to {MOST_YEARS:,} years, as in 30 or [1990, 2019]")
        return years

    @field_validator("ewe")
    @classmethod
    def _only_for_ewe_files(cls, _: Any) -> None:
        raise ValueError("applies only to an EwE file that is run directly, and only with --set")

    @property
    def calendar(self) -> range:
        if isinstance(self.years, int):
            return range(self.first_year, self.first_year + self.years)
        return range(self.years[0], self.years[1] + 1)
