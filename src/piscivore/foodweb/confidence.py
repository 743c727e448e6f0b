"""The webs that lie within the confidence of a web's inputs, and how near each is to balance."""

from dataclasses import dataclass, replace

import numpy as np

from piscivore.foodweb.mass_balance import MassBalance, StanzaCache, solve_mass_balance
from piscivore.foodweb.web import WebArrays, WebError, shares
from piscivore.numerics.arrays import Array

INPUTS = ("biomass", "pb", "qb", "diet")
# The slack of every group in a web that has no solution, and the least slack that counts as none.
UNSOLVABLE, ROUNDING = -10.0, 1e-9
_MAX_CACHED = 500


@dataclass(frozen=True)
class Confidence:
    """The factor by which each input may be too high or too low. At 1 it is certain."""

    biomass: Array
    pb: Array
    qb: Array
    diet: Array  # [prey, predator]


class PedigreeBounds:
    """The limits that confidence factors (Ecopath's pedigree) put on a web's inputs.

    Each uncertain input is scaled as ln(new / entered) / ln(confidence factor), so -1 and 1 are its
    limits. A `point` holds one such coordinate for each uncertain input, and so stands for a web.

    Attributes
    ----------
    cells : for each of INPUTS, where it is uncertain
    kinds : the one of INPUTS that each coordinate changes
    diets : by [predator with uncertain shares, coordinate], the shares over their sum
    spans, values : each coordinate's ln(confidence factor), and its input as entered
    min_respiration : by group, the least share of consumption that must be left to respire
    """

    def __init__(self, web: WebArrays, confidence: Confidence) -> None:
        self.entered, self._stanza_cache = web, StanzaCache()
        self.cells = {
            name: (getattr(confidence, name) > 1) & (getattr(web, name) > 0) for name in INPUTS
        }
        # A diet keeps its sum, so one share cannot change alone.
        self.cells["diet"] &= self.cells["diet"].sum(axis=0) > 1
        factors = [getattr(confidence, name)[cells] for name, cells in self.cells.items()]
        self.kinds = np.repeat(INPUTS, [len(values) for values in factors])
        self.spans = np.log(np.concatenate(factors))
        self.values = np.concatenate(
            [getattr(web, name)[cells] for name, cells in self.cells.items()]
        )
        eaters = np.full(len(self.kinds), -1)
        eaters[self.kinds == "diet"] = np.nonzero(self.cells["diet"])[1]
        diets = (eaters == np.unique(eaters[eaters >= 0])[:, None]) * self.values
        self.diets = shares(diets, diets.sum(axis=1, keepdims=True))
        self._members = (self.diets > 0) * 1.0
        self._parts = {name: self.kinds == name for name in INPUTS}
        self.min_respiration = np.minimum(_respiration_share(solve_mass_balance(web)), 0)

    def normalise_diets(self, point: Array) -> Array:
        """The point with each diet rescaled to its entered sum."""
        sums = self.diets @ np.exp(self.spans * point)
        return np.asarray(point - np.log(sums) @ self._members / self.spans)

    def web(self, point: Array) -> WebArrays:
        values, changed = self.values * np.exp(self.spans * self.normalise_diets(point)), {}
        for name, cells in self.cells.items():
            changed[name] = getattr(self.entered, name).copy()
            changed[name][cells] = values[self._parts[name]]
        return replace(self.entered, **changed)

    def slack(self, point: Array) -> Array:
        """The margin by which each group's EE is below 1, then its respiration above 0.

        A group whose respiration is negative as entered need only get no worse.
        """
        if len(self._stanza_cache) > _MAX_CACHED:
            self._stanza_cache.clear()
        try:
            solved = solve_mass_balance(self.web(point), self._stanza_cache)
        except WebError:
            return np.full(2 * len(self.entered.names), UNSOLVABLE)
        # The logarithm keeps an EE of 60 from swamping the rest.
        margin = -np.log(np.maximum(solved.web.ee, 1e-3))
        pools = solved.web.pools
        inflow, eaten = solved.inflow, solved.eaten[pools]
        turnover = eaten + solved.consumption.sum()
        margin[pools] = np.where(eaten > 0, shares(inflow - eaten, turnover), 1)
        return np.append(margin, _respiration_share(solved) - self.min_respiration)


def _respiration_share(solved: MassBalance) -> Array:
    """Respiration as a share of consumption; 1 where nothing is consumed."""
    eats = solved.web.consumer
    return np.where(eats, shares(solved.respiration, solved.consumption), 1)
