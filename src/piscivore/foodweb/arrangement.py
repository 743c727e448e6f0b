"""Lays assembled webs out in vectors: one run's groups in tiles, or several runs side by side."""

import math
from collections.abc import Sequence

import numpy as np

from piscivore.foodweb import layout
from piscivore.foodweb.conditions import Driver
from piscivore.foodweb.layout import ArenaRecords, WebRecords
from piscivore.numerics.arrays import Indices, Records
from piscivore.numerics.narrow import TILE_ITEMS
from piscivore.numerics.records import (
    SIDE_BY_SIDE,
    TILED,
    lane_records,
    records,
    side_by_side,
    tiled,
)

# The search time, per unit of biomass, of a link that is to carry nothing.
_IDLE = 1e80
# The biomass, relative to the least group's, of one that only fills a tile.
_FILLER = 1e-30


def arrange_alone(model: WebRecords) -> tuple[WebRecords, ArenaRecords]:
    """Each tile of predators has a row of links for every prey that any of them eats."""
    count = len(model.groups)
    arenas, cells = _arenas(model.link_ends, count, TILED)
    model = _with_links_in(model, cells, len(arenas.prey) * TILE_ITEMS)
    trace = _FILLER * model.groups["base"].min()
    groups = records(layout.GROUP, len(arenas.diets) * TILE_ITEMS, biomass=trace, base=trace)
    groups["feeding_time"], groups["handling"], groups["forced_mortality"] = 1, 1, -1
    fates = records(layout.FATE, (len(model.fates), len(groups)))
    groups[:count], fates[:, :count] = model.groups, model.fates
    model = model._replace(groups=tiled(groups), links=tiled(model.links), fates=tiled(fates))
    return model, arenas


def arrange_side_by_side(models: Sequence[WebRecords]) -> tuple[WebRecords, ArenaRecords]:
    """The models must have one structure."""
    arenas, cells = _arenas(models[0].link_ends, len(models[0].groups), SIDE_BY_SIDE)
    placed = [_with_links_in(model, cells, len(arenas.prey)) for model in models]
    return WebRecords(*map(side_by_side, zip(*placed, strict=True))), arenas


def _arenas(ends: Records, count: int, lanes: tuple[int, ...]) -> tuple[ArenaRecords, Indices]:
    """The arenas of `count` groups, and the item among their rows that each link becomes."""
    together = TILE_ITEMS if lanes == TILED else 1
    record, lane = np.divmod(ends["predator"].astype(int), together)
    has_row = np.zeros((math.ceil(count / together), count + 1), bool)
    has_row[record, ends["prey"]] = True
    # The last column is an idle row, on the first group, that makes a diet's count even.
    has_row[:, -1] = has_row.sum(axis=1) % 2
    rows_so_far = has_row.cumsum().reshape(has_row.shape)
    last, prey = rows_so_far[:, -1], has_row.nonzero()[1] % count
    arenas = ArenaRecords(
        diets=records(
            layout.DIET, len(last), first_link=last - has_row.sum(axis=1), last_link=last
        ),
        prey=records(layout.MEMBER, len(prey), group=prey),
        states=lane_records(layout.ARENA, (len(prey),), lanes),
        predation=lane_records(layout.VALUE, (count,), lanes),
    )
    return arenas, (rows_so_far[record, ends["prey"]] - 1) * together + lane


def _with_links_in(model: WebRecords, cells: Indices, size: int) -> WebRecords:
    """With the links moved to these of `size` items, and idle links in the others."""
    idle = _IDLE * model.groups["base"].max()
    links = records(layout.LINK, size, search_time=idle, exposure_factor=1)
    links.put(cells, model.links)
    if len(modifiers := model.modifiers.copy()):
        of_links = modifiers["driver"] <= Driver.ARENA_AREA.value
        modifiers["target"][of_links] = cells[modifiers["target"][of_links]]
    return model._replace(links=links, modifiers=modifiers)
