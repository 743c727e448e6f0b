"""Checks the numbers that a function is given against the columns that a table would have."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from piscivore.energetics.runs.schemas import RUNS, SCHEMAS
from piscivore.errors import Findings, Place, ranges
from piscivore.numerics.arrays import Array, Mask
from piscivore.tables.checks import range_fault

_DATE = re.compile(r"\s*\w{1,4}[-/. ]\w+[-/., ]+\d+")
_VALUES = {schema.name: schema.value for schema in SCHEMAS}
_COLUMNS = {
    **{name: RUNS[name] for name in ("start_weight_g", "end_weight_g", "p")},
    "weight_g": replace(RUNS["start_weight_g"], meaning="a fish's weight"),
    "temperature_c": _VALUES["temperature"],
    "prey_energy_j_per_g": _VALUES["prey_energy"],
    "predator_energy_j_per_g": _VALUES["predator_energy"],
    "indigestible": _VALUES["indigestible"],
    "spawning": _VALUES["spawning"],
}


class ArgumentReader:
    """Gathers every fault of one call. After an error, the values that it gives mean nothing."""

    def __init__(self, function: str) -> None:
        self.function, self.findings = function, Findings()
        self.dates: pd.DatetimeIndex | None = None

    def array(self, name: str, given: ArrayLike, position: str = "element") -> Array:
        """Numbers of any shape, within the limits of the column. Messages count from 1."""
        try:
            if isinstance(given, np.ma.MaskedArray):
                given = np.ma.filled(given.astype(float), np.nan)
            values: Array = np.asarray(given, float)
        except (TypeError, ValueError):
            self.error(name, "is not a number or a sequence of numbers.")
            return np.ones(())
        column = _COLUMNS[name]
        # Most calls end here: an optimiser makes thousands, and two comparisons are quick.
        low, high = column.likely or (column.low, column.high)
        if values.size and low < values.min() and values.max() < high:
            return values
        flat = values.ravel()

        def place(wrong: Mask) -> Place:
            where = f", {position} {ranges((np.flatnonzero(wrong) + 1).tolist())}"
            return Place(self.function, key=name + where * (values.ndim > 0))

        if (missing := np.isnan(flat)).any():
            self.findings.error(place(missing), f"is missing, expected {column.meaning}.")
        elif fault := range_fault(flat, column, advice="convert it"):
            report = self.findings.error if fault.is_error else self.findings.warn
            report(place(fault.rows), fault.message)
        return values

    def number(self, name: str, given: float) -> float:
        values = self.array(name, given)
        if values.size != 1:
            self.error(name, f"has {values.size} values, expected one. For many, use run_cohorts.")
            return np.nan
        return values.item()

    def series(self, name: str, given: ArrayLike) -> Array:
        """One value for each day."""
        errors = len(self.findings.errors)
        values = self.array(name, given, "day")
        self._check_index(name, given)
        if (values.ndim != 1 or not values.size) and len(self.findings.errors) == errors:
            self.error(name, "needs one value for each day, such as [12.0] * 90.")
        return values.ravel()

    def daily(self, name: str, given: ArrayLike, days: int) -> Array:
        """One value for each of so many days, or one for all."""
        values = self.array(name, given, "day")
        self._check_index(name, given)
        if values.ndim == 0:
            return np.full(days, values)
        if values.shape != (days,):
            message = (
                f"has {values.size:,} values, expected a number, or one for each day ({days:,})."
            )
            self.error(name, message)
        return values

    def error(self, name: str, message: str) -> None:
        self.findings.error(Place(self.function, key=name), message)

    def _check_index(self, name: str, given: Any) -> None:
        """Hourly readings, or monthly ones, would pass for days in silence."""
        if not isinstance(given, pd.Series) or len(given) == 0:
            return
        index = given.index
        if isinstance(index, pd.PeriodIndex):
            index = index.to_timestamp()
        elif index.inferred_type == "date":
            index = pd.DatetimeIndex(index)
        elif index.inferred_type == "string" and _DATE.match(index[0]):
            try:
                index = pd.to_datetime(index, format="ISO8601")
            except ValueError:
                self.error(name, "has text for dates. Convert its index with pandas.to_datetime.")
        if isinstance(index, pd.DatetimeIndex):
            days = index.tz_localize(None).to_numpy().astype("datetime64[D]")
            if (np.diff(days).astype(int) != 1).any():
                advice = '.resample("D").mean().interpolate(), or run_cohorts, which does that'
                self.error(name, f"has dates that are not one for each day. Use {advice}.")
            elif self.dates is None:
                self.dates = pd.DatetimeIndex(days)
            elif self.dates[0] != days[0]:
                self.error(name, f"starts on {days[0]}, expected {self.dates[0]:%Y-%m-%d}.")
        numbered = str(index.name).casefold() in ("day", "doy") and index.dtype.kind in "iuf"
        if numbered and (np.diff(index) != 1).any():
            self.error(name, "skips or repeats days. Use run_cohorts, which interpolates.")
