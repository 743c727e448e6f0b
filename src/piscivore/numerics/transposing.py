"""Turns series by [lane, day] into vectors by [day, lane], and back, inside a kernel."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from piscivore.numerics.arrays import Array
from piscivore.numerics.compiled import subroutine

TILE = 8  # numbers in a cache line
_ROW = ir.VectorType(ir.DoubleType(), TILE)
_POSITIONS = ir.VectorType(ir.IntType(32), TILE)


@subroutine
def transpose(source: Array, target: Array, rows: int, columns: int) -> None:
    """`target[:columns, :rows] = source[:rows, :columns].T`, with both rounded up to a TILE.

    Each array's last axis must be contiguous.
    """
    for row in range(0, rows, TILE):
        for column in range(0, columns, TILE):
            _transpose_tile(source, target, row, column)


@intrinsic  # type: ignore[untyped-decorator]
def _transpose_tile(_: Any, source: Any, target: Any, row: Any, column: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        def lines(kind: Any, value: Any, down: Any, across: Any) -> list[Any]:
            array = context.make_array(kind)(context, builder, value)
            corners = [[builder.add(down, down.type(n)), across] for n in range(TILE)]
            starts = [cgutils.get_item_pointer(context, builder, kind, array, at) for at in corners]
            return [builder.bitcast(start, _ROW.as_pointer()) for start in starts]

        tile = [builder.load(at, align=8) for at in lines(source, values[0], values[2], values[3])]
        for at, line in zip(
            lines(target, values[1], values[3], values[2]), _transposed(builder, tile), strict=True
        ):
            builder.store(line, at, align=8)

    return types.none(source, target, types.intp, types.intp), emit


def _transposed(builder: Any, tile: list[Any]) -> list[Any]:
    """Swaps the corners of each square of 2, then of 4, then of 8 numbers."""
    for half in (1, 2, 4):
        upper = _POSITIONS([TILE + n - half if n & half else n for n in range(TILE)])
        lower = _POSITIONS([TILE + n if n & half else n + half for n in range(TILE)])
        tile = [
            builder.shuffle_vector(tile[n & ~half], tile[n | half], lower if n & half else upper)
            for n in range(TILE)
        ]
    return tile
