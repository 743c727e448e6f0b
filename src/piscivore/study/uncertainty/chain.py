"""A study with all its links and scenarios, ready to be worked out for any draw.

It holds every table that it needs, so it can be sent to a machine that has none of the files.
"""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from piscivore.analyses.registry import analysis_named
from piscivore.errors import Findings, InputError, Place, Problem
from piscivore.models.interface import Context, Inputs, Outcome
from piscivore.study.keys import Change, Link
from piscivore.study.sources import read_result
from piscivore.study.stage import ScenarioRun, apply_changes
from piscivore.study.uncertainty.feeds import Shortcut
from piscivore.study.uncertainty.inputs import CellUse, Draw, SettingUse
from piscivore.study.uncertainty.matching import Matches
from piscivore.tables.checks import validate_tables
from piscivore.tables.table import Table, stack_tables

_NUMBER = re.compile(r"[-−+]?\d[\d,.]*(e[-−+]?\d+)?")


class Feed(NamedTuple):
    table: str
    part: int
    link: Link
    source: "Node"
    shortcut: Shortcut | None


class Solved(NamedTuple):
    settings: Any
    outcome: Outcome


@dataclass(eq=False)
class Node:
    """A stage without its files. One that no uncertainty reaches keeps its best estimate."""

    analysis: str
    place: Place
    settings: dict[str, Any]
    tables: dict[str, Table]
    changes: list[tuple[Change, Place]]
    uses: list[SettingUse | CellUse]
    known: set[str]  # the kinds of remark that the best estimate has too
    feeds: list[Feed] = field(default_factory=list)
    parts: dict[str, list[Table]] = field(default_factory=dict)  # of the tables that are fed
    fixed: Solved | None = None
    wanted: set[str] | None = field(default_factory=set)  # of its results; None for all


def node_of(stage: ScenarioRun, matches: Matches, nodes: dict[ScenarioRun, Node]) -> Node:
    if stage in nodes:
        return nodes[stage]
    study, outcome = stage.study, stage.outcome or Outcome({})
    failures, warnings = remarks(stage.findings, outcome)
    node = nodes[stage] = Node(
        study.keys.analysis,
        study.place,
        study.settings,
        matches.tables[stage],
        stage.changes,
        matches.uses.get(stage, []),
        set(map(kind_of, [*failures, *warnings])),
    )
    for name, parts in stage.parts.items():
        for at, (_, link, linked) in enumerate(parts):
            if link and linked and linked.outcome:
                source, frame = node_of(linked, matches, nodes), linked.outcome.tables[link.table]
                if source.fixed is None:
                    shortcut = Shortcut.of(frame, link, node.tables[name], at)
                    node.feeds.append(Feed(name, at, link, source, shortcut))
                    source.wanted = {link.table, *(source.wanted or ())}
                    node.parts[name] = [part.table for part in parts]
    if not node.uses and not node.feeds:
        node.fixed, node.tables = Solved(stage.settings, outcome), {}
    return node


def remarks(findings: Findings, outcome: Outcome) -> tuple[list[Problem], list[Problem]]:
    """What failed, and what deserves a look."""
    failures, warnings = (
        [Problem(Place(f"Check “{c.name}”"), c.detail) for c in outcome.checks if c.verdict == each]
        for each in ("fail", "warn")
    )
    return [*findings.failures, *failures], [*findings.warnings, *warnings]


def kind_of(problem: Problem) -> str:
    """Alike for remarks that differ only in their numbers."""
    is_check = problem.place.file.startswith("Check “")
    return f"{problem.place}: {'' if is_check else _NUMBER.sub('#', problem.message)}"


class World:
    """Works out nodes for one draw, each once. A draw that fails raises an InputError."""

    def __init__(self, draw: Draw, seed: int) -> None:
        self.draw, self.seed = draw, seed
        self.warnings: dict[str, Problem] = {}
        self._solved: dict[Node, Solved] = {}
        self._tables: dict[tuple[int, object], tuple[Table, Table]] = {}

    def solved(self, node: Node) -> Solved:
        if node.fixed:
            return node.fixed
        if node not in self._solved:
            self._solved[node] = self._solve(node)
        return self._solved[node]

    def _solve(self, node: Node) -> Solved:
        analysis, findings = analysis_named(node.analysis), Findings()
        settings, tables = node.settings, self._fed(node)
        for use in node.uses:
            if isinstance(use, SettingUse):
                settings = use.apply(settings, self.draw)
            else:
                table = tables[name := use.source.keys.table or ""]
                if (key := (id(table), use.source)) not in self._tables:
                    self._tables[key] = table, use.apply(table, self.draw)
                tables[name] = self._tables[key][1]
        inputs = apply_changes(
            analysis, Inputs(settings, tables, node.place), node.changes, findings
        )
        plan = analysis.model.prepare(inputs, findings)
        findings.stop_on_errors()
        outcome = analysis.model.run(plan, Context(seed=self.seed, wanted=node.wanted))
        findings.extend(outcome.findings)
        findings.stop_on_errors()
        failures, warnings = remarks(findings, outcome)
        if new := [each for each in failures if kind_of(each) not in node.known]:
            raise InputError(*new)
        self.warnings |= {
            kind: each for each in warnings if (kind := kind_of(each)) not in node.known
        }
        return Solved(inputs.settings, outcome)

    def _fed(self, node: Node) -> dict[str, Table]:
        tables, frames = dict(node.tables), []
        for feed in node.feeds:
            results = self.solved(feed.source).outcome.tables
            if feed.link.table not in results:
                raise InputError.at(feed.source.place, f"gave no {feed.link.table}.")
            frames.append(results[feed.link.table])
        for feed, frame in zip(node.feeds, frames, strict=True):
            table = tables[feed.table]
            if (key := (id(table), (feed.source, feed.part))) not in self._tables:
                taken = feed.shortcut.taken(frame, table) if feed.shortcut else None
                if taken is None:
                    return _read_anew(node, frames)
                self._tables[key] = table, taken
            tables[feed.table] = self._tables[key][1]
        return tables


def _read_anew(node: Node, frames: list[Any]) -> dict[str, Table]:
    findings, parts = Findings(), {name: [*each] for name, each in node.parts.items()}
    for feed, frame in zip(node.feeds, frames, strict=True):
        old = parts[feed.table][feed.part]
        parts[feed.table][feed.part] = read_result(
            frame, feed.link, old.place(), old.schema, findings
        )
    tables = validate_tables(
        node.tables | {name: stack_tables(each) for name, each in parts.items()}, findings
    )
    findings.stop_on_errors()
    return tables
