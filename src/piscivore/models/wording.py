"""Numbers and names as a report words them."""

import math
from collections.abc import Sequence
from typing import NamedTuple


class MassScale(NamedTuple):
    kilograms: float
    unit: str

    def number(self, kilograms: float) -> str:
        return rounded(kilograms / self.kilograms)

    def text(self, kilograms: float) -> str:
        return f"{self.number(kilograms)} {self.unit}"


MASS_SCALES = (
    MassScale(1e6, "million kg"),
    MassScale(1e3, "tonnes"),
    MassScale(1, "kg"),
    MassScale(1e-3, "g"),
)


def mass_scale(kilograms: float) -> MassScale:
    """The unit in which a mass of this size reads best."""
    return next((each for each in MASS_SCALES if kilograms >= 10 * each.kilograms), MASS_SCALES[-1])


def rounded(value: float, digits: int = 3) -> str:
    """At least this many significant digits, with thousands separated; nothing for NaN."""
    if not math.isfinite(value):
        return ""
    if value == 0:
        return "0"
    if abs(value) < 1e-5:
        return f"{value:.{digits - 1}e}".replace("e-", "e−")  # a hyphen would let it wrap
    return f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"


def change(value: float, reference: float) -> str:
    """`+6.5%`; nothing if there is nothing to compare with."""
    if not reference or not math.isfinite(value / reference):
        return ""
    return f"{value / reference - 1:+.1%}".replace("-", "−").replace("−0.0%", "+0.0%")


def plain(name: object) -> str:
    """A name without the underscores that made it a key."""
    return str(name).replace("_", " ")


def joined(phrases: Sequence[str]) -> str:
    """`a, b and c`."""
    return " and ".join(filter(None, [", ".join(phrases[:-1]), *phrases[-1:]]))


def p_value(value: float) -> str:
    return "< 0.001" if value < 0.001 else f"{value:.3f}"


def percent(value: float) -> str:
    return f"{value:.1%}"


def whole(value: float) -> str:
    return f"{value:.0f}"
