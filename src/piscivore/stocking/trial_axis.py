"""Arrays whose last axis is the trial.

With trials last, the innermost loop of every step runs over trials and fills the processor's vector
registers. `jax.vmap` would put them first, which leaves that loop a handful of ages and takes more
than twice as long.
"""

from piscivore.numerics.jax_setup import Traced, jnp


def weighted_sum(weights: Traced, values: Traced) -> Traced:
    """Along the axis before the trials. Weights of 1 and 0 pick from it."""
    return (weights * values).sum(axis=-2)


def for_each_trial(shared: Traced, trials: int) -> Traced:
    """An array that all trials share, whose last axis of length 1 is repeated."""
    return jnp.broadcast_to(shared, (*shared.shape[:-1], trials))


def replace_first_rows(shared: Traced, rows: Traced) -> Traced:
    """These rows by [row, trial], followed by the later rows of an array that all trials share."""
    return jnp.concatenate([rows, for_each_trial(shared[len(rows) :], rows.shape[-1])])


def push_year(history: Traced, latest: Traced) -> Traced:
    """A history by [row, years ago, trial], with the latest year first and the oldest dropped."""
    return jnp.concatenate([latest[:, None], history[:, :-1]], axis=1)
