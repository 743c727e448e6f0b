"""A species' physiology."""

from dataclasses import dataclass

# Forms are numbered as in the literature (Hanson et al. 1997; Deslauriers et al. 2017).
DOME_CONSUMPTION = 2
SIGMOID_CONSUMPTION = 3
SWIMMING_RESPIRATION = 1
INDIGESTIBLE_EGESTION = 3
GIVEN_ENERGY, TWO_LINE_ENERGY, POWER_ENERGY = 1, 2, 3


@dataclass(frozen=True)
class Physiology:
    """Parameters of the Wisconsin model. Those that a form does not use have no effect.

    Weights are in g, temperatures in °C, swimming speeds in cm/s and energy densities in J/g.
    Several forms are special cases of one equation: consumption form 1 is form 4 without its
    higher terms, and waste forms 1 and 4 are form 2 with exponents of zero.
    """

    consumption_form: int
    ration_scale: float
    ration_exponent: float
    respiration_form: int
    respiration_scale: float
    respiration_exponent: float
    sda: float
    egestion_form: int
    egestion_scale: float
    excretion_scale: float
    energy_form: int

    ration_slope: float = 0.0
    ration_quadratic: float = 0.0
    ration_cubic: float = 0.0
    ration_q10: float = 0.0
    ration_optimum: float = 0.0
    ration_limit: float = 0.0
    cold_temperature: float = 0.0
    cold_share: float = 0.0
    plateau_end: float = 0.0
    warm_share: float = 0.0

    respiration_slope: float = 0.0
    swimming_cost: float = 0.0
    speed_exponent: float = 0.0
    speed_switch: float = 0.0
    cold_speed: float = 0.0
    cold_speed_slope: float = 0.0
    warm_speed: float = 0.0
    warm_speed_slope: float = 0.0
    respiration_q10: float = 0.0
    respiration_optimum: float = 0.0
    lethal_temperature: float = 0.0
    activity: float = 0.0

    egestion_temperature: float = 0.0
    egestion_ration: float = 0.0
    # Egestion form 3 was measured on food of which this share is indigestible.
    curve_indigestible: float = 0.1
    excretion_temperature: float = 0.0
    excretion_ration: float = 0.0

    energy_intercept: float = 0.0
    energy_slope: float = 0.0
    cutoff_weight: float = 0.0
    large_intercept: float = 0.0
    large_slope: float = 0.0
    large_offset: float = 0.0  # [J] taken off the body's energy above the cutoff
    energy_scale: float = 0.0
    energy_exponent: float = 0.0
