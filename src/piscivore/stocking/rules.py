"""Feedback rules: what each observes, and by how much it later cuts the stocking."""

from piscivore.numerics.jax_setup import Traced, jnp
from piscivore.stocking.lake import Rules


def triggered(
    rules: Rules,
    error: Traced,
    weight: Traced,
    ration: Traced,
    biomass: Traced,
    prey_biomass: Traced,
) -> Traced:
    """1 for each rule that sees its quantity on the bad side of its threshold.

    Parameters
    ----------
    error : a standard normal deviate for each kind of quantity, which all policies share
    weight, ration, biomass : by [fish]
    prey_biomass : by [stock]
    """
    deviate = (rules.watches * error).sum(axis=1)
    seen = jnp.exp(rules.log_sd * deviate - rules.log_sd**2 / 2)
    own_weight, own_ration, predators = (
        (rules.fish * each).sum(axis=1) for each in (weight, ration, biomass)
    )
    prey = (rules.prey * prey_biomass).sum(axis=1)
    # The ratio is not worked out, as there may be no prey.
    bad = (
        seen * own_weight < rules.threshold,
        seen * own_ration < rules.threshold,
        seen * prey < rules.threshold,
        seen * predators > rules.threshold * prey,
    )
    return sum(rules.watches[:, at] * each for at, each in enumerate(bad))


def cuts(rules: Rules, memory: Traced) -> Traced:
    """The deepest cut in force for each population. `memory` is by [rule, years ago]."""
    return ((rules.lag * memory).sum(axis=1)[:, None] * rules.cut).max(axis=0)
