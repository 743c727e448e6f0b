"""Lays out what the draws gave as result tables."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from piscivore.analyses.interface import BASELINE
from piscivore.models.wording import joined
from piscivore.numerics.arrays import Array, Mask
from piscivore.numerics.blas import one_blas_thread
from piscivore.study.measures import Case
from piscivore.study.uncertainty.drawing import QUANTILES, Draws
from piscivore.study.uncertainty.inputs import Input
from piscivore.study.uncertainty.sobol import DRAWS_PER_TERM, MOST_DRAWS, variance_shares

_MOST_RANKED = 24  # results whose variance is shared out


def with_quantiles(tables: Mapping[str, pd.DataFrame], draws: Draws) -> dict[str, pd.DataFrame]:
    """A table with one value gains q05, q50 and q95. In others, each that varies gains its own."""
    blocks = {(scenario, name): (keyed, span) for scenario, name, keyed, span in draws.job.blocks()}
    widened = {}
    for name, frame in tables.items():
        found: dict[str, Array] = {}
        varies: set[str] = set()
        for scenario in draws.job.tables:
            if (scenario, name) in blocks:
                keyed, span = blocks[scenario, name]
                rows = (frame["scenario"] == scenario).to_numpy()
                own = draws.quantiles[:, span].reshape(len(QUANTILES), -1, keyed.length)
                for column, values in zip(keyed.values, own.swapaxes(0, 1), strict=True):
                    found.setdefault(column, np.full((len(own), len(frame)), np.nan))[:, rows] = (
                        values
                    )
                    best = frame[column].to_numpy(float)[rows]
                    varies |= {column} if (np.abs(values - best) > 0).any() else set()
        alone = len(found) == 1 and not QUANTILES.keys() & {*frame.columns}
        more = {
            quantile if alone else f"{column}_{quantile}": cells
            for column, values in found.items()
            if alone or column in varies
            for quantile, cells in zip(QUANTILES, values, strict=True)
        }
        widened[name] = pd.concat([frame, pd.DataFrame(more, frame.index)], axis=1)
    return widened


class Measured:
    """Each measure of each case: its best estimate, and its value in every draw."""

    def __init__(self, draws: Draws, best: Mapping[Case, Mapping[str, pd.DataFrame]]) -> None:
        self.draws = draws
        self.positions: dict[tuple[Case, str, str], int] = {}
        estimates: list[float] = []
        for case, gauges in draws.job.gauges.items():
            for gauge in gauges:
                for group, value in zip(gauge.groups, gauge.read(best[case]), strict=True):
                    self.positions[case, gauge.measure.name, group] = len(estimates)
                    estimates.append(value)
        self.estimates = np.array(estimates)

    def of(self, case: Case, measure: str, group: str, less: str | None = None) -> Array:
        """The best estimate, and then the draws; perhaps less those of another scenario."""
        at = self.positions[case, measure, group]
        values = np.append(self.estimates[at], self.draws.measures[:, at])
        return values - self.of(less, measure, group) if less else values

    def intervals(self) -> pd.DataFrame:
        """Scenarios, and then their differences from the baseline and from their own bases."""
        own = [key for key in self.positions if isinstance(key[0], str)]
        pairs: list[tuple[Case, str, str, str | None]] = [(*key, None) for key in own]
        for scenario, measure, group in own:
            for other in dict.fromkeys(
                [BASELINE, self.draws.job.bases.get(str(scenario), BASELINE)]
            ):
                if other != scenario and (other, measure, group) in self.positions:
                    pairs.append((scenario, measure, group, other))
        rows = []
        for scenario, measure, group, less in pairs:
            values = self.of(scenario, measure, group, less)
            above = np.mean(values[1:] > 0) if less and np.isfinite(values).all() else np.nan
            spread = (values[1:].mean(), values[1:].std(), *quantiles(values[1:]))
            rows.append((scenario, less, measure, group or None, values[0], *spread, above))
        names = ["scenario", "minus", "measure", "group", "estimate", "mean", "sd", *QUANTILES]
        return pd.DataFrame(rows, columns=[*names, "share_above_zero"])

    def by_draw(self) -> pd.DataFrame:
        own = {key: at for key, at in self.positions.items() if isinstance(key[0], str)}
        names = pd.DataFrame(list(own), columns=["scenario", "measure", "group"]).replace("", None)
        return _long(names, self.draws, self.draws.measures[:, list(own.values())])


def quantiles(values: Array) -> list[float]:
    with np.errstate(invalid="ignore"):
        return list(np.quantile(values, list(QUANTILES.values())).tolist())


def _groups(inputs: list[Input]) -> Iterator[str]:
    """Numbers from one table of rows move together, so they are ranked as one."""
    for each in inputs:
        together = [other.name for other in inputs if other.stream == each.stream]
        for label in each.labels:
            yield each.words[label][0] if each.replicates is None else joined(together)


def drawn_inputs(draws: Draws) -> pd.DataFrame:
    """Those of the first draws alone, since there may be hundreds in each."""
    words = [each.words[label][1] for each in draws.job.inputs for label in each.labels]
    names = pd.DataFrame({"scenario": BASELINE, "input": words})
    return _long(names, draws, draws.inputs[:1000])


def _long(names: pd.DataFrame, draws: Draws, values: Array) -> pd.DataFrame:
    frame = names.iloc[np.tile(np.arange(len(names)), len(values))].reset_index(drop=True)
    frame.insert(1, "draw", np.repeat(draws.numbers[: len(values)] + 1, len(names)))
    return frame.assign(value=values.ravel())


def failed_draws(draws: Draws) -> pd.DataFrame:
    rows = [(BASELINE, each.draw + 1, each.text) for each in draws.remarks if each.failed]
    return pd.DataFrame(rows, columns=["scenario", "draw", "reason"])


def draws_to_rank(draws: Draws) -> int:
    return DRAWS_PER_TERM * (int(_varying(draws).sum()) + 3)


def _varying(draws: Draws) -> Mask:
    inputs = draws.inputs[:MOST_DRAWS]
    varying: Mask = np.ptp(inputs, axis=0) > 1e-12 * np.abs(inputs).max(axis=0)
    return varying


@one_blas_thread()
def sobol_table(measured: Measured, ranked: pd.DataFrame) -> pd.DataFrame:
    """`ranked` are rows of the intervals, the most wanted first."""
    draws, varying, parts = measured.draws, _varying(measured.draws), []
    groups, names = pd.factorize(np.array([*_groups(draws.job.inputs)], object)[varying])
    for row in ranked.head(_MOST_RANKED).fillna({"minus": "", "group": ""}).itertuples():
        values = measured.of(row.scenario, row.measure, row.group, row.minus)[1 : MOST_DRAWS + 1]
        if not np.ptp(values) > 0 or not len(names):
            continue
        found = variance_shares(draws.inputs[:MOST_DRAWS, varying], groups, values, draws.job.seed)
        subject = ranked.loc[row.Index, ["scenario", "minus", "measure", "group"]].to_dict()
        part = pd.DataFrame({**subject, "input": names, **found._asdict()})
        parts.append(part.sort_values("total_order", ascending=False, kind="stable"))
    return pd.concat(parts, ignore_index=True) if parts else None
