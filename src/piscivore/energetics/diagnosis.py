"""Says why a run failed, or what makes its result doubtful."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from piscivore.energetics.batch import Batch
from piscivore.energetics.body import cutoff_energies
from piscivore.energetics.layout import Feeding, RunStatus
from piscivore.models.wording import rounded
from piscivore.numerics.arrays import Mask, Records


class Caution(NamedTuple):
    runs: Mask
    message: str
    in_fb4: str = ""  # what Fish Bioenergetics 4 does in that case


def failure_reason(
    batch: Batch, run: int, outcome: Records, day_label: Callable[[int], str]
) -> str:
    """`day_label` names a position on the batch's axis of days."""
    record, status = batch.runs[run], RunStatus(outcome["status"])
    position = record["first"] + outcome["day"]
    day = day_label(int(position))
    if status in (RunStatus.LETHAL_TEMPERATURE, RunStatus.CANNOT_FEED):
        ambient = batch.conditions.temperature[record["temperature"], position]
        water = min(ambient, record["preferred_temperature"])
        lethal = batch.species[record["species"]].lethal_temperature
        if status is RunStatus.CANNOT_FEED:
            return f"on {day} the water is {water:.3g} °C, too warm for the fish to eat its ration"
        return f"on {day} the water is {water:.3g} °C, and {lethal:g} °C (RTM) is lethal"
    verb = "weigh" if record["feeding"] == Feeding.END_WEIGHT else "eat"
    target, nearest = f"{verb} {record['target']:,.6g} g", rounded(float(outcome["nearest"]), 4)
    return {
        RunStatus.STARVED: f"the fish starves to nothing on {day}",
        RunStatus.NO_WEIGHT: f"on {day} no weight fits the fish's energy. "
        "Check the species' parameters",
        RunStatus.TARGET_TOO_HIGH: f"the fish cannot {target} at any p up to "
        f"{batch.options.highest_p:g}; the nearest found is {nearest} g",
        RunStatus.TARGET_TOO_LOW: f"the fish cannot {target}: with no food it ends at {nearest} g",
        RunStatus.TARGET_SKIPPED: f"no p lets the fish {target}; the nearest found is {nearest} g",
        RunStatus.FOLLOWS_FAILURE: "it follows a run that failed",
    }[status]


def cautions(
    batch: Batch, outcomes: Records, floor_chosen: bool = False, every_gap: bool = False
) -> Iterator[Caution]:
    """They apply to runs that finished.

    Parameters
    ----------
    floor_chosen : the user set the lowest temperature of the waste terms, and needs no warning
    every_gap : warn of any gap between the energy-density lines, however narrow
    """
    if not floor_chosen:
        yield Caution(
            outcomes["floored_days"] > 0,
            f"Water below {batch.options.waste_floor:g} °C counts as that warm for wastes.",
            "FB4 has no such floor, and stops at 0 °C (Q9).",
        )
    if (held := outcomes["held_days"] > 0).any():
        yield Caution(
            held & (every_gap | _has_wide_gap(batch)),
            "The species' two energy-density lines do not meet, so the fish stayed at the cutoff "
            "weight while its energy crossed the gap. Check Alpha2, or set join_energy_lines.",
            "FB4 loses that energy (Q3).",
        )
    yield Caution(
        outcomes["wasteful_days"] > 0, "Wastes exceed the food on some days: p is too high."
    )
    yield Caution(
        outcomes["highest_p"] > 1,
        "The fish eats more than its maximum ration (p is above 1). "
        "Check the temperature, the prey's energy and the target.",
    )


def _has_wide_gap(batch: Batch) -> Mask:
    """Rounded parameters leave a gap of a tenth of a percent or so, which is no cause for doubt."""
    below, above = np.array([cutoff_energies(fish) for fish in batch.species]).T
    wide: Mask = (above > 1.005 * below)[batch.runs["species"]]
    return wide
