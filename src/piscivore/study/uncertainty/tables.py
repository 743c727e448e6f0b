"""Turns the results of the draws into result tables."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from piscivore.analyses.interface import BASELINE, Total
from piscivore.models.wording import joined
from piscivore.numerics.arrays import Array, Mask
from piscivore.numerics.blas import one_blas_thread
from piscivore.study.measures import Case, DrawnSums
from piscivore.study.uncertainty.inputs import UncertainInput
from piscivore.study.uncertainty.monte_carlo import QUANTILES, Draws
from piscivore.study.uncertainty.sobol import (
    DRAWS_PER_TERM,
    MOST_DRAWS,
    SobolDesign,
    variance_shares,
)

_NOISE = 1e-10  # a relative difference that rounding, or a fit's tolerance, can leave
_MOST_RANKED = 24  # results whose variance is shared out


def with_quantiles(tables: Mapping[str, pd.DataFrame], draws: Draws) -> dict[str, pd.DataFrame]:
    """Add q05, q50 and q95 to a table with one value column; else COLUMN_q05, ... if it varies."""
    blocks = {
        (scenario, name): (layout, span) for scenario, name, layout, span in draws.job.blocks()
    }
    widened = {}
    for name, frame in tables.items():
        by_column: dict[str, Array] = {}
        varies: set[str] = set()
        for scenario in draws.job.tables:
            if (scenario, name) in blocks:
                layout, span = blocks[scenario, name]
                rows = (frame["scenario"] == scenario).to_numpy()
                block = draws.quantiles[:, span].reshape(len(QUANTILES), -1, layout.length)
                for column, values in zip(layout.values, block.swapaxes(0, 1), strict=True):
                    by_column.setdefault(column, np.full((len(block), len(frame)), np.nan))[
                        :, rows
                    ] = values
                    best = frame[column].to_numpy(float)[rows]
                    varies |= {column} if (np.abs(values - best) > 0).any() else set()
        single_column = len(by_column) == 1 and not QUANTILES.keys() & {*frame.columns}
        more = {
            quantile if single_column else f"{column}_{quantile}": cells
            for column, values in by_column.items()
            if single_column or column in varies
            for quantile, cells in zip(QUANTILES, values, strict=True)
        }
        widened[name] = pd.concat([frame, pd.DataFrame(more, frame.index)], axis=1)
    return widened


class MeasureDraws:
    """Each measure of each case: its best estimate, and its value in every draw."""

    def __init__(self, draws: Draws, best: Mapping[Case, Mapping[str, pd.DataFrame]]) -> None:
        self.draws = draws
        self.positions: dict[tuple[Case, str, str], int] = {}
        self.totals: dict[str, Total] = {}
        estimates: list[float] = []
        for case, selectors in draws.job.selectors.items():
            for selector in selectors:
                if isinstance(selector.measure, Total):
                    self.totals[selector.measure.name] = selector.measure
                for group, value in zip(selector.groups, selector.read(best[case]), strict=True):
                    self.positions[case, selector.measure.name, group] = len(estimates)
                    estimates.append(value)
        self.estimates = np.array(estimates)

    def of(self, case: Case, measure: str, group: str, minus: str | None = None) -> Array:
        """The best estimate, then each draw; with `minus`, as differences from that scenario."""
        position = self.positions[case, measure, group]
        values = np.append(self.estimates[position], self.draws.measures[:, position])
        if not minus:
            return values
        differences = values - self.of(minus, measure, group)
        return np.where(np.abs(differences) < _NOISE * np.abs(values), 0.0, differences)

    def _keys(self, totals: bool) -> list[tuple[Case, str, str]]:
        """Of the scenarios: those of their measures, or those of their listed totals."""
        listed = {name for name, total in self.totals.items() if not total.for_filters}
        keys = (key for key in self.positions if isinstance(key[0], str))
        return [key for key in keys if (key[1] in listed if totals else key[1] not in self.totals)]

    def intervals(self, totals: bool = False) -> pd.DataFrame:
        """Scenarios, and then their differences from the baseline and from their own bases."""
        scenario_keys = self._keys(totals)
        pairs: list[tuple[Case, str, str, str | None]] = [(*key, None) for key in scenario_keys]
        for scenario, measure, group in scenario_keys:
            for other in dict.fromkeys(
                [BASELINE, self.draws.job.bases.get(str(scenario), BASELINE)]
            ):
                if other != scenario and (other, measure, group) in self.positions:
                    pairs.append((scenario, measure, group, other))
        rows = []
        for scenario, measure, group, minus in pairs:
            values = self.of(scenario, measure, group, minus)
            above = np.mean(values[1:] > 0) if minus and np.isfinite(values).all() else np.nan
            spread = (values[1:].mean(), values[1:].std(), *quantiles(values[1:]))
            rows.append((scenario, minus, measure, group or None, values[0], *spread, above))
        names = ["scenario", "minus", "measure", "group", "estimate", "mean", "sd", *QUANTILES]
        return pd.DataFrame(rows, columns=[*names, "share_above_zero"])

    def by_draw(self) -> pd.DataFrame:
        positions = {key: self.positions[key] for key in self._keys(totals=False)}
        names = pd.DataFrame(list(positions), columns=["scenario", "measure", "group"]).replace(
            "", None
        )
        return _long(names, self.draws, self.draws.measures[:, list(positions.values())])


def sums_for_filters(measures: MeasureDraws) -> DrawnSums | None:
    keys, positions = [], []
    for case, selectors in measures.draws.job.selectors.items():
        for selector in selectors:
            if isinstance(total := selector.measure, Total) and total.for_filters:
                examples = selector.sums.rows[selector.sums.starts]
                labels = {name: selector.keys.columns[name][examples] for name in total.by}
                keys.append(pd.DataFrame({"scenario": case, **labels}))
                positions += [
                    measures.positions[case, total.name, group] for group in selector.groups
                ]
    if not keys:
        return None
    return DrawnSums(pd.concat(keys, ignore_index=True), measures.draws.measures[:, positions])


def quantiles(values: Array) -> list[float]:
    with np.errstate(invalid="ignore"):
        return list(np.quantile(values, list(QUANTILES.values())).tolist())


def _groups(inputs: list[UncertainInput]) -> Iterator[str]:
    """The Sobol group of each label. Inputs from one table of replicates form a single group."""
    for source in inputs:
        together = [other.name for other in inputs if other.stream == source.stream]
        for label in source.labels:
            yield source.label_names[label][0] if source.replicates is None else joined(together)


def drawn_inputs(draws: Draws) -> pd.DataFrame:
    """The inputs' values in the first 1,000 draws only, since each may have hundreds."""
    words = [source.label_names[label][1] for source in draws.job.inputs for label in source.labels]
    names = pd.DataFrame({"scenario": BASELINE, "input": words})
    return _long(names, draws, draws.inputs[:1000])


def _long(names: pd.DataFrame, draws: Draws, values: Array) -> pd.DataFrame:
    frame = names.iloc[np.tile(np.arange(len(names)), len(values))].reset_index(drop=True)
    frame.insert(1, "draw", np.repeat(draws.numbers[: len(values)] + 1, len(names)))
    return frame.assign(value=values.ravel())


def failed_draws(draws: Draws) -> pd.DataFrame:
    rows = [(BASELINE, remark.draw + 1, remark.text) for remark in draws.remarks if remark.failed]
    return pd.DataFrame(rows, columns=["scenario", "draw", "reason"])


def draws_to_rank(draws: Draws) -> int:
    return DRAWS_PER_TERM * (int(_varying(draws).sum()) + 3)


def _varying(draws: Draws) -> Mask:
    inputs = draws.inputs[:MOST_DRAWS]
    varying: Mask = np.ptp(inputs, axis=0) > 1e-12 * np.abs(inputs).max(axis=0)
    return varying


@one_blas_thread()
def sobol_table(measures: MeasureDraws, ranked: pd.DataFrame) -> pd.DataFrame | None:
    """Sobol indices for the first rows of `ranked`, from `rank_intervals`. None if none varies."""
    draws, varying, parts = measures.draws, _varying(measures.draws), []
    groups, names = pd.factorize(np.array([*_groups(draws.job.inputs)], object)[varying])
    subjects = ranked.head(_MOST_RANKED)[["scenario", "minus", "measure", "group"]]
    design = (
        SobolDesign(draws.inputs[:MOST_DRAWS, varying], groups, draws.job.seed)
        if len(names)
        else None
    )
    for subject in subjects.to_dict("records"):
        scenario, minus, measure, group = (
            "" if pd.isna(cell) else cell for cell in subject.values()
        )
        values = measures.of(scenario, measure, group, minus)[1 : MOST_DRAWS + 1]
        if not np.ptp(values) > _NOISE * np.abs(values).max() or design is None:
            continue
        indices = variance_shares(design, values)
        part = pd.DataFrame({"input": names, **indices._asdict()})
        part = pd.DataFrame(subject, part.index).join(part)
        parts.append(part.sort_values("total_order", ascending=False, kind="stable"))
    return pd.concat(parts, ignore_index=True) if parts else None
