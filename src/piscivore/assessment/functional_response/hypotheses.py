"""The four ways in which search rates may differ between prey and between age groups."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from piscivore.numerics.arrays import Array, Mask

# Whether rates differ by prey, and by age group. Dobiesz (2003) calls them models 1 to 4.
HYPOTHESES = {
    "one_rate": (False, False),
    "by_prey": (True, False),
    "by_age": (False, True),
    "by_prey_and_age": (True, True),
}
NESTED = (
    ("one_rate", "by_prey"),
    ("one_rate", "by_age"),
    ("by_prey", "by_prey_and_age"),
    ("by_age", "by_prey_and_age"),
)


class Rate(NamedTuple):
    """An empty name stands for all."""

    prey: str
    ages: str

    @property
    def name(self) -> str:
        return ":".join(filter(None, ("search_rate", *self)))


class Hypothesis(NamedTuple):
    rates: list[Rate]
    design: Array  # [group, prey, rate]: 1 where that rate holds


def hypothesis(name: str, prey: Sequence[str], groups: Sequence[str], met: Mask) -> Hypothesis:
    """`met` is by [group, prey]. A rate that would never meet its prey is left out."""
    by_prey, by_age = HYPOTHESES[name]
    rates = [Rate(each * by_prey, group * by_age) for group, each in product(groups, prey)]
    kept = list(dict.fromkeys(rate for rate, used in zip(rates, met.ravel(), strict=True) if used))
    design = np.array([[rate == each for each in kept] for rate in rates], float)
    return Hypothesis(kept, design.reshape(*met.shape, len(kept)) * met[..., None])
