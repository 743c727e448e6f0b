"""Records whose numbers are lanes, so that one kernel serves a single run or WIDTH runs at once.

A kernel reads and writes `record.field` as if it were a number. Given plain records it is one;
given records from `side_by_side`, each floating-point field is a vector with a lane for each run.
Whole-number fields hold the structure that the runs share.
"""

import math
import operator
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_cast, models, overload, register_model

from piscivore.numerics import lanes
from piscivore.numerics.arrays import Array, Records
from piscivore.numerics.lanes import Lanes
from piscivore.numerics.vector import FLOATS, LANES, WIDTH, arithmetic, broadcast, define

# What a sum starts from, whether of numbers or of lanes.
ZERO: Any = 0.0
_CACHE_LINE = 64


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
    return table.shape, *(table[name].tobytes() for name in _fields(table.dtype, "u"))


def lane_records(kind: np.dtype[Any], shape: tuple[int, ...]) -> Records:
    """Zeroed records with a lane for each run. No vector straddles two cache lines."""
    fields: list[Any] = [(name, "f8", (WIDTH,)) for name in _fields(kind, "f")]
    fields += [(name, "u4") for name in _fields(kind, "u")]
    if spare := -np.dtype(fields).itemsize % _CACHE_LINE:
        fields.append(("_spare", "u1", (spare,)))
    size = math.prod(shape) * np.dtype(fields).itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view(fields).reshape(shape)


def side_by_side(tables: Sequence[Records]) -> Records:
    """Up to WIDTH tables of one structure as one. Spare lanes repeat the last."""
    kind = tables[0].dtype
    wide = lane_records(kind, tables[0].shape)
    padded = [*tables, *[tables[-1]] * (WIDTH - len(tables))]
    joined = np.frombuffer(b"".join(each.tobytes() for each in padded), kind)
    for name in _fields(kind, "f"):
        wide[name] = np.moveaxis(joined[name].reshape(WIDTH, *wide.shape), 0, -1)
    for name in _fields(kind, "u"):
        wide[name] = tables[0][name]
    return wide


class _LaneRecord(types.Record):  # type: ignore[misc]
    def __init__(self, stored: Any) -> None:
        self.stored = stored
        fields = [
            (name, {"type": LANES if _is_wide(kind) else kind, "offset": stored.offset(name)})
            for name, kind in stored.members
        ]
        super().__init__(fields, stored.size, aligned=False)

    @property
    def dtype(self) -> Any:
        return self.stored.dtype


def _is_wide(kind: Any) -> bool:
    return isinstance(kind, types.NestedArray) and kind.dtype == types.float64


register_model(_LaneRecord)(models.RecordModel)


@intrinsic  # type: ignore[untyped-decorator]
def opened(_: Any, table: Any) -> Any:
    """In a lean kernel, a view of records whose wide fields read as lanes."""
    wide = any(_is_wide(kind) for _, kind in table.dtype.members)
    result = table.copy(dtype=_LaneRecord(table.dtype)) if wide else table
    return result(table), lambda context, builder, signature, values: values[0]


def pick(values: Array, position: Lanes) -> Lanes:
    """`values` at each lane's position, rounded down. The caller keeps it in range."""
    return np.take(values, np.asarray(position, int))


def _emit_pick(builder: Any, address: Any, positions: Any) -> Any:
    first, picked = builder.bitcast(address, ir.DoubleType().as_pointer()), FLOATS(ir.Undefined)
    for lane in map(ir.IntType(32), range(WIDTH)):
        at = builder.fptosi(builder.extract_element(positions, lane), ir.IntType(64))
        picked = builder.insert_element(picked, builder.load(builder.gep(first, [at])), lane)
    return picked


@lower_cast(types.Number, LANES)  # type: ignore[untyped-decorator]
def _in_every_lane(context: Any, builder: Any, kind: Any, _: Any, value: Any) -> Any:
    return broadcast(builder, context.cast(builder, value, kind, types.float64))


def _for_one_run(function: Any, plain: Callable[..., Any]) -> None:
    def choose(*given: Any) -> Any:
        one = all(isinstance(each, types.Number | types.Boolean | types.Array) for each in given)
        return plain if one else None

    overload(function, strict=False, jit_options={"forceinline": True})(choose)


# The class, unlike the type, lets no plain number stand in: that is the case of one run.
define(pick, (types.Array, type(LANES)), LANES, _emit_pick)
define(operator.iadd, (LANES, LANES), LANES, arithmetic("fadd"))
define(operator.imul, (LANES, LANES), LANES, arithmetic("fmul"))
_for_one_run(pick, lambda values, position: values[int(position)])
_for_one_run(lanes.where, lambda condition, then, otherwise: then if condition else otherwise)
_for_one_run(lanes.anywhere, lambda condition: condition)
_for_one_run(lanes.minimum, lambda a, b: b if b < a else a)
_for_one_run(lanes.maximum, lambda a, b: b if b > a else a)
_for_one_run(lanes.exp, lambda x: math.exp(x))
_for_one_run(lanes.log, lambda x: math.log(x))
