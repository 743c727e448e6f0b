"""What is kept of each draw: its cells, the points of its charts, its measures and its inputs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from piscivore.analyses.interface import BASELINE
from piscivore.analyses.registry import analysis_named
from piscivore.errors import InputError, Place, Problem
from piscivore.numerics.arrays import Array
from piscivore.numerics.blas import one_blas_thread
from piscivore.study.measures import Case, Gauge
from piscivore.study.stacking import results_of
from piscivore.study.uncertainty.bands import charts_of, conversion, points_of
from piscivore.study.uncertainty.chain import Node, Solved, World, kind_of
from piscivore.study.uncertainty.inputs import Draw, Input
from piscivore.study.uncertainty.layout import Keyed, columns_of
from piscivore.study.uncertainty.store import Batch, Remark, packed


class Band(NamedTuple):
    keyed: Keyed
    label: str  # of the y axis


@dataclass(eq=False)
class Job:
    """Called with a range of draws, it gives their batch as bytes."""

    seed: int
    inputs: list[Input]
    nodes: dict[Case, Node]  # scenarios, then the points of sweeps
    bases: Mapping[str, str]
    tables: dict[str, dict[str, Keyed]]  # by scenario and name
    gauges: dict[Case, list[Gauge]]
    bands: dict[str, Band]
    best: Array = field(default_factory=lambda: np.zeros(0))  # the cells of the best estimate

    @one_blas_thread()
    def __call__(self, draws: range) -> bytes:
        cells = np.empty((len(draws), len(self.best)), np.float32)
        batch, kept = Batch(), 0
        for number in draws:
            world = World(Draw(self.seed, number, self.inputs), self.seed)
            try:
                solved = {case: world.solved(node) for case, node in self.nodes.items()}
                with np.errstate(over="ignore"):
                    measures = self.fill(cells[kept], solved)
            except (ValueError, ArithmeticError) as error:
                batch.remarks.append(_failure(number, error))
                continue
            kept += 1
            batch.draws.append(number)
            batch.measures.append(measures)
            batch.inputs.append([x for each in world.draw.numbers.values() for x in each.tolist()])
            batch.remarks += [
                Remark(number, False, *map(str, each)) for each in world.warnings.items()
            ]
        return packed(batch, cells[:kept], self.best)

    @property
    def size(self) -> int:
        return sum(keyed.size for _, _, keyed, _ in self.blocks())

    def blocks(self) -> Iterator[tuple[str | None, str, Keyed, slice]]:
        """Where each scenario's tables stand among the cells, and then each chart."""
        tables = [(s, name, each) for s, own in self.tables.items() for name, each in own.items()]
        start = 0
        for scenario, name, keyed in [
            *tables,
            *((None, t, b.keyed) for t, b in self.bands.items()),
        ]:
            yield scenario, name, keyed, slice(start, start := start + keyed.size)

    def fill(self, cells: Array, solved: Mapping[Case, Solved]) -> list[float]:
        """Writes the cells, and returns the measures."""
        charts, same = {}, set()
        if self.bands:
            own = {name: solved[name] for name in self.tables}
            analysis = analysis_named(self.nodes[BASELINE].analysis)
            charts = charts_of(analysis, results_of(analysis, own, self.bases))
        for scenario, name, keyed, span in self.blocks():
            frame, factor = None, 1.0
            if scenario is not None:
                frame = solved[scenario].outcome.tables.get(name)
            elif name in charts:
                frame = points_of(charts[name])
                factor = conversion(charts[name].y_label, self.bands[name].label) or np.nan
            columns = {} if frame is None else columns_of(frame)
            if keyed.same_rows(columns):
                same.add((scenario, name))
            numbers = keyed.numbers(columns, (scenario, name) in same).ravel()
            cells[span] = numbers if factor == 1 else numbers * factor
        return [
            value
            for case, gauges in self.gauges.items()
            for gauge in gauges
            for value in gauge.read(
                solved[case].outcome.tables, (case, gauge.measure.table) in same
            )
        ]


def _failure(number: int, error: Exception) -> Remark:
    fault = Problem(Place("The model"), f"could not be worked out ({error!r}).")
    problem = error.problems[0] if isinstance(error, InputError) else fault
    return Remark(number, True, kind_of(problem), str(problem))
