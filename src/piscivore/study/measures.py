"""Reads a study's measures, the few totals that sum up a scenario, from its result tables."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from piscivore.analyses.interface import Measure, Total
from piscivore.errors import InputError, Place, quoted, suggestion
from piscivore.models.draws import Columns, columns_at
from piscivore.models.rows import names_in
from piscivore.models.wording import mass_scale
from piscivore.numerics.arrays import Array, Mask
from piscivore.numerics.sums import GroupSums
from piscivore.study.row_keys import RowKeys, columns_of
from piscivore.study.study import Study
from piscivore.tables.names import fold_name

Case: TypeAlias = str | tuple[str, float]  # a scenario, or a sweep at one of its values

_MASS = re.compile(r"\((kg|g)(?=\)| a )")


@dataclass(frozen=True)
class MeasureSelector:
    """The rows of a result table that a measure sums, and the group that each belongs to."""

    measure: Measure
    groups: list[str]
    sums: GroupSums
    keys: RowKeys

    @property
    def is_total(self) -> bool:
        return isinstance(self.measure, Total)

    def read(self, tables: Mapping[str, pd.DataFrame]) -> list[float]:
        """The sum for each group; NaN if any term is, or if the group has no rows."""
        frame = tables.get(self.measure.table)
        return list(self.read_draws({} if frame is None else columns_of(frame)).tolist())

    def read_draws(self, columns: Columns) -> Array:
        """By [..., group], for a table that may have an axis of draws."""
        measure = self.measure
        if not columns.keys() >= {measure.column, *self.keys.columns}:
            return np.full(len(self.groups), np.nan)
        if self.keys.match(columns):
            return self.sums.add_up(_floats(columns[measure.column])) / getattr(
                measure, "divisor", 1
            )
        # The rows are others than without draws, so each draw's are found anew.
        sums = []
        for draw in range(
            max((len(cells) for cells in columns.values() if cells.ndim == 2), default=1)
        ):
            frame = pd.DataFrame(columns_at(columns, draw))
            again = _select_rows(measure, frame)
            by_group = dict(zip(again.groups, again.read({measure.table: frame}), strict=True))
            sums.append([by_group.get(group, np.nan) for group in self.groups])
        return np.array(sums)


class DrawnSums(NamedTuple):
    """A result in every draw, in parts that can be added up in any way."""

    keys: pd.DataFrame  # a row for each part, with its scenario
    values: Array  # [draw, part]


def _floats(cells: Any) -> Array:
    if isinstance(cells, np.ndarray):
        return cells.astype(float, copy=False)
    return pd.Series(cells).to_numpy(float, na_value=np.nan)


def total_selectors(
    study: Study, settings: Any, tables: Mapping[str, pd.DataFrame], for_filters: bool
) -> list[MeasureSelector]:
    """Selectors for those of the analysis's totals that apply."""
    taken = {measure.name for measure in study.config.measures}
    selectors = (
        _select_rows(total, tables[total.table])
        for total in study.analysis.totals(settings)
        if total.name not in taken and (for_filters or not total.for_filters)
        if not _fault(total, tables.get(total.table), tables)
    )
    return [selector for selector in selectors if selector.groups]


def measure_selectors(
    study: Study, tables: Mapping[str, pd.DataFrame], strict: bool
) -> list[MeasureSelector]:
    """Selectors for the study's measures, or else for those of its analysis that apply."""
    selectors = []
    for number, measure in enumerate(study.config.measures or study.analysis.measures, 1):
        frame = tables.get(measure.table)
        fault = _fault(measure, frame, tables)
        selector = None if fault or frame is None else _select_rows(measure, frame)
        if selector and selector.groups:
            selectors.append(selector)
        elif strict and study.config.measures:
            raise InputError.at(
                study.at(f"measures[{number}]"), fault or "matches no row of its table."
            )
    return selectors


def check_measures(study: Study) -> None:
    """Check the measures' names and tables, which is possible before the study has run."""
    tables, names = (
        study.analysis.model.results,
        [measure.name for measure in study.config.measures],
    )
    for number, measure in enumerate(study.config.measures, 1):
        place: Place = study.at(f"measures[{number}]")
        if measure.table not in tables:
            hint = suggestion(measure.table, tables)
            raise InputError.at(place, f"there is no result table {quoted(measure.table)}. {hint}")
        if names.index(measure.name) < number - 1:
            raise InputError.at(place, "has the name of an earlier measure.")


def _fault(measure: Measure, frame: pd.DataFrame | None, tables: Mapping[str, pd.DataFrame]) -> str:
    if frame is None:
        return f"the study gave no table {measure.table}. {suggestion(measure.table, tables)}"
    for name in (measure.column, *measure.by, *measure.where):
        if name not in frame.columns:
            hint = suggestion(name, frame.columns)
            return f"{measure.table} has no column {quoted(name)}. {hint}"
    ranged = [name for name, each in measure.where.items() if isinstance(each, dict)]
    for name in (measure.column, *ranged):
        if not pd.api.types.is_numeric_dtype(frame[name]):
            return f"{name} does not hold numbers."
    for ends in (measure.where[name] for name in ranged):
        if ends.keys() - {"from", "to"} or not all(type(v) in (int, float) for v in ends.values()):
            return "a range in where takes numbers under the keys from and to."
    return ""


def _select_rows(measure: Measure, frame: pd.DataFrame) -> MeasureSelector:
    chosen = np.ones(len(frame), bool)
    for name, wanted in measure.where.items():
        chosen &= _matches(frame[name], wanted)
    rows = np.flatnonzero(chosen)
    codes = np.zeros(len(rows), np.int64)
    for name in measure.by:
        of_column, distinct = pd.factorize(frame[name].iloc[rows], use_na_sentinel=False)
        codes = pd.factorize(codes * len(distinct) + of_column)[0]
    examples = frame.iloc[rows[np.unique(codes, return_index=True)[1]]]
    named, groups = pd.factorize(names_in(examples, *measure.by))
    keys = RowKeys.of(frame, [*measure.by, *measure.where])
    return MeasureSelector(measure, groups.tolist(), GroupSums.of(rows, named[codes]), keys)


def _matches(cells: pd.Series, wanted: Any) -> Mask:
    options = wanted if isinstance(wanted, list) else [wanted]
    if isinstance(wanted, dict):
        matching = cells.between(wanted.get("from", -np.inf), wanted.get("to", np.inf))
    elif pd.api.types.is_numeric_dtype(cells):
        matching = cells.isin([cells.max() if option == "last" else option for option in options])
    else:
        names = {fold_name(str(option)) for option in options}
        matching = cells.isin([each for each in cells.unique() if fold_name(str(each)) in names])
    chosen: Mask = matching.to_numpy(bool, na_value=False)
    return chosen


def in_units(name: str, size: float) -> tuple[str, float]:
    """A measure's name in the unit of mass that suits its size, and what to divide it by."""
    if (unit := _MASS.search(name)) is None or not size > 0:
        return name, 1.0
    kg_per_unit = 1.0 if unit[1] == "kg" else 1e-3
    scale = mass_scale(size * kg_per_unit)
    return _MASS.sub(f"({scale.unit}", name, count=1), scale.kilograms / kg_per_unit
