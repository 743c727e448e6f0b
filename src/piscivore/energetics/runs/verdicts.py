"""Puts into words how each run ended, and what may make its answer doubtful."""

import numpy as np

from piscivore.energetics.batch import BatchResult
from piscivore.energetics.body import cutoff_energies
from piscivore.energetics.layout import Feeding, RunStatus
from piscivore.energetics.runs.plan import Plan
from piscivore.energetics.runs.remarks import Remarks
from piscivore.errors import counted
from piscivore.models.interface import Check
from piscivore.models.wording import rounded
from piscivore.numerics.arrays import Mask, Records

_BALANCE_TOLERANCE = 1e-9  # far above rounding error, and far below any mistake
_FB4_DIFFERS = {
    RunStatus.LETHAL_TEMPERATURE: "FB4 lets the fish live on with almost no respiration (Q10).",
    RunStatus.CANNOT_FEED: "FB4 stops here with an R error (Q11).",
    RunStatus.STARVED: "FB4 stops the whole design here (Q15).",
    RunStatus.TARGET_TOO_HIGH: "FB4 reports such a run as eating nothing (Q8).",
    RunStatus.TARGET_TOO_LOW: "FB4 reports such a run as eating nothing (Q8).",
}


def judge(plan: Plan, growth: BatchResult, remarks: Remarks) -> None:
    outcomes, fb4 = growth.outcomes, plan.settings.fb4
    for run in np.flatnonzero(remarks.ok & (outcomes["fate"] != RunStatus.OK)).tolist():
        remarks.fail(np.array([run]), _reason(plan, run, outcomes[run]))
    for fate, message in _FB4_DIFFERS.items() if fb4 else ():
        remarks.caution(outcomes["fate"] == fate, message)

    def caution(runs: Mask, message: str, in_fb4: str = "") -> None:
        remarks.caution(runs & remarks.ok, f"{message} {in_fb4}".strip() if fb4 else message)

    if "waste_floor_c" not in plan.settings.model_fields_set:
        caution(
            outcomes["floored_days"] > 0,
            f"Water below {plan.settings.waste_floor_c:g} °C counts as that warm for wastes.",
            "FB4 has no such floor, and stops at 0 °C (Q9).",
        )
    caution(
        (outcomes["held_days"] > 0) & (fb4 | _wide_gap(plan)),
        "The species' two energy-density lines do not meet, so the fish stayed at the cutoff "
        "weight while its energy crossed the gap. Check Alpha2, or set join_energy_lines.",
        "FB4 loses that energy (Q3).",
    )
    caution(outcomes["wasteful_days"] > 0, "Wastes exceed the food on some days: p is too high.")
    caution(
        outcomes["highest_p"] > 1,
        "The fish eats more than its maximum ration (p is above 1). "
        "Check the temperature, the prey's energy and the target.",
    )


def _wide_gap(plan: Plan) -> Mask:
    """Rounded parameters leave a gap of a tenth of a percent or so, which is no cause for doubt."""
    below, above = np.array([cutoff_energies(fish) for fish in plan.batch.species]).T
    wide: Mask = (above > 1.005 * below)[plan.batch.runs["species"]]
    return wide


def _reason(plan: Plan, run: int, outcome: Records) -> str:
    record = plan.batch.runs[run]
    day, fate = plan.timeline.label(record["first"] + outcome["day"]), RunStatus(outcome["fate"])
    if fate in (RunStatus.LETHAL_TEMPERATURE, RunStatus.CANNOT_FEED):
        temperatures = plan.batch.conditions.temperature[record["temperature"]]
        water = min(temperatures[record["first"] + outcome["day"]], record["preferred_temperature"])
        lethal = plan.batch.species[record["species"]].lethal_temperature
        if fate is RunStatus.CANNOT_FEED:
            return f"on {day} the water is {water:.3g} °C, too warm for the fish to eat its ration"
        return f"on {day} the water is {water:.3g} °C, and {lethal:g} °C (RTM) is lethal"
    verb = "weigh" if record["feeding"] == Feeding.END_WEIGHT else "eat"
    wanted, nearest = (
        f"{verb} {record['target']:,.6g} g",
        f"{rounded(float(outcome['nearest']), 4)} g",
    )
    highest = plan.batch.options.highest_p
    return {
        RunStatus.STARVED: f"the fish starves to nothing on {day}",
        RunStatus.NO_WEIGHT: f"on {day} no weight fits the fish's energy. "
        "Check the species' parameters",
        RunStatus.TARGET_TOO_HIGH: f"the fish cannot {wanted} at any p up to {highest:g}; "
        f"the nearest found is {nearest}",
        RunStatus.TARGET_TOO_LOW: f"the fish cannot {wanted}: with no food it ends at {nearest}",
        RunStatus.TARGET_SKIPPED: f"no p lets the fish {wanted}; the nearest found is {nearest}",
        RunStatus.FOLLOWS_FAILURE: "it follows a run that failed",
    }[fate]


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
