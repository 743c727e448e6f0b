"""What every analysis offers, so that one command line, report and scenario system serve all."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Generic, Literal, TypeAlias, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from piscivore.analyses.wording import plain
from piscivore.errors import Findings, Place
from piscivore.numerics.pool import Done, Piece, Spread, in_parallel
from piscivore.tables.schema import Schema
from piscivore.tables.table import Table

BASELINE = "baseline"

Frame: TypeAlias = Any  # a pandas data frame
Progress: TypeAlias = Callable[[str, int, int], None]  # the task, how much is done, of how much


class Settings(BaseModel):
    """Keys of a study file. An unknown key or a value of the wrong type is an error."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)


class Measure(Settings):
    """A number that sums up a scenario: the sum of a result column, or one for each group."""

    name: str = Field(min_length=1, description="In words, with its unit.")
    table: str = Field(description="A result table.")
    column: str = Field(description="The column to sum.")
    by: list[str] = Field(default=[], description="Columns whose values each get a sum.")
    where: dict[str, Any] = Field(default={}, description="Only the rows with these values.")


OwnSettings = TypeVar("OwnSettings", bound=Settings)
Plan = TypeVar("Plan")


@dataclass(frozen=True)
class Inputs(Generic[OwnSettings]):
    """One scenario of a study. Every schema has a table, empty if the study names none.

    `linked` has, for each table, the inputs of the studies whose results fill it.
    """

    settings: OwnSettings
    tables: Mapping[str, Table]
    place: Place
    linked: Mapping[str, Sequence["Inputs[Any]"]] = field(default_factory=dict)

    def at(self, key: str) -> Place:
        return replace(self.place, key=key)


@dataclass(frozen=True)
class Context:
    """How a run may use the machine, and whom it tells of its progress."""

    workers: int = 1
    seed: int = 0
    progress: Progress = lambda task, done, total: None
    cluster: Spread | None = None
    wanted: Collection[str] | None = None  # the only tables and drawn frames that will be read

    def wants(self, name: str) -> bool:
        return self.wanted is None or name in self.wanted

    def spread(
        self, task: str, work: Callable[[Piece], Done], pieces: Sequence[Piece]
    ) -> Iterator[Done]:
        """Yield `work(piece)` in order, from this machine's cores or from a cluster.

        On a cluster `work` is a pickled copy, so it must return all that it finds.
        """
        spread = self.cluster or partial(in_parallel, workers=self.workers)
        for done, result in enumerate(spread(work, pieces), 1):
            self.progress(task, done, len(pieces))
            yield result


@dataclass(frozen=True)
class Check:
    """A test of a result, with what to do if it did not pass."""

    name: str
    verdict: Literal["pass", "warn", "fail"]
    detail: str
    remedy: str = ""


@dataclass(frozen=True)
class Outcome:
    """What one scenario gives."""

    tables: dict[str, Frame]
    checks: list[Check] = field(default_factory=list)
    findings: Findings = field(default_factory=Findings)
    files: dict[tuple[str, str], Frame] = field(default_factory=dict)  # by folder and file name
    drawn: dict[str, Frame] = field(default_factory=dict)  # for figures alone


@dataclass(frozen=True)
class Results(Generic[OwnSettings]):
    """All scenarios, the baseline first. Every frame has a `scenario` column."""

    settings: Mapping[str, OwnSettings]
    tables: Mapping[str, Frame]
    drawn: Mapping[str, Frame]
    bases: Mapping[str, str]  # the scenario that each is based on

    def baseline(self, name: str) -> Frame:
        """The baseline's rows of a table or a drawn frame; None if no scenario has it."""
        frame = self.tables.get(name) if name in self.tables else self.drawn.get(name)
        if frame is None or len(self.settings) == 1:
            return frame
        return frame[frame["scenario"] == BASELINE]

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
    data: Frame
    x_label: str
    y_label: str
    z_label: str = ""
    caption: str = ""
    links: Frame = None


@dataclass(frozen=True)
class Listing:
    """A table for people: its headers are words and its cells are text."""

    title: str
    data: Frame
    caption: str = ""


@dataclass(frozen=True)
class Summary:
    """What a report says, in the order in which it says it."""

    answer: str
    figure: Chart | None
    headline: Listing
    details: Sequence[Chart | Listing] = ()
    checks: Sequence[Check] = ()  # those that compare scenarios


@dataclass(frozen=True)
class Analysis(Generic[OwnSettings, Plan]):
    """`prepare` finds every fault that can be found without running; `run` does the work.

    `prepare` may meet pending tables. Its plan is then never run.

    Attributes
    ----------
    measures : the results that sweeps and draws follow, unless a study names its own
    charts : those of the summary that can take a band, if they are far quicker to make than all
    implied : the number that stands for a setting which is not given, by the parts of its key
    random : it samples or simulates uncertainty of its own, and so takes no draws
    spreads : it sends its own pieces through `Context.spread`, and is not sent to a cluster whole
    levers : the keys of those that the web app offers for these tables, if a study declares none
    """

    settings: type[OwnSettings]
    schemas: tuple[Schema, ...]
    results: Mapping[str, str]  # each table that it may give, and what it holds
    prepare: Callable[[Inputs[OwnSettings], Findings], Plan]
    run: Callable[[Plan, Context], Outcome]
    summarise: Callable[[Results[OwnSettings]], Summary]
    measures: tuple[Measure, ...] = ()
    charts: Callable[[Results[OwnSettings]], list[Chart]] | None = None
    implied: Callable[[Inputs[OwnSettings], list[str]], float | None] = lambda inputs, key: None
    random: bool = False
    spreads: bool = False
    levers: Callable[[Mapping[str, Table]], list[dict[str, Any]]] = lambda tables: []
