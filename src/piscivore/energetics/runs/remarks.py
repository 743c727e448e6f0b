"""Why runs failed, and what to know about those that did not."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from piscivore.errors import Findings, counted
from piscivore.numerics.arrays import Indices, Mask
from piscivore.tables.table import Table

OK = "ok"
_MOST_REPORTED = 30


@dataclass
class Remarks:
    """A million runs share few texts, so each run holds only a text's number."""

    status: Indices
    reasons: list[str] = field(default_factory=lambda: [OK])
    cautions: list[tuple[Indices, str]] = field(default_factory=list)

    @property
    def ok(self) -> Mask:
        ok: Mask = self.status == 0
        return ok

    def copy(self) -> "Remarks":
        return Remarks(self.status.copy(), [*self.reasons], [*self.cautions])

    def fail(self, runs: Indices | Mask, reason: str) -> None:
        """A run keeps the first reason that it is given."""
        chosen = _positions(runs)
        if len(chosen := chosen[self.status[chosen] == 0]):
            self.status[chosen] = len(self.reasons)
            self.reasons.append(reason)

    def extend(self, other: "Remarks") -> None:
        """Take over the other's failures."""
        new = self.ok & ~other.ok
        self.status[new] = other.status[new] + len(self.reasons) - 1
        self.reasons += other.reasons[1:]

    def caution(self, runs: Indices | Mask, message: str) -> None:
        if len(chosen := _positions(runs)):
            self.cautions.append((chosen, message))

    def statuses(self) -> Any:
        return np.array(self.reasons, object)[self.status]

    def warnings(self) -> Any:
        codes, texts = np.zeros(len(self.status), np.int64), [""]
        for runs, message in self.cautions:
            before, positions = np.unique(codes[runs], return_inverse=True)
            codes[runs] = len(texts) + positions
            texts += [f"{texts[code]} {message}".lstrip() for code in before.tolist()]
        return np.array([None, *texts[1:]], object)[codes]

    def report(self, table: Table, findings: Findings) -> None:
        """File each reason and caution under the rows that it is about."""
        failed = np.flatnonzero(self.status)
        for code in np.unique(self.status[failed])[:_MOST_REPORTED].tolist():
            rows = failed[self.status[failed] == code]
            findings.fail(table.place(rows), f"{self.reasons[code]}.")
        if len(self.reasons) - 1 > _MOST_REPORTED:
            message = f"in all, {counted(len(failed), 'run')} failed. Each one's status says why."
            findings.fail(table.place(), message)
        merged: dict[str, list[Indices]] = {}
        for runs, message in self.cautions:
            merged.setdefault(message, []).append(runs)
        for message, parts in list(merged.items())[:_MOST_REPORTED]:
            findings.warn(table.place(np.concatenate(parts)), message)
        if len(merged) > _MOST_REPORTED:
            findings.warn(table.place(), "more warnings stand beside their runs in the runs table.")


def _positions(runs: Indices | Mask) -> Indices:
    return np.flatnonzero(runs) if runs.dtype == bool else np.asarray(runs, np.int64)
