"""Selects the rows that match a `where`, splitting any whose range matches only in part."""

import datetime
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from piscivore.errors import InputError, Place, quoted, suggestion
from piscivore.numerics.arrays import Indices, Mask
from piscivore.study.breakpoints import add_breakpoints
from piscivore.tables import dates
from piscivore.tables.schema import Column, Kind
from piscivore.tables.table import Table

_CHOSEN, _GROUP = "_chosen", "_group"
_RANGE = re.compile(r"(\d+) ?(?:(?:-|–|to) ?(\d+)|(\+))?")


class RowsDifferError(ValueError):
    """Draws that were taken together do not have the same rows, so each must go alone."""


def column_named(table: Table, name: str, place: Place) -> Column:
    columns = {column.name: column for column in table.schema.columns}
    if name not in columns:
        hint = suggestion(name, columns)
        raise InputError.at(place, f"{table.schema.name} has no column {quoted(name)}. {hint}")
    return columns[name]


def select_rows(table: Table, where: Mapping[str, Any], place: Place) -> tuple[Table, Mask]:
    """The table, with ranges split where needed, and a mask of the rows that match."""
    if where.keys() & table.drawn:
        raise RowsDifferError
    table = table.with_columns(**{_CHOSEN: np.ones(len(table), bool)})
    columns = [column_named(table, name, place) for name in where]
    for column in sorted(columns, key=lambda column: column.span):
        wanted = where[column.name]
        options = wanted if isinstance(wanted, list) else [wanted]
        if column.name not in table and not column.span:
            raise InputError.at(
                place, f"{table.place()} has no {column.name} column to choose rows by."
            )
        if column.is_text:
            chosen = _rows_with_names(table, column, options, place)
        else:
            ranges = [_range(column, option, place) for option in options]
            if column.kind is Kind.DAY:
                table = _prepare_day_rows(table, column, ranges, place)
            for low, high in ranges if column.span else ():
                table = _split(_split(table, column, low, place), column, high + 1, place)
            first = table.numbers(column.name, -np.inf if column.span else np.nan)
            last = table.span(column.name)[1] if column.span else first
            matches = [(first >= low) & (last <= high) for low, high in ranges]
            chosen = np.any(matches, axis=0) if ranges else np.zeros(len(table), bool)
        table = table.with_columns(**{_CHOSEN: table[_CHOSEN] & chosen})
    if not table[_CHOSEN].any():
        raise InputError.at(place, f"matches no row of {table.place()}.")
    return table.without_columns(_CHOSEN), table[_CHOSEN]


def split_at_common_ends(table: Table, groups: Indices, place: Place) -> Table:
    """Split ranges until any two of one group are the same or apart. Group -1 is left alone."""
    table = table.with_columns(**{_GROUP: groups})
    for column in (key for key in table.schema.keys if key.span and key.name in table):
        chosen = table[_GROUP] >= 0
        first, last = (ends[chosen] for ends in table.span(column.name))
        starts, owners = np.concatenate([first, last + 1]), np.tile(table[_GROUP][chosen], 2)
        for start in np.unique(starts).tolist() if (first < last).any() else ():
            rows = np.isin(table[_GROUP], owners[starts == start])
            table = _split(table.with_columns(**{_CHOSEN: rows}), column, start, place)
    return table.without_columns(_CHOSEN, _GROUP)


def _prepare_day_rows(
    table: Table, column: Column, ranges: list[tuple[float, float]], place: Place
) -> Table:
    ends = [day for pair in ranges for day in pair if math.isfinite(day)]
    table_days = table.numbers(column.name)
    kinds = {
        dates.is_date(day)
        for day in (*ends, *np.unique(table_days[np.isfinite(table_days)]).tolist())
    }
    if len(kinds) > 1:
        message = (
            f"where.{column.name} and {table.place()} must both have dates, or both day numbers."
        )
        raise InputError.at(place, message)
    if not table.schema.lines or column.name not in table:
        return table
    return add_breakpoints(
        table, [day for low, high in ranges for day in (low - 1, low, high, high + 1)]
    )


def _rows_with_names(table: Table, column: Column, options: list[Any], place: Place) -> Mask:
    chosen = np.zeros(len(table), bool)
    for name in map(str, options):
        if not (matching := table.named(column.name, name)).any():
            hint = suggestion(name, table.names(column.name))
            message = f"matches no row of {table.place()}: no {column.name} is {quoted(name)}."
            raise InputError.at(place, f"{message} {hint}")
        chosen |= matching
    return chosen


def _range(column: Column, option: Any, place: Place) -> tuple[float, float]:
    if isinstance(option, str) and (bounds := _RANGE.fullmatch(option.strip())):
        return float(bounds[1]), math.inf if bounds[3] else float(bounds[2] or bounds[1])
    if not isinstance(option, dict):
        return (_number(column, option, place),) * 2
    if not option or option.keys() - {"from", "to"}:
        raise InputError.at(
            place, f"where.{column.name} takes the keys from and to, and no others."
        )
    low = _number(column, option["from"], place) if "from" in option else -math.inf
    return low, _number(column, option["to"], place) if "to" in option else math.inf


def _number(column: Column, value: Any, place: Place) -> float:
    number = as_number(column, value)
    if math.isnan(number):
        raise InputError.at(
            place, f"where.{column.name} is {quoted(value)}, expected a {column.kind.value}."
        )
    return number


def as_number(column: Column, value: Any) -> float:
    """A TOML value as this column holds it; NaN if it cannot."""
    if column.kind is Kind.DAY and isinstance(value, datetime.date):
        return float(value.toordinal())
    if column.kind is Kind.DAY and isinstance(value, str):
        readings = dates.readings(value)
        return readings.dmy if readings.dmy == readings.mdy else math.nan
    if not isinstance(value, int | float) or isinstance(value, bool) != (column.kind is Kind.FLAG):
        return math.nan
    usable = abs(value) < 1e300 and (column.kind is Kind.NUMBER or value % 1 == 0)
    return float(value) if usable else math.nan


def _split(table: Table, column: Column, start: float, place: Place) -> Table:
    """Cut each chosen row's range in two, so that the second part begins at `start`."""
    first, last = table.span(column.name)
    cut = table[_CHOSEN] & (first < start) & (last >= start) & math.isfinite(start)
    if not cut.any():
        return table
    for other in table.schema.columns:
        if (
            other.per_row
            and column.kind is Kind.DAY
            and np.isfinite(table.numbers(other.name)[..., cut]).any()
        ):
            message = f"covers only some of the days of {table.place(cut)}, whose {other.name} is"
            raise InputError.at(place, f"{message} for all of them. Split the row in the table.")
    rows = np.repeat(np.arange(len(table)), 1 + cut)
    second = np.diff(rows, prepend=-1) == 0
    ends = {
        column.name: np.where(second, start, first[rows]),
        column.last: np.where(cut[rows] & ~second, start - 1, last[rows]),
    }
    return table.take(rows).with_columns(**ends)
