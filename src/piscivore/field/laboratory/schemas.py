"""The settings and tables of a laboratory study."""

from dataclasses import replace

from pydantic import Field

from piscivore.energetics.species import SPECIES_TABLE
from piscivore.models.columns import optional
from piscivore.models.interface import Settings
from piscivore.models.samples import WEIGHT, positive
from piscivore.tables import units
from piscivore.tables.schema import Column, Kind, Schema


class LaboratorySettings(Settings):
    name: str = Field(min_length=1, description="The name of the fitted parameter set.")
    based_on: str = Field(description="The set that gives the forms, and all that is not fitted.")
    parameters: dict[str, float] = Field({}, description="Symbols to change in that set first.")
    fit: list[str] | None = Field(
        None, min_length=1, description="The symbols to fit. By default those usual for the forms."
    )
    weight_series_c: float | None = Field(
        None, description="Take CB from the feeding trials at this temperature alone."
    )


def _trials(name: str, meaning: str, specific: Column, whole: Column, *more: Column) -> Schema:
    temperature = Column(
        "temperature_c",
        Kind.NUMBER,
        "water temperature",
        "temperature,temp,water temperature",
        units.CELSIUS,
        low=-5,
        high=150,
        likely=(-2, 38),
    )
    columns = (WEIGHT, temperature, *map(optional, (specific, whole, *more)))
    return Schema(name, meaning, columns, one_of=(specific.name, whole.name))


_RATION, _OXYGEN = "ration,consumption,food eaten", "oxygen,oxygen consumption,respiration,mo2"
SCHEMAS = (
    _trials(
        "feeding",
        "What fish ate when offered more than they could",
        replace(
            positive("ration_g_per_g_d", "a ration by body weight", _RATION, units.DAILY_SHARE),
            likely=(1e-4, 2),
        ),
        positive("ration_g_per_d", "one fish's ration", _RATION, units.DAILY_GRAMS),
    ),
    _trials(
        "respiration",
        "The oxygen that fasted fish used",
        replace(
            positive("oxygen_g_per_g_d", "oxygen by body weight", _OXYGEN, units.SPECIFIC_OXYGEN),
            likely=(5e-5, 0.2),
        ),
        positive("oxygen_g_per_d", "one fish's oxygen", _OXYGEN, units.FISH_OXYGEN),
        replace(
            positive(
                "speed_cm_per_s", "swimming speed", "speed,swimming speed", units.SWIMMING_SPEED
            ),
            above=False,
            high=1000,
        ),
    ),
    SPECIES_TABLE,
)
