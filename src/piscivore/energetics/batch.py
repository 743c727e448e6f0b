"""Runs any number of fish through the Wisconsin model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from piscivore.energetics.blocks import run_blocks
from piscivore.energetics.layout import (
    BLOCK,
    BLOCK_DAY,
    BLOCK_TERMS,
    DAILY,
    DAILY_FIELDS,
    OUTCOME,
    SPECIES,
    Conditions,
    Fate,
    Feeding,
    Food,
    Options,
)
from piscivore.energetics.species import Species
from piscivore.numerics.arrays import Array, Indices, Mask, Records
from piscivore.numerics.pool import in_parallel
from piscivore.numerics.vector import WIDTH

# Few enough that cores share the work evenly and progress moves; enough that Python's part is small.
_BLOCKS_AT_A_TIME = 40


@dataclass(frozen=True)
class Batch:
    """Runs, as RUN records, and all that they refer to."""

    species: Sequence[Species]
    conditions: Conditions
    runs: Records
    options: Options
    ready: Mask  # runs that are not ready are left out, and end as NOT_RUN


@dataclass(frozen=True)
class Growth:
    """The results of a batch. Only those of runs whose fate is OK mean anything."""

    outcomes: Records  # OUTCOME, one for each run
    by_prey: Array  # [run, prey, 3]: one fish's g and J; the population's g per starting fish
    daily: dict[int, Records]  # DAILY, for the runs that asked


def grow(
    batch: Batch,
    daily: Mask | None = None,
    workers: int = 1,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Growth:
    """Simulate every run, fitting p where a run has a target.

    A run's result does not depend on the others in the batch or on the number of workers.
    """
    runs = batch.runs.copy() if np.isnan(batch.runs["start_weight"]).any() else batch.runs
    count, prey = len(runs), batch.conditions.diet.shape[1]
    growth = Growth(np.zeros(count, OUTCOME), np.zeros((count, prey, 3)), {})
    growth.outcomes["fate"] = Fate.NOT_RUN
    simulate = _Simulator(batch, runs, growth, np.zeros(count, bool) if daily is None else daily)

    follows = np.isnan(runs["start_weight"])
    # A run fitted to a weight is known to end there, so the next need not wait for it.
    known = np.flatnonzero(follows[1:] & (runs["feeding"][:-1] == Feeding.END_WEIGHT))
    runs["start_weight"][known + 1] = runs["target"][known]
    wave, done = np.flatnonzero(batch.ready & ~np.isnan(runs["start_weight"])), 0
    while len(wave):
        for finished in in_parallel(simulate, simulate.pieces(wave), workers):
            done += finished
            progress(done, count)
        wave = wave[(growth.outcomes["fate"][wave] == Fate.OK) & (wave < count - 1)] + 1
        wave = wave[batch.ready[wave] & np.isnan(runs["start_weight"][wave])]
        runs["start_weight"][wave] = growth.outcomes["final_weight"][wave - 1]

    growth.outcomes["start_weight"] = runs["start_weight"]
    _carry_on(growth.outcomes, runs["number"], follows, batch.ready)
    return growth


def _carry_on(outcomes: Records, numbers: Array, follows: Mask, ready: Mask) -> None:
    """Pass survivors to the runs that continue a run, and failure too."""
    number, fate, survival = outcomes["number"], outcomes["fate"], outcomes["survival"]
    number[:] = numbers
    for run in np.flatnonzero(ready & (follows | np.isnan(numbers))):
        if run == 0 or fate[run - 1] != Fate.OK:
            fate[run] = Fate.FOLLOWS_FAILURE
        elif np.isnan(number[run]):
            number[run] = number[run - 1] * survival[run - 1]


def mean_food(conditions: Conditions) -> Food:
    """Each diet's mean energy density and indigestible share on each day."""
    diet = conditions.diet
    return Food(
        np.einsum("fpd,fpd->fd", diet, conditions.prey_energy, order="C"),
        np.einsum("fpd,fpd->fd", diet, conditions.indigestible, order="C"),
        np.ascontiguousarray((diet > 0).any(axis=2)),
    )


class _Simulator:
    """Cuts runs into pieces for the kernel, and files each piece's results."""

    def __init__(self, batch: Batch, runs: Records, growth: Growth, daily: Mask) -> None:
        self.runs, self.growth, self.daily = runs, growth, daily
        values = attrgetter(*(SPECIES.names or ()))
        self.species = np.array([values(fish) for fish in batch.species], SPECIES)
        self.conditions = Conditions(*(np.ascontiguousarray(a, float) for a in batch.conditions))
        self.food = mean_food(self.conditions)
        floor, by_weight, highest_p = batch.options
        self.options = Options(float(floor), bool(by_weight), float(highest_p))

    def pieces(self, chosen: Indices) -> list[Indices]:
        """Blocks of like runs, as [block, lane]. A block that is short repeats its last run."""
        runs = self.runs
        kind = (runs["species"][chosen].astype(np.int64) * len(Feeding) + runs["feeding"][chosen]) * 2
        kind += self.daily[chosen]
        order = np.lexsort((runs["days"][chosen], kind))
        single, together = [], []
        for group in np.split(chosen[order], np.flatnonzero(np.diff(kind[order])) + 1):
            blocks = np.append(group, np.full(-len(group) % WIDTH, group[-1])).reshape(-1, WIDTH)
            if self.daily[group[0]]:
                single += list(blocks[:, None])
            else:
                together.append(blocks)
        if not together:
            return single
        rest = np.concatenate(together)
        return single + np.array_split(rest, -(-len(rest) // _BLOCKS_AT_A_TIME))

    def __call__(self, members: Indices) -> int:
        length = int(self.runs["days"][members].max())
        blocks = np.zeros(len(members), BLOCK)
        terms, days = _aligned(length + 1, BLOCK_TERMS), _aligned(length, BLOCK_DAY)
        by_prey = np.zeros((*members.shape, *self.growth.by_prey.shape[1:]))
        run_blocks(
            self.species,
            self.runs,
            members,
            self.conditions,
            self.food,
            self.options,
            blocks,
            terms,
            days,
            by_prey,
        )
        outcomes = np.zeros(members.shape, OUTCOME)
        for name in set(OUTCOME.names or ()) & set(BLOCK.names or ()):
            outcomes[name] = blocks[name]
        self.growth.outcomes[members] = outcomes
        self.growth.by_prey[members] = by_prey
        if self.daily[members[0, 0]]:
            self._keep_days(members[0], terms, days)
        return int(np.count_nonzero(np.diff(members, axis=1))) + len(members)

    def _keep_days(self, members: Indices, terms: Records, days: Records) -> None:
        kept = np.zeros((WIDTH, len(days)), DAILY)
        for name in ("temperature", *DAILY_FIELDS):
            kept[name] = days[name].T
        kept["prey_energy"] = terms["prey_energy"][:-1].T
        for lane, run in enumerate(members):
            self.growth.daily[int(run)] = kept[lane, : self.runs["days"][run]].copy()


def _aligned(count: int, dtype: np.dtype[np.void]) -> Records:
    """Working space that starts on a cache line, so that no vector straddles two."""
    space = np.empty(count * dtype.itemsize + 64, np.uint8)
    start = -space.ctypes.data % 64
    return space[start : start + count * dtype.itemsize].view(dtype)
