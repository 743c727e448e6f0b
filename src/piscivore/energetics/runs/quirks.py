"""Warns where the answer of Fish Bioenergetics 4 depends on a fault that shows only in a run."""

import numpy as np

from piscivore.energetics.batch import BatchResult
from piscivore.energetics.layout import Feeding
from piscivore.energetics.physiology import INDIGESTIBLE_EGESTION
from piscivore.energetics.runs.plan import OneDraw
from piscivore.energetics.runs.remarks import Remarks
from piscivore.numerics.arrays import Array, Mask

# FB4 halves the range 0 to 5 from a first trial of 0.5, until it is within 0.0001 g.
_TRIALS, _TOLERANCE_G = 27, 1e-4


def warn_of_quirks(plan: OneDraw, growth: BatchResult, remarks: Remarks) -> None:
    runs, ok = plan.batch.runs, remarks.ok
    remarks.caution(
        ok & _indigestible_varies(plan),
        "The diet's indigestible share changes during the run. FB4 uses one day's share for all "
        "days, so its answer differs (Q1).",
    )
    fitted = np.flatnonzero(ok & (runs["feeding"] <= Feeding.CONSUMPTION))
    remarks.caution(
        fitted[_search_gives_up(growth.outcomes["p"][fitted], growth.outcomes["slope"][fitted])],
        "FB4's search for p is too coarse for this target, and would report no fit (Q8).",
    )
    remarks.caution(
        ok & plan.daily,
        "In the daily output, Gross.Production is growth plus metabolism and Population.Biomass.g "
        "uses the day's final number. FB4's are larger (Q7).",
    )


def _indigestible_varies(plan: OneDraw) -> Mask:
    runs, series = plan.batch.runs, plan.batch.conditions
    foods, food = np.unique(runs[["diet", "indigestible"]], return_inverse=True)
    diets, of_prey = series.diet[foods["diet"]], series.indigestible[foods["indigestible"]]
    shares = np.einsum("fpd,fpd->fd", diets, of_prey)
    changes = np.cumsum(np.abs(np.diff(shares, prepend=shares[:, :1])) > 1e-12, axis=1)
    last = np.maximum(runs["first"] + runs["days"] - 1, 0)
    forms = np.array([fish.egestion_form for fish in plan.batch.species])[runs["species"]]
    varies: Mask = changes[food, last] > changes[food, runs["first"]]
    return varies & np.isin(forms, INDIGESTIBLE_EGESTION)


def _search_gives_up(p: Array, slope: Array) -> Mask:
    """Whether none of FB4's trials would come near enough, judged by the slope at the true p."""
    low, high, trial = np.zeros(len(p)), np.full(len(p), 5.0), np.full(len(p), 0.5)
    missed = np.ones(len(p), bool)
    for _ in range(_TRIALS):
        missed &= np.abs((trial - p) * slope) > _TOLERANCE_G
        low, high = np.where(trial < p, trial, low), np.where(trial < p, high, trial)
        trial = (low + high) / 2
    return missed
