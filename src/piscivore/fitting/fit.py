"""Fits a model as a study asks, and gives the tables and checks that every fitted model has."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from piscivore.errors import Findings, Place
from piscivore.fitting import diagnostics
from piscivore.fitting.mode import Mode
from piscivore.fitting.schemas import FitSettings
from piscivore.fitting.search import FittedModel, SearchResult, best_of_starts
from piscivore.fitting.verdicts import mode_checks, sampling_checks
from piscivore.models.interface import Check, Context, Outcome
from piscivore.models.rows import Rows
from piscivore.numerics.arrays import Array
from piscivore.numerics.blas import one_blas_thread

Z_90 = 1.644854
_MOST_DRAWS = 4000  # for the intervals of other results than parameters


@dataclass(frozen=True)
class ModelFit:
    best: SearchResult
    points: Array | None  # [chain, draw, parameter], if sampled
    tables: dict[str, pd.DataFrame]
    checks: list[Check]

    @property
    def converged(self) -> bool:
        return _none_failed(self.checks)

    def intervals(self, outputs: Callable[[Array], dict[str, Array]]) -> dict[str, Array]:
        """Each array that is not negative, with its 5% and 95% limits, along a new first axis.

        They are the posterior's median and quantiles if it was sampled, and otherwise the mode's
        value and a lognormal interval. A fit that did not converge has no limits.
        """
        mode = self.best.mode
        shapes = {name: each.shape for name, each in outputs(mode.point).items()}

        def flat(point: Array) -> Array:
            return np.concatenate([each.ravel() for each in outputs(point).values()])

        value = flat(mode.point)
        if not self.converged:
            cells = value * np.array([[1], [np.nan], [np.nan]])
        elif self.points is None:
            errors = mode.errors_of(flat) / np.where(value > 0, value, 1)
            with np.errstate(over="ignore"):
                cells = value * np.exp(np.outer([0, -Z_90, Z_90], errors))
        else:
            points = np.vstack(list(self.points))
            points = points[:: -(-len(points) // _MOST_DRAWS)]
            cells = np.quantile([flat(each) for each in points], [0.5, 0.05, 0.95], axis=0)
        parts = np.split(cells, np.cumsum([np.prod(e, dtype=int) for e in shapes.values()]), axis=1)
        return {name: parts[at].reshape(3, *shapes[name]) for at, name in enumerate(shapes)}

    def outcome(
        self, tables: dict[str, pd.DataFrame], checks: list[Check], place: Place
    ) -> Outcome:
        """With the model's own tables and checks."""
        findings = Findings()
        if not self.converged:
            findings.fail(place, "the fit did not converge, so its numbers must not be used.")
        return Outcome(self.tables | tables, self.checks + checks, findings)


@one_blas_thread()
def fit(model: FittedModel, settings: FitSettings, context: Context) -> ModelFit:
    best, modes = best_of_starts(model, settings.jitters, context)
    mode, rows, checks = best.mode, Rows(), mode_checks(best)
    if settings.jitters:
        checks.append(diagnostics.jitters(modes, rows))
    if settings.profiles and _none_failed(checks):
        checks.append(diagnostics.profiles(best, settings.profiles, context, rows))
    if settings.peels and _none_failed(checks):
        checks.append(diagnostics.retrospective(model, best, settings.peels, context, rows))
    if settings.simulations and _none_failed(checks):
        checks.append(diagnostics.simulations(model, best, settings.simulations, context, rows))
    parameters, points = _estimates(model, mode), None
    statistics: dict[str, float] = {}
    if not _none_failed(checks):
        parameters["se"] = np.nan
    elif settings.sample:
        points, statistics = _add_posterior(
            model, best, settings, context, parameters, rows, checks
        )
    rows.add(
        "fit",
        converged=_none_failed(checks),
        objective=mode.value,
        parameters=int(mode.space.free.sum()),
        largest_gradient=np.abs(mode.gradient[mode.inside]).max(initial=0),
        **statistics,
    )
    return ModelFit(best, points, {"parameters": parameters, **rows.frames()}, checks)


def _none_failed(checks: list[Check]) -> bool:
    return all(each.verdict != "fail" for each in checks)


def _estimates(model: FittedModel, mode: Mode) -> pd.DataFrame:
    space, (derived, errors) = mode.space, model.derived.estimate(mode.point)
    values = space.natural(mode.point)
    status = np.select(
        [~space.free, mode.unidentified, mode.on_bound],
        ["fixed", "unidentified", "on bound"],
        "estimated",
    )
    return pd.DataFrame(
        {
            "parameter": [*space.names, *model.derived.names],
            "estimate": np.append(values, derived),
            "se": np.append(mode.errors * np.where(space.logged, values, 1), errors),
            "status": [*status.tolist(), *["derived"] * len(derived)],
        }
    )


def _add_posterior(
    model: FittedModel,
    best: SearchResult,
    settings: FitSettings,
    context: Context,
    parameters: pd.DataFrame,
    rows: Rows,
    checks: list[Check],
) -> tuple[Array, dict[str, float]]:
    """Adds the posterior to the parameters, the rows and the checks."""
    # NumPyro takes a second to load, which a search for the mode alone need not spend.
    from piscivore.fitting.sampling import mixing, sample

    posterior = sample(
        best.objective,
        best.mode,
        chains=settings.chains,
        warmup=settings.warmup,
        draws=settings.draws,
        seed=context.seed,
        rivals=best.passed,
        workers=context.workers,
        cluster=context.cluster,
        progress=partial(context.progress, "Sampling"),
    )
    derived = model.derived.draw(posterior.points, np.random.default_rng([context.seed, 3]))
    draws = np.concatenate([model.space.natural(posterior.points), derived], axis=2)
    pooled = draws.reshape(-1, len(parameters))
    parameters["mean"] = pooled.mean(axis=0)
    parameters["q05"], parameters["q95"] = np.quantile(pooled, [0.05, 0.95], axis=0)
    parameters["r_hat"], parameters["ess_bulk"] = mixing(draws)
    varied = parameters[parameters["status"] != "fixed"]
    checks += sampling_checks(varied, posterior.divergences, len(pooled))
    if not _none_failed(checks):
        parameters[["mean", "q05", "q95"]] = np.nan
    number = np.repeat(np.arange(len(pooled)), len(parameters))
    rows.add(
        "draws",
        draw=number + 1,
        chain=number // settings.draws + 1,
        parameter=np.tile(parameters["parameter"].to_numpy(), len(pooled)),
        value=pooled.ravel(),
    )
    return posterior.points, {
        "largest_r_hat": varied["r_hat"].max(),
        "smallest_ess_bulk": varied["ess_bulk"].min(),
        "divergences": posterior.divergences,
    }
