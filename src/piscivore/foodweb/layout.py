"""The records that the kernel works on.

A field that ends in `_at` is a column of the monthly series, or a row of another table.
"""

from typing import NamedTuple

from piscivore.numerics.arrays import Records
from piscivore.numerics.records import record_type

# Columns that every table of series has. A negative value leaves a quantity unforced.
ONES, UNFORCED = 0, 1
# The least biomass, as a share of a group's starting biomass.
TRACE = 1e-20

GROUP = record_type(
    # What each link reads and writes comes first, to share a cache line.
    "biomass predation "
    # The rest of the state. `feeders` is biomass, or a stanza's summed relative consumption.
    "feeders feeding_time hiding activity handling pace fishing production_factor mortality_factor "
    # From the latest evaluation.
    "consumption gain mortality waste "
    # Kept through a month's step.
    "start slope first_consumption first_eaten first_mortality first_feeders fast "
    # Constants.
    "base feeders_per_biomass handling_time imported_qb efficiency unassimilated pb max_pb "
    "other_mortality unshielded_mortality shielding feeding_mortality emigration immigration "
    "supply accumulation outflow catchability switching "
    "ration base_risk risk_response feeding_time_rate max_feeding_time arrival_share "
    # The first month, from 1, in which the step took biomass below zero.
    "overshoot",
    "first_link last_link first_fate last_fate first_age last_age "
    "adjusts is_pool is_stanza is_shielded "
    "is_modified switches biomass_at fishing_at mortality_at catch_at arrival",
)
LINK = record_type("resistance crowding", "prey")
# `search_time` is 1 / a, and `stay` is 1 / v.
LINK_BASE = record_type("search_time stay search_factor exposure_factor preference appeal")
# Catch, dead matter on its way to a pool, or a mediator's weight.
FLOW = record_type("rate", "source target effort_at")
MODIFIER = record_type("", "driver target series_at curve_at is_mediated")
CURVE = record_type("scale level value")
SPECIES = record_type(
    "recruits eggs power maturity retained slope intercept",
    "first_stanza last_stanza first_age last_age stocking_age "
    "eggs_at hatchery_at stocked_at held_at",
)
STANZA = record_type("survival", "group")
AGE = record_type(
    "number weight relative_consumption growth fecundity fixed_eggs staying base_number base_weight"
)
SOURCE = record_type("", "group")  # a producer or a detritus pool
VALUE = record_type("value")
WHOLE = record_type(
    "nutrients free_nutrients min_feeding_time damping ceiling stopped culprit",
    "nutrients_at settles_again adjusts is_modified",
)
DETAIL = record_type("fishing mortality consumption feeding_time")


class WebRecords(NamedTuple):
    """One run's parameters and state, or those of WIDTH runs side by side."""

    whole: Records
    groups: Records
    links: Records
    link_bases: Records
    sources: Records
    catches: Records
    fates: Records
    transfers: Records
    modifiers: Records
    curves: Records
    mediators: Records
    fleet_mediators: Records
    species: Records
    stanzas: Records
    ages: Records
    series: Records  # [month, column]
