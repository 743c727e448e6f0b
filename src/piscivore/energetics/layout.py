"""What goes into a batch of runs and what comes out, as records that a kernel can use."""

from collections.abc import Sequence
from dataclasses import fields
from enum import IntEnum
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from piscivore.energetics.physiology import Physiology
from piscivore.energetics.rates import WASTE_FLOOR, Budget, DayTerms
from piscivore.numerics.arrays import Array, Indices, Records
from piscivore.numerics.vector import WIDTH


class Feeding(IntEnum):
    """What a run's `target` is."""

    END_WEIGHT = 0  # [g]; p is fitted
    CONSUMPTION = 1  # over the run [g]; p is fitted
    P = 2  # share of maximum consumption
    RATION_SHARE = 3  # [g/g/d]
    RATION_WEIGHT = 4  # [g/d]


class RunStatus(IntEnum):
    """How a run ended."""

    OK = 0
    STARVED = 1
    LETHAL_TEMPERATURE = 2
    CANNOT_FEED = 3
    NO_WEIGHT = 4
    TARGET_TOO_HIGH = 5
    TARGET_TOO_LOW = 6
    TARGET_SKIPPED = 7
    FOLLOWS_FAILURE = 8
    NOT_RUN = 9


class DailySeries(NamedTuple):
    """Daily series that runs share. The last axis is the day; a run names its row of each."""

    temperature: Array  # [series, day] °C
    body_energy: Array  # [series, day + 1] J/g, for species whose energy density is given
    spawning: Array  # [series, day] share shed
    survival: Array  # [series, day] share that lives through the day
    diet: Array  # [series, prey, day] share by weight
    prey_energy: Array  # [series, prey, day] J/g
    indigestible: Array  # [series, prey, day] share


class BatchOptions(NamedTuple):
    """Choices that hold for every run of a batch."""

    waste_floor: float = WASTE_FLOOR
    spawning_by_weight: bool = False  # the share shed is one of weight, not of body energy
    highest_p: float = 5.0


def _record(names: str | tuple[str, ...], kind: object) -> list[tuple[str, object]]:
    return [(name, kind) for name in (names.split() if isinstance(names, str) else names)]


def _dtype(*parts: list[tuple[str, object]]) -> np.dtype[np.void]:
    return np.dtype([field for part in parts for field in part], align=True)


_PARAMETERS = tuple(field.name for field in fields(Physiology))
_FORMS = tuple(name for name in _PARAMETERS if name.endswith("_form"))
_OPTIONAL_TERMS = (
    *("swimming_cost", "speed_exponent", "egestion_temperature", "excretion_temperature"),
    *("egestion_ration", "excretion_ration"),
)


def parameter_table(species: Sequence[Physiology]) -> Array:
    """By [species, parameter], in the order of BLOCK_SPECIES."""
    rows = [*map(attrgetter(*_PARAMETERS), species)]
    return np.array(rows, float).reshape(len(rows), len(_PARAMETERS))


def equation_forms(table: Array) -> Indices:
    """A number for each species, shared by those with the same forms and the same terms absent.

    Only they may share a block, so that the instructions run for one fish never depend on another.
    """
    forms = table[:, [*map(_PARAMETERS.index, _FORMS)]]
    present = table[:, [*map(_PARAMETERS.index, _OPTIONAL_TERMS)]] != 0
    numbers: Indices = np.unique(np.hstack([forms, present]), axis=0, return_inverse=True)[1]
    return numbers.ravel()


# `first` counts along the day axis of DailySeries. A `start_weight` or `number` of NaN continues
# the run before. A `preferred_temperature` of infinity is none.
RUN = _dtype(
    _record("start_weight target number preferred_temperature oxycalorific", "f8"),
    _record("species feeding first days", "i4"),
    _record(DailySeries._fields, "i4"),
)

# Sums for one fish over a run: weights in g, the rest in J. `population_` sums are per fish alive
# at the start. `production` is growth, `shed` is gametes, and `imbalance` is the largest daily
# error in the energy balance, relative to body energy.
SUMS = (
    *Budget._fields,
    *("eaten", "gametes", "shed", "survival", "imbalance", "held_days", "wasteful_days"),
    *("population_eaten", "population_production", "population_gametes", "highest_p"),
)
_FOR_WARNINGS = ("imbalance", "held_days", "wasteful_days", "highest_p", "nearest", "slope")
# `day` is the one on which a failed run ended, from its first. `nearest` is the closest that a
# fit came to a target that it missed, and `slope` how fast a target that it hit rises with p [g].
OUTCOME = _dtype(
    _record("p start_weight final_weight number", "f8"),
    _record(tuple(name for name in SUMS if name not in _FOR_WARNINGS), "f8"),
    _record(_FOR_WARNINGS, "f4"),
    _record("status day passes floored_days", "i4"),
)

# Rates are per gram, as in Budget. Weights and `alive` are at the day's start unless named `end_`.
DAILY_FIELDS = (
    *Budget._fields,
    *("weight", "end_weight", "energy", "end_energy", "p", "ration", "gametes", "shed", "alive"),
)
DAILY = _dtype(_record(("temperature", "prey_energy", *DAILY_FIELDS), "f8"))

_LANES = ("f8", (WIDTH,))
# A block is WIDTH runs with the same equation forms and kind of feeding, simulated together.
# Its species are a table by [parameter, lane], in which a form is read from the first lane.
BLOCK_SPECIES = np.dtype(
    {
        "names": _PARAMETERS,
        "formats": ["f8" if name in _FORMS else _LANES for name in _PARAMETERS],
        "offsets": range(0, 8 * WIDTH * len(_PARAMETERS), 8 * WIDTH),
        "itemsize": 8 * WIDTH * len(_PARAMETERS),
    }
)
BLOCK = _dtype(
    _record("start_weight start_density target days preferred_temperature oxycalorific", _LANES),
    _record("p verdict nearest slope passes", _LANES),
    _record("final_weight status day lethal_day floored_days", _LANES),
    _record(SUMS, _LANES),
)
# What every trial of a fit reads. `end_density` is the given energy density at the day's end.
BLOCK_TERMS = _dtype(_record((*DayTerms._fields, "spawning", "end_density"), _LANES))
# A `meal` is in g, and a `population_meal` in g per fish alive at the start.
BLOCK_SERIES = _dtype(_record("temperature indigestible survival meal population_meal", _LANES))
BLOCK_DAY = _dtype(_record(DAILY.names or (), _LANES))
PERIOD = 16  # days in a step of the rough model that starts a fit


class Workspace(NamedTuple):
    """Room for the block that is being simulated."""

    terms: Records  # [day] BLOCK_TERMS
    periods: Records  # [period] their means
    series: Records  # [day] BLOCK_SERIES
    days: Records  # [day] BLOCK_DAY; empty unless daily records are wanted
    rows: Array  # [2, lane, day] series on their way into lanes or out of them
