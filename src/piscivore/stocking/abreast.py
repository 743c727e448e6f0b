"""Runs a function written for one trial on many trials, which lie along a last axis.

`jax.vmap` would put the trials first. The innermost loops would then run over a handful of ages,
too few to fill a vector register, and the simulation would take several times as long.
"""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

from jax.extend.core import Literal

from piscivore.numerics.jax_setup import Traced, jax, jnp

_ELEMENTWISE = {"add", "sub", "mul", "div", "min", "max", "select_n", "and", "or"}
_ELEMENTWISE |= {"lt", "le", "gt", "ge", "eq", "ne"}
_REDUCTIONS = {"reduce_sum": jnp.add, "reduce_max": jnp.maximum}
_LONGEST_UNROLLED = 48


def abreast(function: Callable[..., Any], shared: Any, own: Any) -> Any:
    """`function(shared, own)` for each trial. Arrays of `own` and of the result end in [trial]."""
    count = jax.tree.leaves(own)[0].shape[-1]
    one = jax.tree.map(lambda each: each[..., 0], own)
    program, shapes = jax.make_jaxpr(function, return_shape=True)(shared, one)
    found = _evaluate(program, jax.tree.leaves((shared, own)), count)
    shapes, structure = jax.tree.flatten(shapes)
    whole = [_widened(each, like.shape, count) for each, like in zip(found, shapes, strict=True)]
    return jax.tree.unflatten(structure, whole)


def _evaluate(program: Any, arguments: Sequence[Traced], count: int) -> list[Traced]:
    """A value has an axis more than the program says if it differs between trials."""
    names = [*program.jaxpr.constvars, *program.jaxpr.invars]
    values = dict(zip(names, [*program.consts, *arguments], strict=True))

    def read(name: Any) -> Traced:
        return name.val if isinstance(name, Literal) else values[name]

    products = {e.outvars[0]: e.invars for e in program.jaxpr.eqns if e.primitive.name == "mul"}
    for step in program.jaxpr.eqns:
        factors = products.get(step.invars[0]) if _unrolled(step) is jnp.add else None
        if factors and jnp.ndim(read(step.invars[0])) > step.invars[0].aval.ndim:
            # Term by term, so that the whole product is never stored.
            pairs = [_terms(read(name), name.aval.shape, step) for name in factors]
            values[step.outvars[0]] = reduce(jnp.add, map(jnp.multiply, *pairs))
            continue
        found = _applied(step, [read(name) for name in step.invars], count)
        found = found if step.primitive.multiple_results else [found]
        values.update(zip(step.outvars, found, strict=True))
    return [read(name) for name in program.jaxpr.outvars]


def _applied(step: Any, operands: list[Traced], count: int) -> Any:
    name, options, shape = step.primitive.name, step.params, step.outvars[0].aval.shape
    apply, shapes = partial(step.primitive.bind, **options), [e.aval.shape for e in step.invars]
    varies = [jnp.ndim(each) > len(own) for each, own in zip(operands, shapes, strict=True)]
    if name == "jit":
        return _evaluate(options["jaxpr"], operands, count)
    if not any(varies):
        return apply(*operands)
    if name == "broadcast_in_dim":
        axes = (*options["broadcast_dimensions"], len(shape))
        return jax.lax.broadcast_in_dim(operands[0], (*shape, count), axes)
    if combine := _unrolled(step):
        return reduce(combine, _terms(operands[0], shapes[0], step))
    if name in _ELEMENTWISE or name == "concatenate":
        wide = [_widened(each, own, count) for each, own in zip(operands, shapes, strict=True)]
        return apply(*(wide if name == "concatenate" else jnp.broadcast_arrays(*wide)))
    return jax.vmap(apply, [-1 if each else None for each in varies], -1)(*operands)


def _unrolled(step: Any) -> Any:
    """How a short reduction along one axis combines two terms; None for any other step."""
    if step.primitive.name not in _REDUCTIONS or len(axes := step.params["axes"]) != 1:
        return None
    short = 0 < step.invars[0].aval.shape[axes[0]] <= _LONGEST_UNROLLED
    return _REDUCTIONS[step.primitive.name] if short else None


def _terms(value: Traced, shape: tuple[int, ...], reduction: Any) -> list[Traced]:
    """The slices of a value along the axis of a reduction, each with a last axis for trials."""
    (axis,), whole = reduction.params["axes"], reduction.invars[0].aval.shape
    shaped = jnp.reshape(
        value, (*(shape or [1] * len(whole)), *(jnp.shape(value)[len(shape) :] or [1]))
    )
    terms = list(jnp.unstack(shaped, axis=axis))
    return terms * int(whole[axis] // len(terms))


def _widened(value: Traced, shape: tuple[int, ...], count: int) -> Traced:
    if jnp.ndim(value) > len(shape):
        return value
    return jnp.broadcast_to(jnp.asarray(value)[..., None], (*shape, count))
