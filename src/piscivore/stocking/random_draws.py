"""The parameters and the process noise of a block of trials.

Each random quantity has its own stream, named after it. Trial n thus has the same numbers under
every policy and scenario, however many trials, years, prey or workers there are.
"""

import zlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, ndtr

from piscivore.assessment.mortality_growth.year_effects import MortalityGrowthLink
from piscivore.numerics.arrays import Array
from piscivore.numerics.lognormal import log_sd_from_cv, lognormal_factor
from piscivore.population.recruitment import Ricker
from piscivore.stocking.lake import WATCHED, ProcessNoise, TrialParameters

BLOCK = 256  # trials
DISTRIBUTIONS = ("normal", "lognormal", "gamma")
SEARCH_RATE, EPISODE_MODEL = "search_rate", "episode_model"


class Marginal(NamedTuple):
    distribution: str
    mean: float
    sd: float

    def quantile_at(self, score: Array) -> Array:
        """The value that is as extreme as a standard normal score."""
        if self.distribution == "normal" or not self.sd:
            return self.mean + self.sd * score
        cv = self.sd / self.mean
        if self.distribution == "lognormal":
            return self.mean * lognormal_factor(log_sd_from_cv(cv), score)
        return np.asarray(self.mean * cv**2 * gammaincinv(1 / cv**2, ndtr(score)))


@dataclass(frozen=True)
class ParameterUncertainty:
    stocks: list[str]
    marginals: dict[str, Marginal]
    correlation: Array  # of the marginals' normal scores
    samples: dict[str, dict[str, Array]]  # for each posterior, each parameter's draws
    episode_models: Array  # the probability of each


class TrialBlock(NamedTuple):
    seed: int
    series: int  # trials of different series are independent
    number: int

    def random(self, name: str) -> np.random.Generator:
        return np.random.default_rng([*self, zlib.crc32(name.encode())])


def ricker_names(stock: str) -> list[str]:
    return [f"ricker_{field}:{stock}" for field in Ricker._fields]


def draw_parameters(uncertainty: ParameterUncertainty, block: TrialBlock) -> dict[str, Array]:
    """Marginals are joined by a Gaussian copula, and a posterior gives whole draws."""
    independent = [block.random(name).standard_normal(BLOCK) for name in uncertainty.marginals]
    scores = np.linalg.cholesky(uncertainty.correlation) @ np.reshape(independent, (-1, BLOCK))
    pairs = zip(uncertainty.marginals.items(), scores, strict=True)
    by_name = {name: marginal.quantile_at(score) for (name, marginal), score in pairs}
    for source, sample in uncertainty.samples.items():
        position = block.random(source).random(BLOCK)
        by_name |= {
            name: draws[(position * len(draws)).astype(int)] for name, draws in sample.items()
        }
    limits = np.cumsum(uncertainty.episode_models)[:-1]
    chosen = np.searchsorted(limits, block.random(EPISODE_MODEL).random(BLOCK), side="right")
    return by_name | {EPISODE_MODEL: chosen.astype(float)}


def trial_parameters(
    uncertainty: ParameterUncertainty, parameters: dict[str, Array]
) -> TrialParameters:
    """The draws by name, as the simulation takes them.

    A parameter that the lake does not use is 1. A negative search rate, β or variance becomes 0.
    """

    def value(name: str) -> Array:
        return parameters.get(name, np.ones(BLOCK))

    curves = np.array(
        [[value(name) for name in ricker_names(stock)] for stock in uncertainty.stocks]
    )
    ln_alpha, beta, variance = curves.swapaxes(0, 1)
    link = MortalityGrowthLink(*map(value, MortalityGrowthLink._fields))
    return TrialParameters(
        np.maximum(value(SEARCH_RATE), 1e-100),
        Ricker(ln_alpha, np.maximum(beta, 0), np.maximum(variance, 0)),
        link._replace(variance=np.maximum(link.variance, 0)),
        parameters[EPISODE_MODEL],
    )


def draw_process_noise(
    uncertainty: ParameterUncertainty, block: TrialBlock, years: int
) -> ProcessNoise:
    def normal(name: str) -> Array:
        return block.random(name).standard_normal((years, BLOCK))

    def uniform(name: str) -> Array:
        return block.random(name).random((years, BLOCK))

    return ProcessNoise(
        np.stack([normal(f"recruitment:{stock}") for stock in uncertainty.stocks], axis=1),
        np.stack([uniform(f"die_off:{stock}") for stock in uncertainty.stocks], axis=1),
        normal("year_effect"),
        uniform("transition"),
        uniform("starvation"),
        np.stack([normal(f"observation:{kind}") for kind in WATCHED], axis=1),
    )
