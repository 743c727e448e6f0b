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
    # The state. `feeders` is biomass, or a stanza's summed relative consumption.
    "biomass predation feeders feeding_time hiding activity handling pace fishing "
    "forced_mortality production_factor mortality_factor "
    # From the latest evaluation.
    "consumption gain mortality waste "
    # Kept through a month's step.
    "start slope first_consumption first_eaten first_mortality first_feeders fast "
    # Constants.
    "base feeders_per_biomass handling_time imported_qb efficiency unassimilated pb max_pb "
    "other_mortality unshielded_mortality shielding feeding_mortality emigration immigration "
    "supply accumulation outflow catchability switching "
    "ration base_risk risk_response feeding_time_rate max_feeding_time arrival_share "
    # 1 or 0, as numbers because they differ among the groups of a tile.
    "hunts adjusts is_stanza is_shielded is_modified "
    # The first month, from 1, in which the step took biomass below zero.
    "overshoot",
    "first_age last_age is_pool pool_at biomass_at fishing_at mortality_at catch_at arrival",
)
# `search_time` is 1 / a, and `stay` is 1 / v.
LINK = record_type("search_time stay search_factor exposure_factor preference appeal")
LINK_ENDS = record_type("", "predator prey")
ARENA = record_type("resistance crowding")
DIET = record_type("", "first_link last_link")
# What a pool gets of a group: a share of its waste, and a rate times its biomass.
FATE = record_type("share rate")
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
MEMBER = record_type("", "group")
VALUE = record_type("value")
WHOLE = record_type(
    "nutrients free_nutrients min_feeding_time damping ceiling stopped culprit",
    "nutrients_at settles_again adjusts is_modified is_shielded forces_mortality",
)
DETAILS = ("fishing", "mortality", "consumption", "feeding_time")


class WebRecords(NamedTuple):
    """One run's parameters and state, or those of several runs side by side."""

    whole: Records
    groups: Records
    links: Records
    link_ends: Records
    sources: Records  # the producers and detritus pools
    forced: Records  # the groups that arrive, or whose biomass, catch or mortality is forced
    catches: Records
    fates: Records  # [pool, group]
    transfers: Records
    modifiers: Records
    curves: Records
    mediators: Records
    fleet_mediators: Records
    species: Records
    stanzas: Records
    ages: Records
    series: Records  # [month, column]


class ArenaRecords(NamedTuple):
    """What feeding works on. A row of links joins one prey to one record of the groups.

    Attributes
    ----------
    diets : for each record of the groups, its rows of links, which are even in number
    prey, states : for each row of links
    predation : for each group, the mortality that the predators in each lane cause
    """

    diets: Records
    prey: Records
    states: Records
    predation: Records
