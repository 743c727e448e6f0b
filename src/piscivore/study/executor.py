"""Prepares and runs a model, for one draw or for many.

An ordinary run, a scenario, a sweep's point and a lever's move are each one draw. A batched model
takes together the draws that differ only in their values. Any other draws take turns.
"""

import hashlib
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from piscivore.errors import Findings, InputError
from piscivore.models.draws import BatchedModel, Batching, DrawInputs, DrawOutcomes
from piscivore.models.interface import Context, Inputs, Model, Outcome
from piscivore.numerics.arrays import Indices
from piscivore.study.cache import LruCache


class Executor:
    """It keeps each binding under a digest of all that `bind` was shown, so none can be stale."""

    def __init__(self, bindings: LruCache) -> None:
        self._bindings = bindings

    def prepare(
        self,
        model: Model[Any, Any],
        inputs: DrawInputs[Any],
        findings: Sequence[Findings],
        linked: Mapping[str, Sequence[Inputs[Any]]] | None = None,
    ) -> Iterator[tuple[Indices, Any]]:
        """Plans, each with the positions of its draws. A draw may get errors in place of a plan."""
        every = np.arange(len(inputs))
        if not isinstance(model, BatchedModel):
            for position, of_draw in enumerate(findings):
                plan = None
                with of_draw.collecting():
                    plan = model.prepare(
                        replace(inputs.draw(position), linked=linked or {}), of_draw
                    )
                yield every[position, None], plan
        elif (structure := model.batching.structure_of(inputs)) is None:
            for alone in every[:, None]:
                for _, plan in self.prepare(model, inputs.take(alone), [findings[alone[0]]]):
                    yield alone, plan
        else:
            binding, faults = self._bind(model.batching, structure)
            for of_draw in findings:
                of_draw.extend(faults)
            for part in (
                np.array_split(every, -(-len(every) // binding.most_draws)) if binding else ()
            ):
                of_part = [findings[position] for position in part]
                yield part, model.batching.gather(binding, inputs.take(part), of_part)

    def execute(
        self,
        model: Model[Any, Any],
        inputs: DrawInputs[Any],
        findings: Sequence[Findings],
        context: Context,
    ) -> Iterator[tuple[Indices, DrawOutcomes]]:
        """What the draws without errors give. Their outcomes' findings join `findings`."""
        for part, plan in self.prepare(model, inputs, findings):
            sound = np.array([position for position in part if not findings[position].errors], int)
            plans = [(part, plan)] if len(sound) == len(part) else []
            if 0 < len(sound) < len(part):
                again = self.prepare(model, inputs.take(sound), [Findings() for _ in sound])
                plans = [(sound[positions], plan) for positions, plan in again]
            for positions, ready in plans:
                outcomes = run_plan(model, ready, context)
                for position, outcome in zip(positions, outcomes.outcomes, strict=True):
                    findings[position].extend(outcome.findings)
                yield positions, outcomes

    def _bind(
        self, batching: Batching[Any, Any, Any], structure: Inputs[Any]
    ) -> tuple[Any, Findings]:
        key = batching.bind, _digest(structure)
        if (bound := self._bindings.get(key)) is None:
            binding, findings = None, Findings()
            with findings.collecting():
                binding = batching.bind(structure, findings)
            self._bindings.put(key, bound := (binding, findings))
        return bound[0], bound[1]


def run_plan(model: Model[Any, Any], plan: Any, context: Context) -> DrawOutcomes:
    if isinstance(model, BatchedModel):
        return model.batching.run(plan, context)
    try:
        return DrawOutcomes([model.run(plan, context)])
    except InputError as error:
        return DrawOutcomes([Outcome({}, findings=Findings([*error.problems]))])


def _digest(structure: Inputs[Any]) -> Hashable:
    digest = hashlib.sha256(repr((structure.settings, structure.place)).encode())
    for name, table in structure.tables.items():
        digest.update(
            repr((name, len(table), table.pending, table.readings, [*table.columns])).encode()
        )
        for cells in table.columns.values() if len(table) else ():
            if isinstance(cells, pd.Categorical):
                digest.update(repr(cells.categories.tolist()).encode())
                cells = cells.codes
            digest.update(np.ascontiguousarray(cells).data)
    return digest.digest()
