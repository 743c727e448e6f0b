"""Mean sizes at age, and the form of the model that is fitted to them. Nothing here loads JAX."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from piscivore.numerics.arrays import Array, Indices, Mask


class Samples(NamedTuple):
    """By [year, age]. A cell without an observation holds 0, and one fish."""

    log_length: Array  # [mm]
    log_weight: Array  # [g]
    fish: Array
    measured: Mask
    weighed: Mask

    @classmethod
    def of(cls, length: Array, weight: Array, fish: Array) -> "Samples":
        """From NaN for what was not observed."""
        measured = np.isfinite(length)
        weighed = measured & np.isfinite(weight)
        logs = np.log(np.where([measured, weighed], [length, weight], 1))
        return cls(logs[0], logs[1], np.where(measured, fish, 1), measured, weighed)

    @property
    def span(self) -> slice:
        """The years from the first sample to the last."""
        sampled = np.flatnonzero(self.measured.any(axis=1))
        return slice(sampled[0], sampled[-1] + 1)

    def peel_years(self, years: int) -> "Samples":
        """Without the last years of that span."""
        kept = (np.arange(len(self.fish)) < self.span.stop - years)[:, None]
        return self._replace(measured=self.measured & kept, weighed=self.weighed & kept)


@dataclass(frozen=True)
class GrowthDesign:
    """
    Attributes
    ----------
    reference_length : at which weight is a parameter [mm]
    weighed : whether there is a weight-length relation to fit
    penalised : whether the deviations are estimated as parameters, in place of being integrated out
    tied : for a variance that is not estimated, the one that it is a multiple of, and the multiple
    """

    years: Indices
    ages: Indices
    reference_length: float
    weighed: bool
    penalised: bool
    tied: dict[str, tuple[str, float]]

    @property
    def pivot(self) -> float:
        """The length about which a change of exponent turns the weight-length relation [mm].

        The paper's is 1 mm, so that a step in its exponent changes all weights nearly alike, as a
        step in condition does. Both variances can be estimated only about a length that fish have.
        """
        return 1.0 if self.penalised else self.reference_length
