"""Runs a study's draws, and gathers what they give."""

import hashlib
import logging
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from piscivore.analyses.interface import BASELINE
from piscivore.models.interface import Context, Outcome
from piscivore.numerics.arrays import Array, Indices
from piscivore.numerics.pool import in_parallel
from piscivore.study.measures import Case, Gauge
from piscivore.study.stacking import results_of
from piscivore.study.stage import ScenarioRun
from piscivore.study.uncertainty.bands import charts_of, points_of
from piscivore.study.uncertainty.chain import Node, Solved, node_of
from piscivore.study.uncertainty.job import Band, Job
from piscivore.study.uncertainty.layout import Keyed
from piscivore.study.uncertainty.matching import Matches
from piscivore.study.uncertainty.store import Remark, Store, store_for
from piscivore.study.uncertainty.workers import worked

QUANTILES = {"q05": 0.05, "q50": 0.5, "q95": 0.95}
MOST_CELLS = 2_000_000  # in a table that gets intervals
_CELLS_AT_A_TIME = 4_000_000
_LARGEST_BATCH, _FEWEST_BATCHES = 20, 16

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Draws:
    """What the draws that did not fail gave."""

    job: Job
    count: int  # with those that failed
    numbers: Indices
    inputs: Array  # [draw, label]
    measures: Array  # [draw, measure]
    quantiles: Array  # [quantile, cell]; NaN where some draw has no value
    remarks: list[Remark]


def drawn(
    stages: Mapping[Case, ScenarioRun],
    gauges: dict[Case, list[Gauge]],
    matches: Matches,
    context: Context,
) -> Draws:
    job, count = _job(stages, gauges, matches, context.seed), stages[BASELINE].study.keys.draws
    size = min(count // _FEWEST_BATCHES, _CELLS_AT_A_TIME // max(len(job.best), 1), _LARGEST_BATCH)
    size = max(size, 1)
    batches = [range(start, min(start + size, count)) for start in range(0, count, size)]
    with store_for(_key(job, matches)) as store:
        _fill(store, job, batches, context)
        numbers, inputs, measures, remarks, counts = [], [], [], [], []
        for each in batches:
            batch = store.batch(each)
            numbers += batch.draws
            remarks += batch.remarks
            if batch.draws:
                inputs.append(np.array(batch.inputs, float))
                measures.append(np.array(batch.measures, float))
                counts.append((each, len(batch.draws)))
        quantiles = _quantiles(store, counts, job.best, context)
    given, measured = (np.vstack(each) if each else np.zeros((0, 0)) for each in (inputs, measures))
    return Draws(job, count, np.array(numbers, np.int64), given, measured, quantiles, remarks)


def _job(
    stages: Mapping[Case, ScenarioRun], gauges: dict[Case, list[Gauge]], matches: Matches, seed: int
) -> Job:
    study, nodes = stages[BASELINE].study, dict[ScenarioRun, Node]()
    best = {
        case: Solved(each.settings, each.outcome or Outcome({})) for case, each in stages.items()
    }
    scenarios = {name: best[name] for name in study.scenarios}
    tables = {
        scenario: {
            name: keyed
            for name, frame in solved.outcome.tables.items()
            if frame.size <= MOST_CELLS and (keyed := Keyed.of(frame)).size
        }
        for scenario, solved in scenarios.items()
    }
    charts = charts_of(study.analysis, results_of(study.analysis, scenarios, study.bases))
    bands = {
        title: Band(Keyed.of(points_of(chart), ["y"]), chart.y_label)
        for title, chart in charts.items()
    }
    cases = {case: node_of(stage, matches, nodes) for case, stage in stages.items()}
    for case, node in cases.items():
        followed = {*tables.get(str(case), ()), *(each.measure.table for each in gauges[case])}
        whole = node.wanted is None or (bands and case in scenarios)
        node.wanted = None if whole else followed | (node.wanted or set())
    job = Job(seed, matches.inputs, cases, study.bases, tables, gauges, bands)
    job.best = np.empty(job.size)
    job.fill(job.best, best)
    return job


def _key(job: Job, matches: Matches) -> str:
    """Differs if anything does that a draw depends on, the program included."""
    digest = hashlib.sha256(job.best.tobytes())
    for source in sorted(Path(__file__).parents[2].rglob("*.py")):
        digest.update(source.read_bytes())
    gauges = {case: [each.measure for each in own] for case, own in job.gauges.items()}
    digest.update(repr((job.seed, gauges)).encode())
    for each in job.inputs:
        digest.update(repr((each.name, each.keys, each.stream)).encode())
        digest.update(b"" if each.replicates is None else each.replicates.tobytes())
    for stage, tables in matches.tables.items():
        digest.update(repr((stage.study.place, stage.study.settings, stage.changes)).encode())
        for table in (each for each in tables.values() if len(each)):
            digest.update(pd.util.hash_pandas_object(table.frame()).to_numpy().tobytes())
    return digest.hexdigest()[:32]


def _fill(store: Store, job: Job, batches: list[range], context: Context) -> None:
    due = [each for each in batches if not store.has(each, len(job.best))]
    total = batches[-1].stop
    if done := total - sum(map(len, due)):
        log.info(f"Going on from an interrupted run, which finished {done:,} of {total:,} draws.")

    def stored(batch: range, data: bytes) -> range:
        store.write(batch, data)
        return batch

    finished = (
        (stored(*each) for each in zip(due, context.cluster(job, due), strict=True))
        if context.cluster
        else worked(job, store, due, context.workers)
    )
    try:
        for batch in finished:
            done += len(batch)
            context.progress("Draws", done, total)
    finally:
        finished.close()


def _quantiles(
    store: Store, counts: list[tuple[range, int]], best: Array, context: Context
) -> Array:
    found, count = np.full((len(QUANTILES), len(best)), np.nan), sum(n for _, n in counts)
    step = max(_CELLS_AT_A_TIME // max(count, 1), 1)
    spans = [slice(start, start + step) for start in range(0, len(best) if count else 0, step)]
    parts = in_parallel(
        partial(_some_quantiles, store, counts, best), spans, min(context.workers, 4)
    )
    for done, (span, part) in enumerate(zip(spans, parts, strict=True), 1):
        found[:, span] = part
        context.progress("Intervals", done, len(spans))
    return found


def _some_quantiles(
    store: Store, counts: list[tuple[range, int]], best: Array, span: slice
) -> Array:
    cells = store.cells(counts, best, span)
    cells.sort(axis=1)
    position = np.array(list(QUANTILES.values())) * (cells.shape[1] - 1)
    below, above = (cells[:, f(position).astype(int)].T.astype(float) for f in (np.floor, np.ceil))
    with np.errstate(over="ignore", invalid="ignore"):
        found = np.where(below == above, below, below + (position % 1)[:, None] * (above - below))
        # A value that a draw leaves as it is keeps its full precision.
        found = np.where(found == best[span].astype(np.float32), best[span], found)
    return np.where(np.isnan(cells[:, -1]), np.nan, found)
