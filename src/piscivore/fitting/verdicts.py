"""Whether a fit can be trusted, and what to do if not."""

import numpy as np
import pandas as pd

from piscivore.errors import counted, listing
from piscivore.fitting.mode import Mode
from piscivore.fitting.search import SearchResult
from piscivore.models.interface import Check

_MOST_NAMED = 6
_VAGUE = 2.0  # a standard error of a logarithm; the 90% interval then spans a factor of 700
# The first of each pair passes, and beyond the second the draws are of no use.
_R_HAT, _SAMPLE_SIZE, _DIVERGENT_SHARE = (1.01, 1.05), (400, 100), (0.0, 0.05)


def mode_checks(found: SearchResult) -> list[Check]:
    mode = found.mode
    checks = [_search(found), *([_identified(mode), _bounds(mode)] if mode.stationary else [])]
    if mode.converged:
        rivals = max(found.rivals, len(found.passed))
        checks.append(
            Check(
                "The mode has no rival",
                "warn" if rivals else "pass",
                f"The searches found {counted(rivals, 'other mode')} near the best fit.",
                "Standard errors describe one mode alone, and there may be a better one. Prefer "
                "the posterior (fit.sample = true), or raise fit.jitters.",
            )
        )
    return checks


def _search(found: SearchResult) -> Check:
    mode, name = found.mode, "The search reached a mode"
    if not np.isfinite(mode.value):
        detail = "The fit did not converge: the likelihood cannot be computed at the start."
        return Check(name, "fail", detail, "Check the inputs' units, and the starts in bounds.")
    if not mode.stationary:
        steepest = mode.space.names[int(np.argmax(np.abs(mode.gradient) * mode.inside))]
        return Check(
            name,
            "fail",
            f"The fit did not converge: the objective still falls, most steeply with {steepest}.",
            "Set fit.jitters = 10 or give other starts in bounds, and look for data that conflict.",
        )
    if not found.settled:
        detail = "The fit did not converge: the iterated weights of the data did not settle."
        return Check(name, "fail", detail, "Fix them in the study's settings.")
    return Check(name, "pass", f"No step improves on the objective of {mode.value:,.4f}.")


def _identified(mode: Mode) -> Check:
    name, space = "The data determine every parameter", mode.space
    if mode.unidentified.any():
        return Check(
            name,
            "fail",
            f"The data cannot identify {listing(space.named(mode.unidentified), _MOST_NAMED)}: "
            "other values fit just as well.",
            "Add data that bear on them, or fix one with equal lower and upper values in bounds.",
        )
    vague = space.named(space.logged & (mode.errors > _VAGUE))
    return Check(
        name,
        "warn" if vague else "pass",
        f"The data hardly determine {listing(vague, _MOST_NAMED)}: the standard error of the "
        f"logarithm is above {_VAGUE:g}."
        if vague
        else "The objective curves upwards in every direction.",
        "Do not rely on these estimates. If sampled, their intervals depend on their bounds.",
    )


def _bounds(mode: Mode) -> Check:
    values = mode.space.natural(mode.point)
    named = [f"{mode.space.names[at]} ({values[at]:.3g})" for at in np.flatnonzero(mode.on_bound)]
    return Check(
        "No parameter is on a bound",
        "warn" if named else "pass",
        f"On a bound, with no standard error: {listing(named, _MOST_NAMED)}."
        if named
        else "Every estimate lies between its bounds.",
        "The other standard errors take these as known. Widen a bound that is not a real limit; "
        "otherwise set fit.sample = true.",
    )


def sampling_checks(parameters: pd.DataFrame, divergences: int, draws: int) -> list[Check]:
    """`parameters` has a row for each that was sampled. One that never moved has no statistics."""
    table = parameters.set_index("parameter")
    r_hat, size = table["r_hat"].fillna(np.inf), table["ess_bulk"].fillna(0)
    mixed = r_hat.max() <= _R_HAT[0] and size.min() >= _SAMPLE_SIZE[0]
    useless = r_hat.max() > _R_HAT[1] or size.min() < _SAMPLE_SIZE[1]
    share = divergences / draws
    return [
        Check(
            "The chains agree",
            "pass" if mixed else "fail" if useless else "warn",
            "The chains did not converge. "
            * bool(useless)
            + f"R-hat is up to {r_hat.max():.3f} ({r_hat.idxmax()}), and the bulk effective sample "
            f"size is down to {size.min():,.0f} ({size.idxmin()}).",
            f"Raise fit.draws until they are at most {_R_HAT[0]} and at least {_SAMPLE_SIZE[0]}.",
        ),
        Check(
            "The sampler does not diverge",
            "fail" if share > _DIVERGENT_SHARE[1] else "warn" if divergences else "pass",
            f"{divergences:,} of {counted(draws, 'draw')} ended in a divergence.",
            "The tails of the posterior may be too short. Raise fit.warmup, or narrow the bounds "
            "of parameters that the data hardly determine.",
        ),
    ]
