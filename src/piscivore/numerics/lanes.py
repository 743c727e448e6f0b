"""Functions of many runs at once: of arrays in Python, of vector registers in a kernel.

An equation written with these and the ordinary operators serves both. In a kernel `exp` and `log`
are accurate to 1e-15, but `exp` saturates beyond ±700 and `log` needs a positive number.
"""

import math
from functools import cache
from typing import Any, TypeAlias, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from piscivore.numerics.arrays import Array, Mask
from piscivore.numerics.vector import BITS, FLOATS, LANES, TRUTHS, WIDTH, define, intrinsic, truth

Lanes: TypeAlias = Array
Record = TypeVar("Record")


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


def unchanging(record: Record) -> Record:
    """A private copy of a record, so that what depends on it alone is worked out before a loop."""
    return record


# ln 2 in two parts, the first short enough that its product with an exponent is exact.
_LN2_HIGH = 0.6931471803691238
_LN2_LOW = 1.9082149292705877e-10
# Adding this rounds to a whole number, and leaves that number in the lowest bits.
_ROUNDER = 1.5 * 2.0**52


def _economised(series: list[float], low: float, high: float, terms: int) -> list[float]:
    """A shorter power series that is nearly as good between `low` and `high`.

    Lanczos's economisation: it subtracts the Chebyshev polynomials that cancel the highest powers.
    """
    remaining, basis = np.array(series), np.polynomial.Chebyshev.basis
    for degree in range(len(series) - 1, terms - 1, -1):
        ripple = basis(degree, [low, high]).convert(kind=np.polynomial.Polynomial).coef
        remaining = (remaining - remaining[-1] / ripple[-1] * ripple)[:-1]
    return [*map(float, remaining)]


@cache
def _exp_series() -> list[float]:
    """Of (exp(r) - 1)/r, for |r| up to ln(2)/2."""
    return _economised([1 / math.factorial(n) for n in range(1, 16)], -0.3466, 0.3466, 11)


@cache
def _atanh_series() -> list[float]:
    """Of 2 atanh(s)/s in powers of s², for |s| up to (√2 - 1)/(√2 + 1)."""
    return [2.0, *_economised([2 / n for n in range(3, 28, 2)], 0, 0.02944, 7)]


def _floats(number: float) -> Any:
    return FLOATS([number] * WIDTH)


def _bits(number: int) -> Any:
    return BITS([number] * WIDTH)


def _times_plus(builder: Any, a: Any, b: Any, c: Any) -> Any:
    return builder.fadd(builder.fmul(a, b, flags=["contract"]), c, flags=["contract"])


def _polynomial(builder: Any, x: Any, coefficients: list[float]) -> Any:
    """Horner's scheme in x², with even and odd powers apart so that the processor overlaps them."""
    square, halves = builder.fmul(x, x), []
    for half in (coefficients[::2], coefficients[1::2]):
        total = _floats(half[-1])
        for coefficient in half[-2::-1]:
            total = _times_plus(builder, total, square, _floats(coefficient))
        halves.append(total)
    return _times_plus(builder, halves[1], x, halves[0])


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
    series = _polynomial(builder, r, _exp_series())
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
    series = _polynomial(builder, builder.fmul(s, s), _atanh_series())
    return _times_plus(builder, series, s, builder.fmul(k, _floats(math.log(2))))


def _emit_anywhere(builder: Any, truths: Any) -> Any:
    packed = builder.bitcast(truth(builder, truths), ir.IntType(WIDTH))
    return builder.icmp_unsigned("!=", packed, packed.type(0))


@lower_builtin(unchanging, types.Record)  # type: ignore[untyped-decorator]
def _emit_unchanging(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    with builder.goto_entry_block():
        copy = builder.alloca(values[0].type.pointee)
    copy.align = 64
    cgutils.raw_memcpy(builder, copy, values[0], cgutils.intp_t(signature.args[0].size), 1)
    return copy


type_callable(unchanging)(lambda _: lambda record: record)
define(filled, (LANES, LANES), LANES, lambda builder, like, number: number)
define(where, (TRUTHS, LANES, LANES), LANES, lambda b, c, x, y: b.select(truth(b, c), x, y))
define(anywhere, (TRUTHS,), types.boolean, _emit_anywhere)
define(minimum, (LANES, LANES), LANES, _emit_minimum)
define(maximum, (LANES, LANES), LANES, _emit_maximum)
define(sqrt, (LANES,), LANES, intrinsic("sqrt"))
define(exp, (LANES,), LANES, _emit_exp)
define(log, (LANES,), LANES, _emit_log)
