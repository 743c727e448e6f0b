"""The daily rates of one fish: what it eats, and what it loses to metabolism and wastes.

Each rate is split into a part that depends on temperature alone, worked out once for each day,
and a part that depends on weight or p, worked out in every trial of a fit.

In the kernel a species' parameters are lanes too, while its forms are plain numbers. A term is
skipped only if no lane has it, and `layout.equation_forms` keeps such fish in separate blocks.

References
----------
Kitchell, Stewart and Weininger (1977); Thornton and Lessem (1978); Stewart et al. (1983).
"""

from typing import NamedTuple

from piscivore.energetics.physiology import (
    DOME_CONSUMPTION,
    INDIGESTIBLE_EGESTION,
    SIGMOID_CONSUMPTION,
    SWIMMING_RESPIRATION,
    Physiology,
)
from piscivore.numerics.compiled import inlined
from piscivore.numerics.lanes import Lanes, anywhere, exp, filled, log, maximum, sqrt, where

OXYCALORIFIC = 13_560.0  # [J/g O2], for carnivorous fish (Elliott and Davison 1975)
WASTE_FLOOR = 0.1  # [°C] the waste terms hold powers of T, which diverge at 0


class DayTerms(NamedTuple):
    """What a day's temperature and food fix, whatever the fish weighs or eats."""

    ration: Lanes  # maximum ration of a 1 g fish [g/g/d]
    respiration: Lanes  # of a 1 g fish, before the cost of swimming [J/g/d]
    swimming: Lanes  # log of the activity multiplier of a 1 g fish
    egestion_fixed: Lanes  # share of the food
    egestion_varying: Lanes  # share of the food, at p = 0
    excretion: Lanes  # share of the assimilated food, at p = 0
    prey_energy: Lanes  # [J/g]


class Budget(NamedTuple):
    """Where a day's energy goes [J/g/d]."""

    consumption: Lanes
    respiration: Lanes
    sda: Lanes  # specific dynamic action, the cost of digestion
    egestion: Lanes
    excretion: Lanes
    growth: Lanes


@inlined
def kitchell_curve(temperature: Lanes, q10: float, optimum: float, limit: float) -> Lanes:
    """Rises to 1 at the optimum, then falls to 0 at the limit (Kitchell et al. 1977)."""
    z = (limit - optimum) * log(q10)
    y = (limit - optimum + 2) * log(q10)
    root = z * (1 + sqrt(1 + 40 / y))
    x = root * root / 400
    v = maximum((limit - temperature) * (1 / (limit - optimum)), 1e-300)
    return where(temperature < limit, exp(x * (log(v) + 1 - v)), 0.0)


@inlined
def thornton_lessem_limb(degrees: Lanes, start: float, span: float) -> Lanes:
    """Rises from `start` at 0 degrees to 0.98 at `span` (Thornton and Lessem 1978)."""
    rise = exp(log(49 * (1 - start) / start) / span * degrees)
    share: Lanes = start * rise / (1 + start * (rise - 1))
    return share


@inlined
def consumption_temperature_factor(fish: Physiology, temperature: Lanes) -> Lanes:
    """The effect of temperature on maximum consumption, f(T)."""
    if fish.consumption_form == DOME_CONSUMPTION:
        return kitchell_curve(temperature, fish.ration_q10, fish.ration_optimum, fish.ration_limit)
    if fish.consumption_form == SIGMOID_CONSUMPTION:
        cold, limit = fish.cold_temperature, fish.ration_limit
        rising = thornton_lessem_limb(
            temperature - cold, fish.cold_share, fish.ration_optimum - cold
        )
        return rising * thornton_lessem_limb(
            limit - temperature, fish.warm_share, limit - fish.plateau_end
        )
    curve = fish.ration_quadratic + fish.ration_cubic * temperature
    return exp(temperature * (fish.ration_slope + curve * temperature))


@inlined
def oxygen_demand(fish: Physiology, temperature: Lanes) -> Lanes:
    """Oxygen that a 1 g fish uses, before the cost of swimming [g/g/d]."""
    if fish.respiration_form == SWIMMING_RESPIRATION:
        return fish.respiration_scale * exp(fish.respiration_slope * temperature)
    shape = kitchell_curve(
        temperature, fish.respiration_q10, fish.respiration_optimum, fish.lethal_temperature
    )
    return fish.respiration_scale * fish.activity * shape


@inlined
def swimming_speed(fish: Physiology, temperature: Lanes) -> Lanes:
    """Speed of a 1 g fish [cm/s]. A fish at exactly the switch is on the cold branch."""
    cold = temperature <= fish.speed_switch
    slope = where(cold, fish.cold_speed_slope, fish.warm_speed_slope)
    return where(cold, fish.cold_speed, fish.warm_speed) * exp(slope * temperature)


@inlined
def wastes_follow_temperature(fish: Physiology) -> bool:
    return (fish.egestion_temperature != 0) | (fish.excretion_temperature != 0)


@inlined
def wastes_follow_p(fish: Physiology) -> bool:
    return (fish.egestion_ration != 0) | (fish.excretion_ration != 0)


@inlined
def day_terms(
    fish: Physiology,
    temperature: Lanes,
    prey_energy: Lanes,
    indigestible: Lanes,
    oxycalorific: Lanes,
    waste_floor: float,
) -> DayTerms:
    """The parts of the rates that do not depend on weight or p.

    Parameters
    ----------
    prey_energy : mean of the diet [J/g]
    indigestible : mean share of the diet
    oxycalorific : energy released by respiration [J/g O2]
    waste_floor : lowest temperature in the waste terms, whose powers of T diverge at 0 [°C]
    """
    zero = filled(temperature, 0.0)
    swimming = zero
    if anywhere(fish.swimming_cost != 0):
        swimming = fish.swimming_cost * swimming_speed(fish, temperature)

    egestion, excretion = zero + fish.egestion_scale, zero + fish.excretion_scale
    if anywhere(wastes_follow_temperature(fish)):
        log_temperature = log(maximum(temperature, waste_floor))
        egestion = egestion * exp(fish.egestion_temperature * log_temperature)
        excretion = excretion * exp(fish.excretion_temperature * log_temperature)
    fixed = zero
    if fish.egestion_form == INDIGESTIBLE_EGESTION:
        # Stewart et al. (1983), eq. 12 and the one after it.
        digestible = (1 - indigestible) * (1 / (1 - fish.curve_indigestible))
        fixed, egestion = indigestible - fish.curve_indigestible * digestible, egestion * digestible

    return DayTerms(
        fish.ration_scale * consumption_temperature_factor(fish, temperature),
        oxycalorific * oxygen_demand(fish, temperature),
        swimming,
        fixed,
        egestion,
        excretion,
        prey_energy,
    )


@inlined
def maximum_ration(fish: Physiology, day: DayTerms, log_weight: Lanes) -> Lanes:
    """Maximum consumption, Cmax = CA W^CB f(T), which is the ration at p = 1 [g/g/d]."""
    return day.ration * exp(fish.ration_exponent * log_weight)


@inlined
def log_activity(fish: Physiology, day: DayTerms, log_weight: Lanes) -> Lanes:
    """Log of the factor by which swimming raises respiration."""
    if anywhere(fish.speed_exponent != 0):
        return day.swimming * exp(fish.speed_exponent * log_weight)
    return day.swimming


@inlined
def waste_factors(fish: Physiology, p: Lanes) -> tuple[Lanes, Lanes]:
    """The effects of feeding level on egestion and on excretion (Elliott 1976)."""
    return exp(fish.egestion_ration * p), exp(fish.excretion_ration * p)


@inlined
def respiration_rate(fish: Physiology, day: DayTerms, log_weight: Lanes) -> Lanes:
    """Standard metabolism and activity, R = RA W^RB f(T) × activity [J/g/d]."""
    exponent = fish.respiration_exponent * log_weight + log_activity(fish, day, log_weight)
    return day.respiration * exp(exponent)


@inlined
def egestion_rate(day: DayTerms, consumption: Lanes, ration_factor: Lanes) -> Lanes:
    """The energy lost in faeces, F = FA T^FB exp(FG p) C, in the unit of `consumption`."""
    return consumption * (day.egestion_fixed + day.egestion_varying * ration_factor)


@inlined
def excretion_rate(day: DayTerms, assimilated: Lanes, ration_factor: Lanes) -> Lanes:
    """The energy lost in urine and across the gills, U = UA T^UB exp(UG p) (C - F)."""
    return assimilated * (day.excretion * ration_factor)


@inlined
def specific_dynamic_action(fish: Physiology, assimilated: Lanes) -> Lanes:
    """The cost of digestion, S = SDA (C - F)."""
    return assimilated * fish.sda


@inlined
def budget(
    fish: Physiology, day: DayTerms, log_weight: Lanes, ration: Lanes, wastes: tuple[Lanes, Lanes]
) -> Budget:
    """The energy balance, G = C - F - U - S - R, of a fish that eats `ration` [g/g/d]."""
    consumption = ration * day.prey_energy
    egestion = egestion_rate(day, consumption, wastes[0])
    assimilated = consumption - egestion
    excretion = excretion_rate(day, assimilated, wastes[1])
    sda = specific_dynamic_action(fish, assimilated)
    respiration = respiration_rate(fish, day, log_weight)
    growth = assimilated - excretion - sda - respiration
    return Budget(consumption, respiration, sda, egestion, excretion, growth)
