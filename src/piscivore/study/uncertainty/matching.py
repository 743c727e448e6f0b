"""Finds what each [[uncertainty]] acts on, in every scenario and linked study."""

import math
import zlib
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from piscivore.errors import Findings, InputError, Place, quoted
from piscivore.models.interface import Inputs
from piscivore.models.validation import limits_of, validate_settings
from piscivore.models.wording import plain
from piscivore.numerics.arrays import Array, Mask
from piscivore.study.changes import number_in_force, setting_named
from piscivore.study.document import key_parts, with_value
from piscivore.study.keys import StudyConfig
from piscivore.study.runner import Runner
from piscivore.study.selection import column_named, selected
from piscivore.study.stage import ScenarioRun, table_named
from piscivore.study.study import Study, locate
from piscivore.study.uncertainty.inputs import (
    CellUse,
    Input,
    Label,
    SettingUse,
    cell_text,
    moved,
    unchanged,
)
from piscivore.study.uncertainty.keys import Dirichlet, Rows, Uncertainty
from piscivore.study.uncertainty.replicates import read_replicates
from piscivore.tables.checks import validate_tables
from piscivore.tables.schema import Kind
from piscivore.tables.table import Table

_LEAST_KEPT = 1e-6
_MOST_SPLIT = 1000


@dataclass
class Matches:
    tables: dict[ScenarioRun, dict[str, Table]]  # as read, with a memo
    inputs: list[Input] = field(default_factory=list)
    uses: dict[ScenarioRun, list[SettingUse | CellUse]] = field(default_factory=dict)


def matched(stages: list[ScenarioRun], runner: Runner, execute: bool) -> Matches:
    """The first of the stages is the baseline of the study that is run."""
    matches, findings = Matches(_shared_tables(stages)), Findings()
    rows_seen: dict[int, tuple[list[str], Place]] = {}
    for owner, source in _declared(stages):
        with findings.collecting():
            uses = list(_uses(source, owner, matches.tables))
            source.labels = {label: at for at, label in enumerate(sorted(source.words))}
            if isinstance(law := source.keys.law, Rows) and uses:
                target = matches.tables[uses[0][0]].get(source.keys.table or "")
                schema = None if target is None else target.schema
                names = read_replicates(source, law, schema, partial(runner.table, owner, execute))
                others, place = rows_seen.setdefault(source.stream, (names, source.place))
                if names != others:
                    message = f"takes other rows of its table than {place.key} does. Give the table"
                    raise InputError.at(
                        source.place, f"{message} a draw column, with every draw in it."
                    )
            matches.inputs.append(source)
            for stage, use in uses:
                matches.uses.setdefault(stage, []).append(use)
                source.studies[str(stage.study.place)] = None
    findings.stop_on_errors()
    return matches


def _shared_tables(stages: list[ScenarioRun]) -> dict[ScenarioRun, dict[str, Table]]:
    """Scenarios that read the same rows get the same table, and so share its memo."""
    distinct: dict[object, Table] = {}
    found: dict[ScenarioRun, dict[str, Table]] = {}
    for stage in stages:
        found[stage] = {}
        for name, table in validate_tables(stage.tables, Findings()).items():
            parts = [id(part.table) for part in stage.parts.get(name, [])]
            spelling = [(*table.names(c.name),) for c in table.schema.columns if c.is_text]
            key = (stage.study.path, name, table.pending, *parts, *spelling)
            found[stage][name] = distinct.setdefault(key, table.remembering())
    return found


def _declared(stages: list[ScenarioRun]) -> Iterator[tuple[Study, Input]]:
    seen: Counter[str] = Counter()
    for study in {stage.study.path: stage.study for stage in stages}.values():
        for number, keys in enumerate(study.keys.uncertainty, 1):
            name = keys.name or _name(keys)
            seen[name] += 1
            name += f" ({seen[name]})" * (seen[name] > 1)
            place = study.at(f"uncertainty[{number}]")
            yield study, Input(name, keys, place, zlib.crc32(name.encode()))


def _name(keys: Uncertainty) -> str:
    chosen = [each for each in keys.where.values() if isinstance(each, str)]
    words = key_parts(keys.setting) if keys.setting else [keys.table, keys.column, *chosen]
    return plain(" ".join(filter(None, words)))


def _uses(
    source: Input, owner: Study, tables: Mapping[ScenarioRun, Mapping[str, Table]]
) -> Iterator[tuple[ScenarioRun, SettingUse | CellUse]]:
    keys, place = source.keys, source.place
    target = locate(keys.study, owner.path.parent, place) if keys.study else owner.path
    own = [stage for stage in tables if stage.study.path == target]
    if not own:
        raise InputError.at(place, f"{quoted(keys.study)} is not linked to this study.")
    if keys.table is None:
        yield from ((stage, _setting_use(source, stage, tables[stage])) for stage in own)
        return
    misses: list[InputError] = []
    files: set[str] = set()
    for stage in own:
        table = table_named(tables[stage], keys.table, place)
        if table.pending:
            continue
        files |= {reading.digest for reading in table.readings if reading.digest}
        try:
            use = _cell_use(source, table, None)
        except _NoRows as miss:
            misses.append(miss)
            continue
        if _replaces(stage, keys.table) and keys.is_absolute:
            usual = [tables[each][keys.table] for each in own if not _replaces(each, keys.table)]
            use = replace(use, only=unchanged(table, usual[:1], use.column.name))
        yield stage, use
    if len(misses) == len(own):
        raise misses[0]
    # A file that another study of the chain reads as the same table is the same input there.
    for stage in (each for each in tables if each not in own and keys.table in tables[each]):
        table = tables[stage][keys.table]
        if origins := [at for at, each in enumerate(table.readings) if each.digest in files]:
            with suppress(_NoRows):
                yield stage, _cell_use(source, table, origins)


def _replaces(stage: ScenarioRun, table: str) -> bool:
    replaced = any(step.change.replaces(table) for step in stage.steps)
    return replaced and table in stage.study.keys.tables


class _NoRows(InputError):
    """It may still match in another scenario."""


def _setting_use(source: Input, stage: ScenarioRun, tables: Mapping[str, Table]) -> SettingUse:
    study, place = stage.study, source.place
    key = setting_named(source.keys.setting or "", place)
    start = number_in_force(study.analysis, Inputs(study.settings, tables, study.place), key)
    limits, whole = limits_of(study.analysis.model.settings, key_parts(key))
    if start is None:
        # An unknown key gets its own message, with the near miss.
        trial = with_value(
            study.settings, key, 1 if whole else sum(np.clip(limits, 0, 2)) / 2, place
        )
        validate_settings(
            study.analysis.model.settings, trial, place, list(StudyConfig.model_fields)
        )
        if not any(table.pending for table in tables.values()):
            raise InputError.at(place, f"{quoted(key)} has no number in this study. Give it one.")
    else:
        _check_fit(source, np.array([start], float), limits, lambda wrong: quoted(key))
    source.words[()] = (source.name, source.name)
    return SettingUse(source, math.nan if start is None else start, limits, whole)


def _cell_use(source: Input, table: Table, origins: list[int] | None) -> CellUse:
    keys, place = source.keys, source.place
    column = column_named(table, keys.column or table.schema.value.name, place)
    if column.key or column.is_text or column.kind is Kind.FLAG:
        raise InputError.at(
            place, f"{column.name} is not a measured number, so it cannot be drawn."
        )
    over = [keys.law.over] if isinstance(keys.law, Dirichlet) else []
    for name in [*keys.each, *over, *keys.where]:
        column_named(table, name, place)
    try:
        if not len(table):
            raise InputError.at(
                place, f"matches no row: the study has no table {table.schema.name}."
            )
        chosen, rows = selected(table, keys.where, place)
        if np.isnan(chosen.numbers(column.name)[rows]).all():
            raise InputError.at(
                place, f"matches no row of {table.place()} that has a {column.name}."
            )
    except InputError as error:
        raise _NoRows(*error.problems) from None
    for name in (each for each in [*keys.each, *over] if each not in chosen):
        if not table.schema[name].span:
            raise InputError.at(place, f"{table.place()} has no {name} column to draw for each of.")
    where = keys.where | _single_values(chosen.take(rows), keys.each, place)
    use = CellUse(source, column, where, origins)
    table, cells = use.cells(table)
    for row, label in zip(cells.rows.tolist(), cells.labels, strict=True):
        if label not in source.words:
            source.words[label] = _words(source.name, table, row, label, over)
    values = table.numbers(column.name)[cells.rows]
    _check_fit(source, values, use.limits, lambda at: str(table.place(cells.rows[at], column.name)))
    return use


def _words(name: str, table: Table, row: int, label: Label, over: list[str]) -> tuple[str, str]:
    """Numbers that differ only in an age, a year or a part of one whole are ranked as a group."""
    columns = [each for each in table.schema.columns if each.name in dict(label)]
    texts = {each: cell_text(table, row, each.name) for each in columns}
    group = [text for each, text in texts.items() if each.is_text and each.name not in over]
    own = [text if each.is_text else f"{each.name} {text}" for each, text in texts.items()]
    first, second = (f"{name}: {plain(' '.join(each))}" if each else name for each in (group, own))
    return first, second


def _single_values(chosen: Table, each: list[str], place: Place) -> dict[str, Any]:
    """A `where` that splits rows for several years or ages, so that each gets its own draw."""
    where: dict[str, Any] = {}
    for name in (n for n in each if chosen.schema[n].span and chosen.schema[n].kind is Kind.WHOLE):
        first, last = chosen.span(name)
        # The oldest ages are one group.
        ends = np.where(np.isinf(last) & (name == "age"), first, last)
        if not np.isfinite([first, ends]).all() or ends.max() - first.min() > _MOST_SPLIT:
            example = f"where = {{ {name} = {{ from = ..., to = ... }} }}"
            raise InputError.at(
                place, f"the {name}s to draw for need a first and a last: {example}."
            )
        single = {n for a, b in zip(first, ends, strict=True) for n in range(int(a), int(b) + 1)}
        where[name] = [*sorted(single), *({"from": int(n)} for n in set(first[np.isinf(last)]))]
    return where


def _check_fit(
    source: Input, values: Array, limits: tuple[float, float], where: Callable[[Mask], str]
) -> None:
    """Refuses a distribution that does not suit some value, and notes how much of it is cut off."""
    law, place = source.keys.law, source.place
    if isinstance(law, Rows | Dirichlet):
        return
    chances, given = np.full(len(values), 0.5), ~np.isnan(values)
    whole = moved(source, values, chances, (-np.inf, np.inf))
    if (wrong := given & ~np.isfinite(whole.value)).any():
        message = f"its distribution cannot be centred on {values[wrong][0]:g} in {where(wrong)}."
        raise InputError.at(place, f"{message} Give it a mean or mode of its own, or less spread.")
    upper = moved(source, values, chances + 0.4, (-np.inf, np.inf))
    spread = given & (upper.number != whole.number)
    if source.keys.effect == "plus" and not spread.any():
        raise InputError.at(place, "would add nothing. With plus, give a spread such as sd.")
    kept = np.where(spread, moved(source, values, chances, limits).kept, 1.0)
    if (wrong := ~(kept > _LEAST_KEPT)).any():
        message = f"every draw would take {where(wrong)} outside {limits[0]:.6g} to {limits[1]:g}."
        raise InputError.at(place, message)
    source.lost = max(source.lost, float(1 - kept.min()))
