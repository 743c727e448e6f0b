"""Records whose numbers are vectors, so that one kernel serves a single run or several at once.

A kernel reads and writes `record.field` as if it were a number. Given plain records it is one.
Given records from `side_by_side`, each floating-point field has a lane for each run, and
whole-number fields hold the structure that the runs share. Given records from `tiled`, each
record is a tile of several items of one run, and `item` reaches a single one.
"""

import math
import operator
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic, lower_cast, models, overload, register_model

from piscivore.numerics import lanes
from piscivore.numerics.arrays import Records
from piscivore.numerics.narrow import BLOCK_RUNS, RUNS, TILE, TILE_ITEMS, pick
from piscivore.numerics.vector import LANES, WIDTH, arithmetic, broadcast, define

# What a sum starts from, whether of numbers or of lanes.
ZERO: Any = 0.0
_CACHE_LINE = 64
# The shape of a floating-point field tells a kernel what its lanes are.
SIDE_BY_SIDE, TILED = (BLOCK_RUNS,), (1, TILE_ITEMS)
_VECTORS = {(WIDTH,): LANES, SIDE_BY_SIDE: RUNS, TILED: TILE}


def record_type(numbers: str, indices: str = "") -> np.dtype[Any]:
    """A record with these floating-point fields, then these whole-number ones."""
    fields = [(name, "f8") for name in numbers.split()] + [(name, "u4") for name in indices.split()]
    return np.dtype(fields, align=True)


def records(kind: np.dtype[Any], count: int | tuple[int, ...], **fields: Any) -> Records:
    """Records with these values, and zero in their other fields."""
    made = np.zeros(count, kind)
    for name, values in fields.items():
        made[name] = values
    return made


@cache
def _fields(kind: np.dtype[Any], letter: str) -> list[str]:
    return [name for name in kind.names or () if kind[name].kind == letter]


def structure(table: Records) -> tuple[Any, ...]:
    """What tables must agree in to stand side by side."""
    names = _fields(table.dtype, "u") if table.size else []
    return table.shape, *[table[name].tobytes() for name in names]


@cache
def _with_lanes(kind: np.dtype[Any], lanes: tuple[int, ...]) -> np.dtype[Any]:
    fields: list[Any] = [(name, "f8", lanes) for name in _fields(kind, "f")]
    # In a tile, whole numbers are spaced as the others are, so one offset finds all of an item.
    fields += [
        (name, "u4", (TILE_ITEMS, 2) if lanes == TILED else ()) for name in _fields(kind, "u")
    ]
    if spare := -np.dtype(fields).itemsize % _CACHE_LINE:
        fields.append(("_spare", "u1", (spare,)))
    return np.dtype(fields)


def lane_records(
    kind: np.dtype[Any],
    shape: tuple[int, ...],
    lanes: tuple[int, ...] = (WIDTH,),
    zeroed: bool = True,
) -> Records:
    """Records whose numbers are vectors. No vector straddles two cache lines."""
    wide = _with_lanes(kind, lanes)
    memory = (np.zeros if zeroed else np.empty)(
        math.prod(shape) * wide.itemsize + _CACHE_LINE, np.uint8
    )
    return np.ndarray(shape, wide, memory, -memory.ctypes.data % _CACHE_LINE)


def side_by_side(tables: Sequence[Records]) -> Records:
    """Up to BLOCK_RUNS tables of one structure as one. Spare lanes repeat the last."""
    first, kind = tables[0], tables[0].dtype
    if not _fields(kind, "f"):
        return first
    wide = lane_records(kind, first.shape, SIDE_BY_SIDE)
    padded = [*tables, *[tables[-1]] * (BLOCK_RUNS - len(tables))]
    joined = np.ndarray((BLOCK_RUNS, *first.shape), kind, b"".join(map(np.ndarray.tobytes, padded)))
    _numbers(wide, kind, BLOCK_RUNS)[:] = np.moveaxis(_numbers(joined, kind), 0, -1)
    for name in _fields(kind, "u"):
        wide[name] = first[name]
    return wide


def tiled(table: Records) -> Records:
    """A table with TILE_ITEMS items in each record. Its last axis must divide by that."""
    kind, shape = table.dtype, (*table.shape[:-1], table.shape[-1] // TILE_ITEMS)
    tiles, items = lane_records(kind, shape, TILED), table.reshape(*shape, TILE_ITEMS)
    _numbers(tiles, kind, TILE_ITEMS)[:] = _numbers(items, kind).swapaxes(-1, -2)
    for name in _fields(kind, "u"):
        tiles[name][..., 0] = items[name]
    return tiles


def _numbers(table: Records, kind: np.dtype[Any], *lanes: int) -> Records:
    """A view of the floating-point fields, which come first, by [..., field, *lanes]."""
    return table.getfield(np.dtype(("f8", (len(_fields(kind, "f")), *lanes))))


class _LaneRecord(types.Record):  # type: ignore[misc]
    def __init__(self, stored: Any) -> None:
        self.stored = stored
        fields = [
            (name, {"type": self.read_as(kind), "offset": stored.offset(name)})
            for name, kind in stored.members
        ]
        super().__init__(fields, stored.size, aligned=False)

    @staticmethod
    def read_as(kind: Any) -> Any:
        return _VECTORS[kind.shape] if _is_wide(kind) else kind

    @property
    def dtype(self) -> Any:
        return self.stored.dtype


class _TileItem(_LaneRecord):
    @staticmethod
    def read_as(kind: Any) -> Any:
        return kind.dtype


def _is_wide(kind: Any) -> bool:
    return isinstance(kind, types.NestedArray) and kind.dtype == types.float64


register_model(_LaneRecord)(models.RecordModel)
register_model(_TileItem)(models.RecordModel)


@intrinsic  # type: ignore[untyped-decorator]
def opened(_: Any, table: Any) -> Any:
    """In a lean kernel, a view of records whose wide fields read as lanes."""
    wide = any(_is_wide(kind) for _, kind in table.dtype.members)
    result = table.copy(dtype=_LaneRecord(table.dtype)) if wide else table
    return result(table), lambda context, builder, signature, values: values[0]


@intrinsic  # type: ignore[untyped-decorator]
def item(_: Any, table: Any, position: Any) -> Any:
    """In a lean kernel, one item of an opened table: a lane of a tile, or else a whole record."""
    if table.ndim != 1 or table.layout != "C":
        return None
    record = table.dtype
    is_tiled = any(kind is TILE for _, kind in record.members)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = context.make_array(table)(context, builder, values[0]).data
        at = context.cast(builder, values[1], position, types.uintp)
        count = at.type(TILE_ITEMS if is_tiled else 1)
        row = builder.gep(first, [builder.udiv(at, count)])
        numbers = builder.bitcast(row, context.get_value_type(types.float64).as_pointer())
        return builder.bitcast(builder.gep(numbers, [builder.urem(at, count)]), row.type)

    return (_TileItem(record.stored) if is_tiled else record)(table, position), emit


@lower_cast(types.Number, LANES)  # type: ignore[untyped-decorator]
def _in_every_lane(context: Any, builder: Any, kind: Any, _: Any, value: Any) -> Any:
    return broadcast(builder, context.cast(builder, value, kind, types.float64))


def _for_one_run(function: Any, plain: Callable[..., Any]) -> None:
    def choose(*given: Any) -> Any:
        one = all(isinstance(each, types.Number | types.Boolean | types.Array) for each in given)
        return plain if one else None

    overload(function, strict=False, jit_options={"forceinline": True})(choose)


define(operator.iadd, (LANES, LANES), LANES, arithmetic("fadd"))
define(operator.imul, (LANES, LANES), LANES, arithmetic("fmul"))
_for_one_run(pick, lambda values, position: values[int(position)])
_for_one_run(lanes.where, lambda condition, then, otherwise: then if condition else otherwise)
_for_one_run(lanes.anywhere, lambda condition: condition)
_for_one_run(lanes.minimum, lambda a, b: b if b < a else a)
_for_one_run(lanes.maximum, lambda a, b: b if b > a else a)
_for_one_run(lanes.exp, lambda x: math.exp(x))
_for_one_run(lanes.log, lambda x: math.log(x))
