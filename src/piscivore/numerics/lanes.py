"""Functions of many runs at once: of arrays in Python, of vector registers in a kernel.

An equation written with these and the ordinary operators serves both. In a kernel `exp` and `log`
are accurate to 1e-15, but `exp` saturates beyond ±700 and `log` needs a positive number.
"""

import math
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types

from piscivore.numerics.arrays import Array, Mask
from piscivore.numerics.vector import BITS, FLOATS, LANES, TRUTHS, WIDTH, define, intrinsic, truth

Lanes: TypeAlias = Array


def load(numbers: Array) -> Lanes:
    """The WIDTH numbers of a contiguous array."""
    return numbers.copy()


def store(numbers: Array, values: Lanes) -> None:
    """Write to a contiguous array of WIDTH numbers."""
    numbers[:] = values


def filled(like: Lanes, number: float) -> Lanes:
    """One number in every lane."""
    return np.full(np.shape(like), float(number))


def where(condition: Mask, then: Lanes | float, otherwise: Lanes | float) -> Lanes:
    return np.where(condition, then, otherwise)


def anywhere(condition: Mask | bool) -> bool:
    return bool(np.any(condition))


def minimum(a: Lanes, b: Lanes | float) -> Lanes:
    return np.minimum(a, b)


def maximum(a: Lanes, b: Lanes | float) -> Lanes:
    return np.maximum(a, b)


def sqrt(x: Lanes | float) -> Lanes:
    return np.sqrt(x)


def exp(x: Lanes) -> Lanes:
    return np.exp(x)


def log(x: Lanes | float) -> Lanes:
    return np.log(x)


# ln 2 in two parts, the first short enough that its product with an exponent is exact.
_LN2_HIGH = 0.6931471803691238
_LN2_LOW = 1.9082149292705877e-10
# Adding this rounds to a whole number, and leaves that number in the lowest bits.
_ROUNDER = 1.5 * 2.0**52


def _floats(number: float) -> Any:
    return FLOATS([number] * WIDTH)


def _bits(number: int) -> Any:
    return BITS([number] * WIDTH)


def _times_plus(builder: Any, a: Any, b: Any, c: Any) -> Any:
    return builder.fadd(builder.fmul(a, b, flags=["contract"]), c, flags=["contract"])


def _polynomial(builder: Any, x: Any, coefficients: list[float]) -> Any:
    """Estrin's scheme: pairs of terms are independent, so the processor overlaps them."""
    terms = [_floats(coefficient) for coefficient in coefficients]
    while len(terms) > 1:
        pairs = zip(terms[::2], terms[1::2], strict=False)
        odd_one = terms[-1:] if len(terms) % 2 else []
        terms = [_times_plus(builder, high, x, low) for low, high in pairs] + odd_one
        x = builder.fmul(x, x)
    return terms[0]


def _emit_minimum(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", b, a), b, a)


def _emit_maximum(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", b, a), b, a)


def _emit_exp(builder: Any, x: Any) -> Any:
    """exp(x) = 2^k exp(r), with |r| at most ln(2)/2 and exp(r) from its series."""
    x = _emit_minimum(builder, _emit_maximum(builder, x, _floats(-700.0)), _floats(700.0))
    rounded = _times_plus(builder, x, _floats(1 / math.log(2)), _floats(_ROUNDER))
    k = builder.fsub(rounded, _floats(_ROUNDER))
    r = _times_plus(builder, k, _floats(-_LN2_HIGH), x)
    r = _times_plus(builder, k, _floats(-_LN2_LOW), r)
    series = _polynomial(builder, r, [1 / math.factorial(n) for n in range(1, 14)])
    power = builder.shl(builder.add(builder.bitcast(rounded, BITS), _bits(1023)), _bits(52))
    return builder.fmul(
        _times_plus(builder, series, r, _floats(1.0)), builder.bitcast(power, FLOATS)
    )


def _emit_log(builder: Any, x: Any) -> Any:
    """ln(x) = k ln(2) + 2 atanh(s), where x = 2^k m, m is near 1 and s = (m - 1)/(m + 1)."""
    one, root_half = (int(np.float64(number).view(np.int64)) for number in (1, math.sqrt(0.5)))
    shifted = builder.add(builder.bitcast(x, BITS), _bits(one - root_half))
    m = builder.bitcast(
        builder.add(builder.and_(shifted, _bits(2**52 - 1)), _bits(root_half)), FLOATS
    )
    biased = builder.or_(builder.lshr(shifted, _bits(52)), _bits((1023 + 52) << 52))
    k = builder.fsub(builder.bitcast(biased, FLOATS), _floats(2.0**52 + 1023))
    s = builder.fdiv(builder.fsub(m, _floats(1.0)), builder.fadd(m, _floats(1.0)))
    series = _polynomial(builder, builder.fmul(s, s), [2 / n for n in range(1, 22, 2)])
    return _times_plus(builder, series, s, builder.fmul(k, _floats(math.log(2))))


def _emit_anywhere(builder: Any, truths: Any) -> Any:
    packed = builder.bitcast(truth(builder, truths), ir.IntType(WIDTH))
    return builder.icmp_unsigned("!=", packed, packed.type(0))


def _emit_store(builder: Any, address: Any, values: Any) -> None:
    builder.store(values, address, align=8)


define(load, (types.Array,), LANES, lambda builder, address: builder.load(address, align=8))
define(store, (types.Array, LANES), types.none, _emit_store)
define(filled, (LANES, LANES), LANES, lambda builder, like, number: number)
define(where, (TRUTHS, LANES, LANES), LANES, lambda b, c, x, y: b.select(truth(b, c), x, y))
define(anywhere, (TRUTHS,), types.boolean, _emit_anywhere)
define(minimum, (LANES, LANES), LANES, _emit_minimum)
define(maximum, (LANES, LANES), LANES, _emit_maximum)
define(sqrt, (LANES,), LANES, intrinsic("sqrt"))
define(exp, (LANES,), LANES, _emit_exp)
define(log, (LANES,), LANES, _emit_log)
