"""Runs webs through time: one alone, or many side by side and on several cores."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from piscivore.foodweb.assembly import assemble
from piscivore.foodweb.conditions import RunConditions
from piscivore.foodweb.layout import DETAIL, VALUE, WebRecords
from piscivore.foodweb.mass_balance import MassBalance
from piscivore.foodweb.stepping import run_months
from piscivore.numerics.arrays import Array, Indices, Records
from piscivore.numerics.pool import in_parallel
from piscivore.numerics.records import lane_records, records, side_by_side, structure
from piscivore.numerics.vector import WIDTH

# A block of lanes costs about as much as this many single runs.
_FEWEST_IN_BLOCK = 8


class BlowUp(NamedTuple):
    """Where a run blew up: the month, from 1, and the first group that was out of bounds."""

    month: int
    group: int


@dataclass(frozen=True)
class WebHistory:
    """Arrays are by [month, group]. Row 0 is the start, and row m the end of month m.

    A run that blew up has only the rows before its `stop`. Without details, all but `biomass`
    have no rows.

    Attributes
    ----------
    fishing, mortality : F and Z in the month [1/yr]
    overshoot : by group, the first month whose step took biomass below zero, or 0
    """

    biomass: Array
    fishing: Array
    mortality: Array
    consumption: Array
    feeding_time: Array
    overshoot: Indices
    stop: BlowUp | None


def annual_means(monthly: Array) -> Array:
    """From [month, group] to [year, group]. A last year that is not whole is left out."""
    years, groups = len(monthly) // 12, monthly.shape[1]
    return np.asarray(monthly[: 12 * years].reshape(years, 12, groups).mean(axis=1))


def integrate_web(balance: MassBalance, conditions: RunConditions) -> WebHistory:
    return integrate_webs([(balance, conditions)])[0]


def integrate_webs(
    runs: Sequence[tuple[MassBalance, RunConditions]], workers: int = 1, details: bool = True
) -> list[WebHistory]:
    """Runs that differ only in their numbers share a block; each gives what it would alone."""
    assembled = [assemble(*run) for run in runs]
    alike: defaultdict[Any, list[int]] = defaultdict(list)
    for index, (model, shapes) in enumerate(assembled):
        held = model.series["value"][:, model.species["held_at"]] >= 0
        alike[*map(structure, model), shapes.tobytes(), held.tobytes()].append(index)
    blocks = []
    for members in alike.values():
        for start in range(0, len(members), WIDTH):
            block = members[start : start + WIDTH]
            blocks += [block] if len(block) >= _FEWEST_IN_BLOCK else [[index] for index in block]
    pieces = [[assembled[index] for index in block] for block in blocks]
    done = in_parallel(partial(_run_block, details=details), pieces, workers)
    by_run = {
        index: history
        for block, histories in zip(blocks, done, strict=True)
        for index, history in zip(block, histories, strict=True)
    }
    return [by_run[index] for index in range(len(runs))]


def _run_block(block: list[tuple[WebRecords, Array]], details: bool) -> list[WebHistory]:
    (model, shapes), alone = block[0], len(block) == 1
    if not alone:
        model = WebRecords(*map(side_by_side, zip(*(member for member, _ in block), strict=True)))
    make = records if alone else lane_records
    rows, count = len(model.series), len(model.groups)
    biomass, kept = make(VALUE, (rows, count)), make(DETAIL, (rows * details, count))
    run_months(model, shapes, biomass, kept)
    for group in np.flatnonzero(model.groups["arrival"]):
        biomass["value"][: model.groups["arrival"][group], group] = 0
    return [_history(model, biomass, kept, () if alone else (lane,)) for lane in range(len(block))]


def _history(
    model: WebRecords, biomass: Records, kept: Records, lane: tuple[int, ...]
) -> WebHistory:
    def in_lane(table: Records, name: str) -> Any:
        return table[name][..., *lane]

    month, group = (int(in_lane(model.whole, name)[0]) for name in ("stopped", "culprit"))
    good = slice(month or None)
    return WebHistory(
        biomass=in_lane(biomass, "value")[good],
        **{name: in_lane(kept, name)[good] for name in DETAIL.names or ()},
        overshoot=in_lane(model.groups, "overshoot").astype(int),
        stop=BlowUp(month, group) if month else None,
    )
