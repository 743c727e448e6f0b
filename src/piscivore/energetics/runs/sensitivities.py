"""Lays out the sensitivity of each species' runs to each input."""

from dataclasses import replace

import numpy as np
import pandas as pd

from piscivore.energetics.runs.plan import OneDraw
from piscivore.energetics.sensitivity import OUTPUTS, STEP, perturbations, sensitivity
from piscivore.models.interface import Context
from piscivore.numerics.arrays import Mask, Records

_STEPS = {"up": STEP, "down": -STEP}


def sensitivity_table(plan: OneDraw, outcomes: Records, ok: Mask, context: Context) -> pd.DataFrame:
    """A cell is empty where a run fails after the change."""
    rows = []
    for species, parameters in enumerate(plan.species):
        chosen = ok & (plan.batch.runs["species"] == species)
        if not chosen.any():
            continue
        # Other species' runs stay in only where this one's follow them.
        batch = replace(plan.batch, ready=ok & np.isin(plan.lives, plan.lives[chosen]))
        inputs = list(perturbations(batch, species, parameters, chosen, plan.prey))
        for done, (name, perturb) in enumerate(inputs, 1):
            row: dict[str, object] = {"species": parameters.name, "parameter": name}
            for direction, step in _STEPS.items():
                changes = sensitivity(perturb, step, outcomes, chosen, context.workers)
                row |= zip((f"{output}_{direction}" for output in OUTPUTS), changes, strict=True)
            rows.append(row)
            context.progress(f"Sensitivities of {parameters.name}", done, len(inputs))
    names = [f"{output}_{direction}" for output in OUTPUTS for direction in _STEPS]
    return pd.DataFrame(rows, columns=["species", "parameter", *names])
