"""A numba type for WIDTH numbers that the processor treats as one.

A simulation cannot be vectorised along time, since each step needs the one before, but it can
across runs. Left to itself the compiler does not do that for loops that call exp or log. With
this type an equation is written once, with ordinary operators, and becomes vector instructions
on any processor. `lanes` holds the functions that go with it.
"""

import operator
from collections.abc import Callable
from itertools import product
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import lower_builtin, models, register_model, type_callable

# Several registers wide, so that one register's work hides another's latency.
WIDTH = 32

FLOATS = ir.VectorType(ir.DoubleType(), WIDTH)
BITS = ir.VectorType(ir.IntType(64), WIDTH)


class _VectorType(types.Type):  # type: ignore[misc]
    def can_convert_from(self, context: Any, other: Any) -> Any:
        """A plain number may start a sum of lanes, or be stored in their place."""
        return Conversion.safe if self.name == "Lanes" and isinstance(other, types.Number) else None


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    # Truth values take 64 bits each, as the vector instructions of most processors hold them.
    def __init__(self, manager: Any, vector: Any) -> None:
        super().__init__(manager, vector, FLOATS if vector.name == "Lanes" else BITS)


LANES = _VectorType("Lanes")
TRUTHS = _VectorType("LaneTruths")


def define(function: Any, operands: tuple[Any, ...], result: Any, emit: Callable[..., Any]) -> None:
    """Teach numba a function of vectors. Plain numbers may stand for all vectors but one."""
    choices = [(kind, types.Number) if kind is LANES else (kind,) for kind in operands]
    signatures = [kinds for kinds in product(*choices) if set(kinds) != {types.Number}]

    def infer(*given: Any) -> Any:
        fits = any(all(map(_is, given, kinds)) for kinds in signatures)
        return result if fits else None

    typers = {1: lambda a: infer(a), 2: lambda a, b: infer(a, b), 3: lambda a, b, c: infer(a, b, c)}
    type_callable(function)(lambda _: typers[len(operands)])

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(signature.args, values, strict=True)
        return emit(builder, *(_operand(context, builder, *pair) for pair in pairs))

    for kinds in signatures:
        lower_builtin(function, *kinds)(lower)


def _is(given: Any, kind: Any) -> bool:
    return isinstance(given, kind) if isinstance(kind, type) else bool(given == kind)


def _operand(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Array):
        return builder.bitcast(
            context.make_array(kind)(context, builder, value).data, FLOATS.as_pointer()
        )
    if isinstance(kind, types.Number):
        return broadcast(builder, context.cast(builder, value, kind, types.float64))
    return value


def broadcast(builder: Any, number: Any) -> Any:
    """One number in every lane."""
    first = builder.insert_element(FLOATS(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def truth(builder: Any, truths: Any) -> Any:
    """Truth values as the single bits that LLVM selects with."""
    return builder.icmp_signed("<", truths, BITS(None))


def intrinsic(name: str) -> Callable[..., Any]:
    """Emits one of LLVM's own functions of a vector."""

    def emit(builder: Any, value: Any) -> Any:
        signature = ir.FunctionType(FLOATS, [FLOATS])
        function = cgutils.get_or_insert_function(
            builder.module, signature, f"llvm.{name}.v{WIDTH}f64"
        )
        return builder.call(function, [value])

    return emit


def arithmetic(name: str) -> Callable[..., Any]:
    """Emits one of LLVM's instructions on two vectors."""
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=["contract"])


def _comparison(symbol: str) -> Callable[..., Any]:
    # As in NumPy, NaN differs from everything and fails every other comparison.
    name = "fcmp_unordered" if symbol == "!=" else "fcmp_ordered"
    return lambda builder, a, b: builder.sext(getattr(builder, name)(symbol, a, b), BITS)


def _define_operators() -> None:
    for name, instruction in {
        "add": "fadd",
        "sub": "fsub",
        "mul": "fmul",
        "truediv": "fdiv",
    }.items():
        define(getattr(operator, name), (LANES, LANES), LANES, arithmetic(instruction))
    symbols = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}
    for name, symbol in symbols.items():
        define(getattr(operator, name), (LANES, LANES), TRUTHS, _comparison(symbol))
    define(operator.neg, (LANES,), LANES, lambda builder, a: builder.fneg(a))
    define(abs, (LANES,), LANES, intrinsic("fabs"))
    define(operator.and_, (TRUTHS, TRUTHS), TRUTHS, lambda builder, a, b: builder.and_(a, b))
    define(operator.or_, (TRUTHS, TRUTHS), TRUTHS, lambda builder, a, b: builder.or_(a, b))
    define(operator.invert, (TRUTHS,), TRUTHS, lambda builder, a: builder.not_(a))


_define_operators()
