"""What a model offers to the fitting machinery, and the search for its best fit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from piscivore.fitting.mode import Mode, find_mode
from piscivore.fitting.multistart import best_nearby
from piscivore.fitting.objective import Objective
from piscivore.fitting.parameters import ParameterBounds
from piscivore.fitting.refits import jitter_start
from piscivore.models.interface import Context
from piscivore.numerics.arrays import Array, Indices

SAME_MODE = 1e-3  # objectives that differ by less are taken to belong to one mode
_MOST_REWEIGHTINGS = 30

Piece = TypeVar("Piece")
Done = TypeVar("Done")


@dataclass(frozen=True)
class Derived:
    """Parameters that follow from a point. `draw` takes points by [chain, draw, parameter]."""

    names: Sequence[str] = ()
    estimate: Callable[[Array], tuple[Array, Array]] = lambda point: (point[:0], point[:0])
    draw: Callable[[Array, np.random.Generator], Array] = lambda points, random: points[..., :0]


@dataclass(frozen=True)
class FittedModel:
    """Data are whatever the objective takes, and keep their shape through every change.

    Attributes
    ----------
    tracked : of a point, the positive series by `years` that a retrospective analysis follows
    peel_years : the data without their last years
    simulate : data drawn anew, with a point as the truth
    reweight : the data with weights that suit the fit at a point; None once they do
    tracked_given : of the data, what takes the place of `tracked` if the series depend on them too
    """

    space: ParameterBounds
    objective: Objective
    years: Indices
    tracked: Callable[[Array], dict[str, Array]]
    peel_years: Callable[[Any, int], Any]
    simulate: Callable[[Any, Array, np.random.Generator], Any]
    reweight: Callable[[Any, Array], Any] = lambda data, point: None
    derived: Derived = field(default_factory=Derived)
    tracked_given: Callable[[Any], Callable[[Array], dict[str, Array]]] | None = None


@dataclass(frozen=True)
class SearchResult:
    objective: Objective  # with the final weights
    mode: Mode
    settled: bool  # whether reweighting came to rest
    rivals: int = 0  # other modes nearby that fit nearly as well
    passed: tuple[Mode, ...] = ()  # the first mode, if the search moved on from it


def search(model: FittedModel, objective: Objective, space: ParameterBounds) -> SearchResult:
    """The mode, found again until the data's weights suit it."""
    mode = find_mode(objective, space)
    for _ in range(_MOST_REWEIGHTINGS):
        data = model.reweight(objective.data, mode.point) if mode.stationary else None
        if data is None:
            return SearchResult(objective, mode, True)
        objective = objective.given(data)
        mode = find_mode(objective, space.starting_at(mode.point))
    return SearchResult(objective, mode, False)


def best_of_starts(
    model: FittedModel, jitters: int, context: Context
) -> tuple[SearchResult, list[Mode]]:
    """The best fit, and the modes from the given start and then from each scattered one."""
    found = search(model, model.objective, model.space)
    # Work that goes to a cluster must not hold the context, which cannot be pickled.
    objective, seed = found.objective, context.seed

    def search_from(start: int) -> tuple[Mode, int]:
        random = np.random.default_rng([seed, 1, start])
        mode = find_mode(objective, jitter_start(model.space, random)) if start else found.mode
        return best_nearby(objective, mode, random)

    ends = run_refits("Searches", search_from, range(jitters + 1), context)
    best, rivals = min(ends, key=lambda end: end[0].value)
    if best.value < found.mode.value - SAME_MODE:
        better = search(model, objective, model.space.starting_at(best.point))
        found = replace(better, passed=(found.mode,))
    return replace(found, rivals=rivals), [mode for mode, _ in ends]


def run_refits(
    task: str, work: Callable[[Piece], Done], pieces: Sequence[Piece], context: Context
) -> list[Done]:
    return list(context.map(task, work, pieces))
