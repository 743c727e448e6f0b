"""A lake, a policy, and each trial's parameters and process noise, as arrays.

The ages of all simulated prey lie along one axis, `cohort`, and `food` is that axis followed by
the prey whose numbers are held constant. The `fish` axis has each age of each simulated predator,
first those that grow by what they eat; `hunter` is that axis followed by the constant predators.
Only the sizes of these axes are compiled in, so scenarios and policies share one program.
"""

from typing import Any, NamedTuple

from piscivore.assessment.mortality_growth.year_effects import MortalityGrowthLink
from piscivore.numerics.arrays import Array, Mask
from piscivore.population.recruitment import Ricker

EPISODE_MODELS = ("autoregressive", "minimum_duration", "threshold")
WATCHED = ("weight", "ration", "prey_biomass", "predator_prey_ratio")
LONGEST_LAG = 10  # [yr]
# The largest exponent of a rate. It keeps absurd draws from overflowing.
LARGEST_LN = 200.0


class AgeAxis(NamedTuple):
    """The ages of several populations along one axis."""

    member: Array  # [population, age], 1 or 0
    youngest: Mask  # [age]
    plus_group: Mask  # [age]
    start: Array  # [age], numbers on the first day


class SimulatedPrey(NamedTuple):
    """Arrays are by [cohort]."""

    ages: AgeAxis
    natural: Array  # [1/yr]
    spawning: Array  # what one fish adds to the spawning stock
    lag: Array  # [stock, years since spawning], 1 for the age of the recruits
    survey_weight: Array  # [kg]
    survey_time: float  # the share of the year that has passed
    die_off_midpoint: Array  # [stock], the spawning stock at which the chance is a half
    die_off_slope: Array  # [stock]
    die_off_loss: Array  # the share that a die-off kills


class FeedingInputs(NamedTuple):
    """Who eats what."""

    weight: Array  # [food], [kg] at mid-year
    length: Array  # [food], [mm] at mid-year
    constant_prey: Array  # numbers
    constant_predators: Array  # mean numbers over the year
    predator_length: Array  # [hunter], [mm] at mid-year; unused for those that grow
    max_consumption_kg: Array  # [hunter], [kg/yr]
    type_two: Mask  # [hunter]
    relative_search: Array  # [hunter], times the search rate
    overlap: Array  # [hunter, food]
    volume: float  # [km³]
    optimal_ratio: float
    preference_width: float


class GrowthSurface(NamedTuple):
    """A year's growth [kg] on a grid for each growing fish, linear between and level beyond it."""

    weights: Array  # [fish, i], ascending start weights [kg]
    rations: Array  # [fish, j], ascending shares of maximum consumption
    steps: Array  # [fish, i, j], the grid's differences along both axes
    span: Array  # [2, fish], the lightest and heaviest weight that it covers


class SimulatedPredators(NamedTuple):
    """Arrays are by [fish]."""

    ages: AgeAxis
    natural: Array  # [1/yr]
    fishing: Array  # [year, fish], [1/yr]
    age_effect: Array  # times the year effect gives the mortality of an episode [1/yr]
    wild: Array  # [population], recruits each year
    stocking_survival: Array  # [population]
    start_weight: Array  # [kg]
    end_weight: Array  # [kg], in the year before the first, and always if growth is fixed
    spawning_time: Array  # the share of the year's growth that comes before spawning
    maturity_intercept: Array  # the logit of the share that matures, at no weight
    maturity_slope: Array  # [1/kg]
    max_mature_share: Array  # the largest share that spawns and dies
    weight_a: Array  # [growing fish], of grams = a × millimetres^b
    weight_b: Array  # [growing fish]
    growth: GrowthSurface


class Episodes(NamedTuple):
    """Years of high mortality that follow poor growth. An effect multiplies the age effects."""

    watched: Array  # [fish], 1 for the age whose end weight drives them
    ln_low: float  # the year effect's logarithm in the low state
    ln_high: float
    slope: float  # [1/kg], of the logistic chance of a good year
    midpoint: float  # [kg], at which that chance is a half
    shortest: float  # [yr], in the model with a minimum duration
    recovery: float  # [kg], in the model with a threshold
    starving: Array  # [fish], 1 for the age whose spawning weight sets off starvation, if any
    starvation_slope: float  # [1/kg]
    starvation_midpoint: float  # [kg]
    ln_starvation: float


class StockedLake(NamedTuple):
    prey: SimulatedPrey
    food: FeedingInputs
    predators: SimulatedPredators
    episodes: Episodes
    reported: Array  # [fish], 1 for the age whose spawning weight and ration are reported


class FeedbackRules(NamedTuple):
    """Arrays are by [rule, ...]. `watches`, `fish`, `prey` and `lag` hold 1 or 0."""

    watches: Array  # [rule, WATCHED]
    fish: Array  # [rule, fish], those whose weight, ration or biomass is watched
    prey: Array  # [rule, stock]
    threshold: Array
    observation_log_sd: Array  # of the error with which the quantity is observed
    lag: Array  # [rule, LONGEST_LAG], from one year
    cut: Array  # [rule, population], the share that is not stocked


class StockingPolicy(NamedTuple):
    planned: Array  # [year, population], fish to stock
    rules: FeedbackRules


class TrialParameters(NamedTuple):
    """What is uncertain, but holds through a trial."""

    search_rate: Any
    ricker: Ricker  # each by [stock]
    link: MortalityGrowthLink
    episode_model: Any  # a position in EPISODE_MODELS


class ProcessNoise(NamedTuple):
    """A year's random numbers."""

    recruitment: Any  # [stock], standard normal
    die_off: Any  # [stock], uniform
    year_effect: Any  # standard normal
    transition: Any  # uniform
    starvation: Any  # uniform
    observation: Any  # [WATCHED], standard normal


class AnnualRecord(NamedTuple):
    """The results of one year."""

    harvest: Any  # [population]
    stocked: Any  # [population]
    prey_biomass: Any  # [stock], [kg] at the survey
    predator_biomass: Any  # [kg] of the reported predator on the first day
    spawning_weight: Any  # [kg]; 0 without the predator
    ration: Any  # likewise
    episode_mortality: Any  # [1/yr] at the watched age; 0 without the predator
    triggered: Any  # [rule], 1 or 0
    off_surface: Any  # 1 if living fish had a weight that the growth table does not cover
