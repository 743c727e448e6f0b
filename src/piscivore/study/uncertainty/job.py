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
from piscivore.study.measures import Case, MeasureSelector
from piscivore.study.stacking import results_of
from piscivore.study.uncertainty.bands import charts_of, points_of, unit_factor
from piscivore.study.uncertainty.chain import DrawEvaluator, Node, Solution, kind_of
from piscivore.study.uncertainty.inputs import Draw, UncertainInput
from piscivore.study.uncertainty.layout import TableLayout, columns_of
from piscivore.study.uncertainty.store import DrawBatch, Remark, pack_batch


class Band(NamedTuple):
    layout: TableLayout
    label: str  # of the y axis


@dataclass(eq=False)
class Job:
    """A picklable task that runs a range of draws, and returns them as a packed batch."""

    seed: int
    inputs: list[UncertainInput]
    nodes: dict[Case, Node]  # scenarios, then the points of sweeps
    bases: Mapping[str, str]
    tables: dict[str, dict[str, TableLayout]]  # by scenario and name
    selectors: dict[Case, list[MeasureSelector]]
    bands: dict[str, Band]
    best: Array = field(default_factory=lambda: np.zeros(0))  # the cells of the best estimate

    @one_blas_thread()
    def __call__(self, draws: range) -> bytes:
        cells = np.empty((len(draws), len(self.best)), np.float32)
        batch, kept = DrawBatch(), 0
        for number in draws:
            evaluator = DrawEvaluator(Draw(self.seed, number, self.inputs), self.seed)
            try:
                solutions = {case: evaluator.evaluate(node) for case, node in self.nodes.items()}
                with np.errstate(over="ignore"):
                    measures = self.fill(cells[kept], solutions)
            except (ValueError, ArithmeticError) as error:
                batch.remarks.append(_failure(number, error))
                continue
            kept += 1
            batch.draws.append(number)
            batch.measures.append(measures)
            batch.inputs.append(
                [x for numbers in evaluator.draw.numbers.values() for x in numbers.tolist()]
            )
            batch.remarks += [
                Remark(number, False, *map(str, warning)) for warning in evaluator.warnings.items()
            ]
        return pack_batch(batch, cells[:kept], self.best)

    @property
    def size(self) -> int:
        return sum(layout.size for _, _, layout, _ in self.blocks())

    def blocks(self) -> Iterator[tuple[str | None, str, TableLayout, slice]]:
        """The slice of the cell vector for each scenario's tables, then for each chart."""
        tables = [
            (scenario, name, layout)
            for scenario, layouts in self.tables.items()
            for name, layout in layouts.items()
        ]
        start = 0
        for scenario, name, layout in [
            *tables,
            *((None, title, band.layout) for title, band in self.bands.items()),
        ]:
            yield scenario, name, layout, slice(start, start := start + layout.size)

    def fill(self, cells: Array, solutions: Mapping[Case, Solution]) -> list[float]:
        """Write one draw's tables and charts into `cells`, and return its measures."""
        charts, same = {}, set()
        if self.bands:
            scenarios = {name: solutions[name] for name in self.tables}
            analysis = analysis_named(self.nodes[BASELINE].analysis)
            charts = charts_of(analysis, results_of(analysis, scenarios, self.bases))
        for scenario, name, layout, span in self.blocks():
            frame, factor = None, 1.0
            if scenario is not None:
                frame = solutions[scenario].outcome.tables.get(name)
            elif name in charts:
                frame = points_of(charts[name])
                factor = unit_factor(charts[name].y_label, self.bands[name].label) or np.nan
            columns = {} if frame is None else columns_of(frame)
            if layout.same_rows(columns):
                same.add((scenario, name))
            numbers = layout.numbers(columns, (scenario, name) in same).ravel()
            cells[span] = numbers if factor == 1 else numbers * factor
        return [
            value
            for case, selectors in self.selectors.items()
            for selector in selectors
            for value in selector.read(
                solutions[case].outcome.tables, (case, selector.measure.table) in same
            )
        ]


def _failure(number: int, error: Exception) -> Remark:
    fault = Problem(Place("The model"), f"could not be computed ({error!r}).")
    problem = error.problems[0] if isinstance(error, InputError) else fault
    return Remark(number, True, kind_of(problem), str(problem))
