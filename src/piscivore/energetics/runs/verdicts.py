"""Files each run's failure or warnings under its row, and checks the runs as a whole."""

import numpy as np

from piscivore.energetics.batch import BatchResult
from piscivore.energetics.diagnosis import cautions, failure_reason
from piscivore.energetics.layout import RunStatus
from piscivore.energetics.runs.plan import OneDraw
from piscivore.energetics.runs.remarks import Remarks
from piscivore.errors import counted
from piscivore.models.interface import Check

_BALANCE_TOLERANCE = 1e-9  # far above rounding error, and far below any mistake
_FB4_DIFFERS = {
    RunStatus.LETHAL_TEMPERATURE: "FB4 lets the fish live on with almost no respiration (Q10).",
    RunStatus.CANNOT_FEED: "FB4 stops here with an R error (Q11).",
    RunStatus.STARVED: "FB4 stops the whole design here (Q15).",
    RunStatus.TARGET_TOO_HIGH: "FB4 reports such a run as eating nothing (Q8).",
    RunStatus.TARGET_TOO_LOW: "FB4 reports such a run as eating nothing (Q8).",
}


def record_outcomes(plan: OneDraw, growth: BatchResult, remarks: Remarks) -> None:
    outcomes, fb4 = growth.outcomes, plan.settings.fb4
    for run in np.flatnonzero(remarks.ok & (outcomes["status"] != RunStatus.OK)).tolist():
        remarks.fail(
            np.array([run]), failure_reason(plan.batch, run, outcomes[run], plan.timeline.label)
        )
    for status, message in _FB4_DIFFERS.items() if fb4 else ():
        remarks.caution(outcomes["status"] == status, message)

    floor_chosen = "waste_floor_c" in plan.settings.model_fields_set
    for runs, message, in_fb4 in cautions(plan.batch, outcomes, floor_chosen, every_gap=fb4):
        remarks.caution(runs & remarks.ok, f"{message} {in_fb4}".strip() if fb4 else message)


def checks(growth: BatchResult, remarks: Remarks) -> list[Check]:
    ok = remarks.ok
    imbalance = growth.outcomes["imbalance"][ok].max(initial=0)
    overfed = int((growth.outcomes["highest_p"][ok] > 1).sum())
    return [
        Check(
            "Every run finished",
            "pass" if ok.all() else "fail",
            f"{ok.sum():,} of {counted(len(ok), 'run')} finished.",
            "The status column of the runs table gives each reason.",
        ),
        Check(
            "Energy balances on every day",
            "pass" if imbalance < _BALANCE_TOLERANCE else "fail",
            f"Food less losses equals the change in the body, to {imbalance:.0e} of its energy.",
            "Look for extreme parameters. If there are none, report this as a fault.",
        ),
        Check(
            "Fish eat no more than they can",
            "warn" if overfed else "pass",
            f"p is above 1 in {counted(overfed, 'run') if overfed else 'no run'}.",
            "Check those runs' temperature, prey energy density and target.",
        ),
    ]
