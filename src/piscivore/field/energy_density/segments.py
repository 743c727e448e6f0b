"""Energy density on weight: a constant, a line, or two lines that meet.

References
----------
Dobiesz (2003), App. B; Stewart et al. (1983), eq. 13-14.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from piscivore.field.linear import compare_fits, extra_sum_of_squares, least_squares
from piscivore.numerics.arrays import Array

FEWEST_ON_A_SEGMENT = 5


@dataclass(frozen=True)
class WeightLine:
    """Intercepts are in J/g, slopes in J/g for each g, and the cutoff in g."""

    intercept: float
    slope: float = 0.0
    cutoff: float = math.nan
    large_intercept: float = math.nan
    large_slope: float = math.nan
    line_p: float = math.nan  # one line against a constant
    segments_p: float = math.nan  # two lines against one


def fit_weight_line(weight: Array, energy: Array) -> WeightLine:
    """Two segments if they fit significantly better than one; else one, if it beats a constant.

    The second segment is charged two degrees of freedom, for its slope and the cutoff. That test
    is approximate, because a single line has no cutoff to estimate.
    """
    design = np.column_stack([np.ones(len(weight)), weight])
    flat, line = least_squares(design[:, :1], energy), least_squares(design, energy)
    sloping = compare_fits(flat, line)
    chosen = WeightLine(*(line if sloping.significant else flat).coefficients.tolist())
    cutoff = best_cutoff(weight, energy)
    if math.isnan(cutoff):
        return replace(chosen, line_p=sloping.p)
    bent = least_squares(np.column_stack([design, np.maximum(weight - cutoff, 0)]), energy)
    bending = extra_sum_of_squares(line.sse, line.df, bent.sse, bent.df - 1)
    if bending.significant:
        intercept, slope, bend = bent.coefficients.tolist()
        chosen = WeightLine(intercept, slope, cutoff, intercept - bend * cutoff, slope + bend)
    return replace(chosen, line_p=sloping.p, segments_p=bending.p)


def best_cutoff(weight: Array, energy: Array) -> float:
    """Where two joined lines fit best; NaN if there are too few fish.

    For each split of the sorted fish, it is where the two sides' own lines cross, if they cross
    in the gap, and otherwise at an end of the gap.
    """
    order = np.argsort(weight)
    x, y = weight[order] - weight.mean(), energy[order] - energy.mean()
    splits = np.arange(FEWEST_ON_A_SEGMENT, len(x) - FEWEST_ON_A_SEGMENT + 1)
    splits = splits[(x[0] < x[splits - 1]) & (x[splits - 1] < x[splits]) & (x[splits] < x[-1])]
    if not len(splits):
        return math.nan
    running = np.cumsum([np.ones(len(x)), x, y, x * x, x * y, y * y], axis=1)
    below = running[:, splits - 1]
    # Each of these is by [side, split].
    n, sx, sy, sxx, sxy, syy = np.stack([below, running[:, -1:] - below], axis=1)
    sxx, sxy, syy = sxx - sx * sx / n, sxy - sx * sy / n, syy - sy * sy / n
    slope = sxy / sxx
    intercept = (sy - slope * sx) / n
    step, turn = intercept[0] - intercept[1], slope[0] - slope[1]
    crossing = -step / np.where(turn == 0, np.inf, turn)
    joins = np.array([x[splits - 1], x[splits], np.clip(crossing, x[splits - 1], x[splits])])
    # Making the lines meet costs the square of their gap over its relative variance.
    variance = (1 / n + (joins[:, None] - sx / n) ** 2 / sxx).sum(axis=1)
    sse = (syy - slope * sxy).sum(axis=0) + (step + turn * joins) ** 2 / variance
    return float(joins.flat[sse.argmin()] + weight.mean())
