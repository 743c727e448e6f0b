"""Monte Carlo over the webs that balance within the confidence of a web's inputs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from piscivore.foodweb.balance_check import BalancedWeb
from piscivore.foodweb.conditions import RunConditions
from piscivore.foodweb.confidence import PedigreeBounds
from piscivore.foodweb.dynamics import annual_means, integrate_webs
from piscivore.foodweb.mass_balance import MassBalance
from piscivore.foodweb.web import shares
from piscivore.numerics.arrays import Array, Indices, ratio

# A stated factor is taken as two standard deviations of the logarithm, and as a hard limit.
_SD = 0.5
_WARM_UP, _SWEEPS_PER_DRAW = 30, 3
# Only this many webs' monthly results are in memory at once.
_BATCH = 128


def sample_balanced_webs(
    pedigree: PedigreeBounds, start: Array, count: int, random: np.random.Generator
) -> Array:
    """Points by [draw, coordinate]: normal about the entered web, given that they balance.

    Independent draws hardly ever balance, so these come from a Markov chain that begins at the
    balanced `start` and moves one input, or one diet, at a time. Its Crank-Nicolson proposals
    leave the normal distribution as it is, so that a move is taken whenever it balances.
    """
    blocks, web = _blocks(pedigree), BalancedWeb(pedigree, start)
    point, draws = start.copy(), []
    for _ in range(_WARM_UP + _SWEEPS_PER_DRAW * count):
        # A block's proposal depends on no other block, so a whole sweep's are made at once.
        proposed = _propose(point, blocks, random)
        normalised = pedigree.normalise_diets(proposed)
        values, beyond = pedigree.values * np.exp(pedigree.spans * normalised), abs(normalised) > 1
        for name, coordinates, cells in blocks:
            if not any(beyond[coordinates]) and web.try_change(name, cells, values[coordinates]):
                point[coordinates] = proposed[coordinates]
        draws.append(pedigree.normalise_diets(point))
    return np.array(draws[_WARM_UP::_SWEEPS_PER_DRAW])


class _Block(NamedTuple):
    """What moves together: one biomass, pb or qb, or the uncertain shares of one diet."""

    name: str
    coordinates: Indices
    cells: tuple[Indices, ...]


def _blocks(pedigree: PedigreeBounds) -> list[_Block]:
    cells = [cell for uncertain in pedigree.cells.values() for cell in np.argwhere(uncertain)]
    together = [*np.argwhere(pedigree.kinds != "diet"), *map(np.flatnonzero, pedigree.diets)]
    return [
        _Block(str(pedigree.kinds[each[0]]), each, tuple(np.transpose([cells[at] for at in each])))
        for each in together
    ]


def _propose(point: Array, blocks: list[_Block], random: np.random.Generator) -> Array:
    reach, noise = np.zeros((2, len(point)))
    for block in blocks:
        reach[block.coordinates] = min(10 ** random.uniform(-1, 0.5), 1)
        noise[block.coordinates] = random.normal(0, _SD, len(block.coordinates))
    return np.asarray(np.sqrt(1 - reach**2) * point + reach * noise)


class WebEnsemble(NamedTuple):
    """The runs of the sampled webs, without those that blew up.

    Attributes
    ----------
    biomass : yearly means, by [web, year, group]
    start : each web's balanced biomass, by [web, 1, group]
    """

    biomass: Array
    start: Array

    @property
    def relative_biomass(self) -> Array:
        return ratio(self.biomass, self.start)


def integrate_ensemble(
    points: Array,
    run_at: Callable[[Array], tuple[MassBalance, RunConditions]],
    workers: int,
    progress: Callable[[int], None],
) -> WebEnsemble:
    """Run the web that `run_at` makes of each point. `progress` is told how many are done."""
    biomass, start = [], []
    for first in range(0, len(points), _BATCH):
        runs = [run_at(point) for point in points[first : first + _BATCH]]
        histories = integrate_webs(runs, workers, details=False)
        for (balance, _), history in zip(runs, histories, strict=True):
            if not history.stop:
                biomass.append(annual_means(history.biomass[1:]))
                start.append(balance.web.biomass[None])
        progress(first + len(runs))
    return WebEnsemble(np.array(biomass), np.array(start))


def lag_one_autocorrelation(points: Array) -> Array:
    """The correlation of successive draws in each coordinate; 1 for one that never moves."""
    deviations = points - points.mean(axis=0)
    squares = (deviations**2).sum(axis=0)
    products = (deviations[1:] * deviations[:-1]).sum(axis=0)
    return np.where(squares > 0, shares(products, squares), 1)
