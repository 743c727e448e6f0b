"""A fit's parameters on their natural scale, and how well the data determine them."""

from typing import NamedTuple

import numpy as np

from piscivore.foodweb.fitting import WebFit, WebFitProblem, anomaly_basis
from piscivore.numerics.arrays import Array, Mask

# Beyond these standard errors of the logarithm, a 95% interval spans a factor of 100 in k - 1,
# or of 4 in an anomaly.
_VAGUE_VULNERABILITY, _VAGUE_ANOMALY = np.log(100) / 4, np.log(4) / 4
# Below 1.001 and above 1,001, a vulnerability is on its way to a bound.
_EXTREME = np.log(1e3)


class WebEstimates(NamedTuple):
    """The blocks' vulnerabilities, then each year's anomaly if those were fitted.

    `se` is NaN at a bound, and where the run does not respond to the parameter.
    """

    values: Array
    se: Array
    determined: Mask


def estimate_parameters(problem: WebFitProblem, fit: WebFit) -> WebEstimates:
    """Standard errors come from the curvature of the sum of squares, with independent errors."""
    parameters, count = fit.parameters, len(fit.parameters.blocks)
    basis = anomaly_basis(problem.years, parameters.knots)[: problem.years * bool(parameters.knots)]
    logs = np.zeros((count + len(basis), len(parameters.point)))  # [estimate, parameter]
    logs[:count, :count], logs[count:, count:] = np.eye(count), basis
    is_block = np.arange(len(logs)) < count
    free = (np.abs(parameters.point) < _EXTREME) | (np.arange(len(parameters.point)) >= count)
    spread = np.full(len(logs), np.inf)
    if free.any() and np.isfinite(fit.sum_of_squares):
        _, sizes, directions = np.linalg.svd(fit.slopes[:, free], full_matrices=False)
        variance = fit.sum_of_squares / max(fit.observations - len(parameters.point), 1)
        loads = logs[:, free] @ directions.T
        # Differences of the run are exact to about this, so a smaller slope is none.
        flat = sizes < 1e-7
        spread = np.sqrt(variance * ((loads[:, ~flat] / sizes[~flat]) ** 2).sum(axis=1))
        spread[(np.abs(loads[:, flat]) > 1e-3).any(axis=1)] = np.inf
        spread[:count][~free[:count]] = np.inf
    above = np.exp(logs @ parameters.point)
    determined = spread < np.where(is_block, _VAGUE_VULNERABILITY, _VAGUE_ANOMALY)
    return WebEstimates(
        above + is_block, np.where(np.isinf(spread), np.nan, above * spread), determined
    )
