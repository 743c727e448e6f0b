"""The settings and tables of a size-at-age study."""

from dataclasses import replace

from pydantic import Field

from piscivore.models.columns import NUMBER, optional
from piscivore.models.interface import Settings
from piscivore.models.samples import AGE, POPULATION, REGION, WEIGHT, YEAR, length
from piscivore.tables.schema import Column, Kind, Schema

STRATA = ("population", "year", "region")


class SizeSettings(Settings):
    bin_mm: float = Field(10, ge=0.1, description="The width of the bins that fish were aged from.")
    end_of_year: bool = Field(
        False, description="The survey follows the year's growth: it gives the next age's weight."
    )


_CAUGHT = (
    POPULATION,
    optional(YEAR),
    optional(REGION),
    optional(Column("gear", Kind.NAME, "the gear", "gear,gear type", unlisted=True)),
    length("length_mm", "a fish's length", "length,total length,fork length,tl"),
)

SCHEMAS = (
    Schema("aged_fish", "One row for each aged fish", (*_CAUGHT, AGE, optional(WEIGHT, True))),
    Schema(
        "lengths",
        "The lengths of a random sample or of the whole catch, aged fish included",
        (*_CAUGHT, optional(replace(NUMBER, headers="number,number of fish,count,frequency,n"))),
    ),
)
