"""A study with all its links and scenarios, as a graph that can be evaluated for any draw.

It holds every table that it needs, so it can be sent to a machine that has none of the files.
"""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from piscivore.analyses.registry import analysis_named
from piscivore.errors import Findings, InputError, Place, Problem
from piscivore.models.interface import Context, Inputs, Outcome
from piscivore.study.keys import Change, Link
from piscivore.study.scenario_run import ScenarioRun, apply_changes
from piscivore.study.sources import read_result
from piscivore.study.uncertainty.feeds import Shortcut
from piscivore.study.uncertainty.inputs import CellUse, Draw, SettingUse
from piscivore.study.uncertainty.matching import Matches
from piscivore.tables.checks import validate_tables
from piscivore.tables.table import Table, stack_tables

_NUMBER = re.compile(r"[-−+]?\d[\d,.]*(e[-−+]?\d+)?")


class Feed(NamedTuple):
    """A link through which one node's result table supplies part of another's input table."""

    table: str
    part: int
    link: Link
    source: "Node"
    shortcut: Shortcut | None


class Solution(NamedTuple):
    settings: Any
    outcome: Outcome


@dataclass(eq=False)
class Node:
    """A scenario run, detached from its files. If no uncertainty reaches it, it is `fixed`."""

    analysis: str
    place: Place
    settings: dict[str, Any]
    tables: dict[str, Table]
    changes: list[tuple[Change, Place]]
    uses: list[SettingUse | CellUse]
    usual_problems: set[str]  # the kinds of failure and warning that arise without draws too
    feeds: list[Feed] = field(default_factory=list)
    parts: dict[str, list[Table]] = field(default_factory=dict)  # of the linked tables
    fixed: Solution | None = None
    wanted: set[str] | None = field(default_factory=set)  # result tables; None for all


def build_node(run: ScenarioRun, matches: Matches, nodes: dict[ScenarioRun, Node]) -> Node:
    if run in nodes:
        return nodes[run]
    study, outcome = run.study, run.outcome or Outcome({})
    failures, warnings = failures_and_warnings(run.findings, outcome)
    node = nodes[run] = Node(
        study.keys.analysis,
        study.place,
        study.settings,
        matches.tables[run],
        run.changes,
        matches.uses.get(run, []),
        set(map(kind_of, [*failures, *warnings])),
    )
    for name, parts in run.parts.items():
        for part_number, (_, link, linked) in enumerate(parts):
            if link and linked and linked.outcome:
                source, frame = (
                    build_node(linked, matches, nodes),
                    linked.outcome.tables[link.table],
                )
                if source.fixed is None:
                    shortcut = Shortcut.of(frame, link, node.tables[name], part_number)
                    node.feeds.append(Feed(name, part_number, link, source, shortcut))
                    source.wanted = {link.table, *(source.wanted or ())}
                    node.parts[name] = [part.table for part in parts]
    if not node.uses and not node.feeds:
        node.fixed, node.tables = Solution(run.settings, outcome), {}
    return node


def failures_and_warnings(
    findings: Findings, outcome: Outcome
) -> tuple[list[Problem], list[Problem]]:
    """Those of the findings, together with the checks that did not pass."""
    failures, warnings = (
        [
            Problem(Place(f"Check “{check.name}”"), check.detail)
            for check in outcome.checks
            if check.verdict == verdict
        ]
        for verdict in ("fail", "warn")
    )
    return [*findings.failures, *failures], [*findings.warnings, *warnings]


def kind_of(problem: Problem) -> str:
    """A key shared by problems whose messages differ only in their numbers."""
    is_check = problem.place.file.startswith("Check “")
    return f"{problem.place}: {'' if is_check else _NUMBER.sub('#', problem.message)}"


class DrawEvaluator:
    """Evaluates each node once for one draw. A draw that fails raises an InputError."""

    def __init__(self, draw: Draw, seed: int) -> None:
        self.draw, self.seed = draw, seed
        self.warnings: dict[str, Problem] = {}
        self._solutions: dict[Node, Solution] = {}
        self._tables: dict[tuple[int, object], tuple[Table, Table]] = {}

    def evaluate(self, node: Node) -> Solution:
        if node.fixed:
            return node.fixed
        if node not in self._solutions:
            self._solutions[node] = self._run(node)
        return self._solutions[node]

    def _run(self, node: Node) -> Solution:
        analysis, findings = analysis_named(node.analysis), Findings()
        settings, tables = node.settings, self._input_tables(node)
        for use in node.uses:
            if isinstance(use, SettingUse):
                settings = use.apply(settings, self.draw)
            else:
                table = tables[name := use.source.config.table or ""]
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
        failures, warnings = failures_and_warnings(findings, outcome)
        if new := [failure for failure in failures if kind_of(failure) not in node.usual_problems]:
            raise InputError(*new)
        self.warnings |= {
            kind: warning
            for warning in warnings
            if (kind := kind_of(warning)) not in node.usual_problems
        }
        return Solution(inputs.settings, outcome)

    def _input_tables(self, node: Node) -> dict[str, Table]:
        tables, frames = dict(node.tables), []
        for feed in node.feeds:
            results = self.evaluate(feed.source).outcome.tables
            if feed.link.table not in results:
                raise InputError.at(feed.source.place, f"gave no {feed.link.table}.")
            frames.append(results[feed.link.table])
        for feed, frame in zip(node.feeds, frames, strict=True):
            table = tables[feed.table]
            if (key := (id(table), (feed.source, feed.part))) not in self._tables:
                updated = feed.shortcut.update_table(frame, table) if feed.shortcut else None
                if updated is None:
                    return _reread_links(node, frames)
                self._tables[key] = table, updated
            tables[feed.table] = self._tables[key][1]
        return tables


def _reread_links(node: Node, frames: list[pd.DataFrame]) -> dict[str, Table]:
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
