"""The growth model's parameters, with starts and bounds that suit the data."""

from collections.abc import Iterable

import numpy as np

from piscivore.assessment.growth.samples import GrowthDesign, Samples
from piscivore.fitting.parameters import Parameter, ParameterBounds

# A variance is searched as a logarithm, so this stands for zero. It is a change of 0.003%.
NO_VARIANCE = 1e-9

# The terms that a simpler model may do without, and the parameter that is then zero.
LENGTH_TERMS = {
    "l_infinity_walk": "variance:l_infinity",
    "k_slope": "k_elasticity",
    "k_deviations": "variance:k",
    "youngest_walk": "variance:youngest",
}
WEIGHT_TERMS = {"condition_walk": "variance:condition", "exponent_walk": "variance:exponent"}
TERMS = LENGTH_TERMS | WEIGHT_TERMS
OF_WEIGHT = ("reference_weight_g", "weight_exponent", "variance:weight", *WEIGHT_TERMS.values())


def parameters_of(design: GrowthDesign, samples: Samples) -> list[Parameter]:
    l_infinity, k, t0, scatter = _one_curve(design, samples)
    # The penalised objective falls without end as a variance goes to zero. From above, the search
    # meets the mode before that slope, if there is one.
    drift = scatter * (1 if design.penalised else 0.1)
    fish = float(np.median(samples.fish[samples.measured]))
    longest = float(np.exp(samples.log_length.max()))
    found = [
        Parameter("l_infinity_mm", l_infinity, longest / 10, longest * 10),
        Parameter("k_per_yr", k, 1e-3, 5),
        # The paper's k has no negative intercept. Without that bound, a penalised fit makes the
        # slope as steep as it may, since k then changes by small and cheap steps in L∞.
        Parameter("k_elasticity", 0, -10, 1 if design.penalised else 10, logged=False),
        Parameter("t0_yr", max(t0, -30), -30, design.ages[0] - 1e-3, logged=False),
        _variance("process", scatter / 4),
        _variance("measurement", fish * scatter / 10),
        *(_variance(name, drift) for name in ("l_infinity", "k", "youngest")),
    ]
    if design.weighed:
        x = samples.log_length[samples.weighed] - np.log(design.reference_length)
        y = samples.log_weight[samples.weighed]
        exponent, level = np.linalg.lstsq(np.column_stack([x, np.ones_like(x)]), y)[0]
        scatter = float(np.var(y - level - exponent * x))
        drift = scatter * (1 if design.penalised else 0.1)
        found += [
            Parameter("reference_weight_g", *np.exp(level + np.array([0, -5, 5]))),
            Parameter("weight_exponent", float(np.clip(exponent, 1, 5)), 0.5, 8),
            _variance("weight", fish * scatter / 2),
            _variance("condition", drift),
            _variance("exponent", drift / 10),
        ]
    return [each for each in found if each.name not in design.tied]


def without(space: ParameterBounds, names: Iterable[str]) -> ParameterBounds:
    """With these parameters held at zero. If L∞ is constant, k can have no slope on it."""
    zero = set(names)
    if "variance:l_infinity" in zero and space.free[space.names.index("k_elasticity")]:
        zero.add("k_elasticity")
    for at, name in enumerate(space.names):
        if name in zero:
            space = space.holding(at, np.log(NO_VARIANCE) if space.logged[at] else 0.0)
    return space


def _variance(name: str, start: float) -> Parameter:
    return Parameter(f"variance:{name}", float(np.clip(start, 1e-6, 1)), NO_VARIANCE, 100)


def _one_curve(design: GrowthDesign, samples: Samples) -> tuple[float, float, float, float]:
    """A rough L∞, k and t0 for all years, and the variance of log length within ages.

    For each of several k the curve is linear in its other two parameters.
    """
    seen = samples.measured.any(axis=0)
    logs = np.where(samples.measured, samples.log_length, np.nan)[:, seen]
    means, ages = np.nanmean(logs, axis=0), design.ages[seen] - design.ages[0]
    lengths, fits = np.exp(means), []
    for k in np.geomspace(0.03, 2, 40):
        terms = np.column_stack([np.ones(len(ages)), -np.exp(-k * ages)]) / lengths[:, None]
        found = np.linalg.lstsq(terms, np.ones(len(ages)))[0]
        fits.append((((terms @ found - 1) ** 2).sum(), k, *found))
    _, k, l_infinity, to_grow = min(fits)
    l_infinity = float(np.clip(l_infinity, lengths.max(), 5 * lengths.max()))
    t0 = design.ages[0] + np.log(np.clip(to_grow / l_infinity, 0.05, 0.95)) / k
    return l_infinity, k, float(t0), float(np.nanmean((logs - means) ** 2))
