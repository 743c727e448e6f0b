"""What every analysis offers, so that one command line, report and scenario system serve all."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, Literal, NamedTuple

import pandas as pd
from pydantic import Field

from piscivore.models.interface import Check, Model, OwnSettings, Settings
from piscivore.models.wording import plain
from piscivore.numerics.arrays import Indices
from piscivore.tables.table import Table

BASELINE = "baseline"


class Measure(Settings):
    """A number that sums up a scenario: the sum of a result column, or one for each group."""

    name: str = Field(min_length=1, description="In words, with its unit.")
    table: str = Field(description="A result table.")
    column: str = Field(description="The column to sum.")
    by: list[str] = Field(default=[], description="Columns whose values each get a sum.")
    where: dict[str, Any] = Field(default={}, description="Only the rows with these values.")


class Total(Measure):
    """A breakdown that gets intervals beside a study's measures. It is summed within each draw."""

    divisor: float = 1.0  # such as the years that a mean covers
    for_filters: bool = False  # kept draw by draw for the web app to add up, and listed nowhere


class ChartSum(NamedTuple):
    """How some points of a chart follow from a result table, so that draws need not redraw it."""

    table: str
    column: str
    rows: Indices  # of the table with all scenarios
    points: Indices  # the row of the chart's data to which each of those adds
    factor: float = 1.0


@dataclass(frozen=True)
class Results(Generic[OwnSettings]):
    """All scenarios, the baseline first. Every stacked frame has a `scenario` column."""

    settings: Mapping[str, OwnSettings]
    tables: Mapping[str, pd.DataFrame]
    figure_data: Mapping[str, pd.DataFrame]
    bases: Mapping[str, str]  # the scenario that each is based on
    unstacked: Mapping[str, Mapping[str, pd.DataFrame]]  # each scenario's own `tables`

    def baseline(self, name: str) -> pd.DataFrame:
        """The baseline's rows of a table or of figure data; empty if no scenario has it."""
        frame = self.tables[name] if name in self.tables else self.figure_data.get(name)
        if frame is None:
            return pd.DataFrame()
        return frame if len(self.settings) == 1 else frame[frame["scenario"] == BASELINE]

    def phrase(self, scenario: str) -> str:
        """A scenario in a sentence, with the one that it builds on."""
        base = self.bases.get(scenario, BASELINE)
        return plain(scenario) + ("" if base == BASELINE else f" on top of {plain(base)}")


@dataclass(frozen=True)
class Chart:
    """A figure, drawn from columns `x` and `y` of `data`, and `z` for contours.

    Each value of a `series` column gets a colour, and each value of a `panel` column its own plot.
    Bars are horizontal, so their `x` holds the names and their `y` the lengths.
    Histories are small panels of lines on their own scales, with points where `observed` holds.
    Lines, histories and bars get an interval from `low` to `high`, and a `median`, if given.
    Points may have a `label`.
    A heat map has names in `x` and `y`. A web has a node named `x` at height `y`, of size `z`;
    its `links` have a `source`, a `target` and a `weight` from 0 to 1.
    """

    title: str
    kind: Literal[
        "lines",
        "areas",
        "points",
        "bars",
        "stacked bars",
        "contours",
        "histories",
        "heat map",
        "web",
    ]
    data: pd.DataFrame
    x_label: str
    y_label: str
    z_label: str = ""
    caption: str = ""
    links: pd.DataFrame | None = None
    sums: Sequence[ChartSum] = ()  # points that none of these reach are the same in every draw


@dataclass(frozen=True)
class Listing:
    """A table for people: its headers are words and its cells are text."""

    title: str
    data: pd.DataFrame
    caption: str = ""


class LazyDetails(Sequence[Chart | Listing]):
    """Figures and tables that are built when first used. If that fails, every use raises."""

    def __init__(self, build: Callable[[], Iterable[Chart | Listing]]) -> None:
        self._build = build

    @cached_property
    def _items(self) -> list[Chart | Listing]:
        return list(self._build())

    def __getitem__(self, index: Any) -> Any:
        return self._items[index]

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Chart | Listing]:
        # The inherited one would take an IndexError in `build` for the end of the sequence.
        return iter(self._items)


@dataclass(frozen=True)
class Summary:
    """What a report says, in the order in which it says it."""

    answer: str
    figure: Chart | None
    headline: Listing
    details: Sequence[Chart | Listing] = ()
    checks: Sequence[Check] = ()  # those that compare scenarios


@dataclass(frozen=True)
class Analysis(Generic[OwnSettings]):
    """A model as a study offers it: with a report, and with totals for sweeps and draws.

    Attributes
    ----------
    summarise : turns all scenarios' result tables into the report's sentences and figures
    measures : the results that sweeps and draws follow, unless a study names its own
    charts : builds only the charts that get uncertainty bands, where `summarise` is too slow to
        call for every draw
    totals : the breakdowns that draws give intervals, for a scenario's settings
    levers : the web app's controls for a study that declares none
    """

    model: Model[OwnSettings, Any]
    summarise: Callable[[Results[OwnSettings]], Summary]
    measures: tuple[Measure, ...] = ()
    charts: Callable[[Results[OwnSettings]], list[Chart]] | None = None
    levers: Callable[[Mapping[str, Table]], list[dict[str, Any]]] = lambda tables: []
    totals: Callable[[OwnSettings], list[Total]] = lambda settings: []
