"""The growth model as a whole: its objective, what it estimates, and data drawn from it.

Weight is predicted from observed length, so length and weight share no parameter.
"""

from dataclasses import dataclass

import numpy as np

from piscivore.assessment.growth.lengths import growth, length_expansion, length_variance
from piscivore.assessment.growth.parameters import OF_WEIGHT
from piscivore.assessment.growth.samples import GrowthDesign, Samples
from piscivore.assessment.growth.terms import Values, by_age, spread
from piscivore.assessment.growth.weights import relation, weight_expansion, weight_variance
from piscivore.fitting.laplace import EffectBlock, Expansion, Laplace
from piscivore.fitting.parameters import ParameterBounds
from piscivore.numerics.arrays import Array


@dataclass(frozen=True)
class GrowthModel:
    design: GrowthDesign
    space: ParameterBounds

    @property
    def laplace(self) -> Laplace:
        """The effects on length, and then any on weight."""
        years, of_weight = len(self.design.years), np.isin(self.space.names, OF_WEIGHT)
        blocks = [
            EffectBlock(self._lengths, 3 * years - 2, self.space.free & ~of_weight),
            EffectBlock(self._weights, 2 * years - 2, self.space.free & of_weight),
        ]
        return Laplace(blocks[: 1 + self.design.weighed], not self.design.penalised)

    def outputs(self, effects: Array, point: Array, samples: Samples) -> dict[str, Array]:
        """What is estimated by [year] or by [year, age], and the errors of log observations."""
        values, count = self.values(point[None]), 3 * len(self.design.years) - 2
        of_length, of_weight = np.split(effects[None, :, None], [count], axis=1)
        curve = growth(of_length, values, self.design.ages)
        found = {
            "l_infinity_mm": curve.l_infinity,
            "k_per_yr": curve.k,
            "k_deviation_per_yr": curve.k_deviation,
            "youngest_length_mm": curve.lengths[0],
            "length_mm": curve.lengths,
            "length_error": np.sqrt(length_variance(values, samples)),
        }
        if self.design.weighed:
            line = relation(of_weight, values, self.design)
            found |= {
                "reference_weight_g": np.exp(line.log_reference_weight),
                "weight_exponent": line.exponent,
                "weight_g": np.exp(line.log_weight(np.log(curve.lengths))),
                "weight_at_observed_length": np.exp(line.log_weight(by_age(samples.log_length))),
                "weight_error": np.sqrt(weight_variance(values, samples)),
            }
        return {name: cells[..., 0, :, 0].T for name, cells in found.items()}

    def simulate(self, samples: Samples, point: Array, random: np.random.Generator) -> Samples:
        """With new deviations in every year, and new errors."""
        effects = random.normal(size=sum(block.count for block in self.laplace.blocks))
        return resample(samples, self.outputs(effects, point, samples), random)

    def values(self, points: Array) -> Values:
        natural = self.space.natural(points).T[..., None, None]
        values = dict(zip(self.space.names, natural, strict=True))
        return values | {name: ratio * values[of] for name, (of, ratio) in self.design.tied.items()}

    def _lengths(self, effects: Array, points: Array, along: Array, samples: Samples) -> Expansion:
        values = self.values(points)
        found = length_expansion(effects, values, along, samples, self.design.ages)
        return self._penalised(found, values, samples, l_infinity=1, youngest=1, k=0)

    def _weights(self, effects: Array, points: Array, along: Array, samples: Samples) -> Expansion:
        values = self.values(points)
        found = weight_expansion(effects, values, along, samples, self.design)
        return self._penalised(found, values, samples, condition=1, exponent=1)

    def _penalised(
        self, found: Expansion, values: Values, samples: Samples, **fewer: int
    ) -> Expansion:
        """The penalised fit takes the density of the deviations, not of the effects: T3.2 to T3.6.

        Each named kind of deviation has so many `fewer` than there are years. Years beyond the
        samples would only draw its variance toward zero, so they do not count.
        """
        if not self.design.penalised:
            return found
        years = samples.span.stop - samples.span.start
        logs = sum((years - count) * np.log(spread(values, name)) for name, count in fewer.items())
        return found._replace(value=found.value + np.ravel(logs))


def resample(samples: Samples, truth: dict[str, Array], random: np.random.Generator) -> Samples:
    """The same years and ages sampled anew, around a model's outputs."""
    misses = random.normal(0, truth["length_error"])
    length = truth["length_mm"] * np.exp(misses)
    weight = np.full(length.shape, np.nan)
    if "weight_g" in truth:
        at_length = truth["weight_g"] * np.exp(truth["weight_exponent"][:, None] * misses)
        weight = at_length * random.lognormal(0, truth["weight_error"])
    seen = np.where([samples.measured, samples.weighed], [length, weight], np.nan)
    return Samples.of(seen[0], seen[1], samples.fish)
