import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad

from piscivore.demand.cohorts import Removals, Weights, flows
from piscivore.demand.size_limits import legal_share
from piscivore.population.ages import project_numbers, stable_age_distribution
from piscivore.population.growth import von_bertalanffy
from piscivore.population.production import gross_production

rates = st.floats(0, 3)


@given(rates, rates, st.booleans())
def test_production_equals_its_integral(growth, mortality, equal):
    mortality = growth if equal else mortality
    integral = quad(lambda t: growth * 7.0 * np.exp((growth - mortality) * t), 0, 1)[0]
    assert gross_production(7.0, growth, mortality) == pytest.approx(
        integral, rel=1e-12, abs=1e-300
    )


def random_population(seed, pulse_time):
    random, shape = np.random.default_rng(seed), (6, 4)
    removals = Removals(
        random.uniform(0, 1, (2, *shape)), *random.uniform(0, 1, (2, *shape)), pulse_time
    )
    weights = Weights(*np.cumsum(random.uniform(0.01, 2, (3, *shape)), axis=0))
    return random.uniform(0, 1e6, shape), weights, removals


@given(st.integers(0, 10**6), st.floats(0, 1))
def test_numbers_and_biomass_are_conserved(seed, pulse_time):
    numbers, weights, removals = random_population(seed, pulse_time)
    found, survivors = flows(numbers, weights, removals), numbers * removals.survival
    assert_allclose(survivors + found.deaths.sum(axis=0), numbers, rtol=1e-12)
    gained = survivors * weights.end + found.dead_biomass.sum(axis=0) - numbers * weights.start
    assert_allclose(gained, found.production, rtol=1e-9)


def test_two_periods_match_small_steps():
    numbers, weights, removals = random_population(1, 7 / 12)
    alive, produced, steps = numbers.copy(), 0, 20_000
    for start, end, years in (
        (weights.start, weights.pulse, 7 / 12),
        (weights.pulse, weights.end, 5 / 12),
    ):
        half = np.exp(-removals.mortality.sum(axis=0) * years / steps / 2)
        for step in range(steps):
            gain = start * ((end / start) ** ((step + 1) / steps) - (end / start) ** (step / steps))
            produced, alive = produced + alive * half * gain, alive * half * half
        alive = alive * (1 - removals.harvest) * (1 - removals.maturation)
    assert_allclose(flows(numbers, weights, removals).production, produced, rtol=1e-7)


@given(st.lists(st.floats(0, 0.99), min_size=1, max_size=8), st.booleans())
def test_equilibrium_stays_put(survival, plus_group):
    start = 1000 * stable_age_distribution(np.array(survival), plus_group)
    numbers = project_numbers(start, np.full(5, 1000.0), np.tile(survival, (5, 1)), plus_group)
    assert_allclose(numbers, np.tile(start, (5, 1)), rtol=1e-12, atol=1e-300)


def test_the_plus_group_keeps_its_survivors():
    survival = np.full((2, 3), 0.5)
    start, recruits = np.array([100.0, 40, 10]), np.array([0.0, 7])
    assert project_numbers(start, recruits, survival, True)[1].tolist() == [7, 50, 25]
    assert project_numbers(start, recruits, survival, False)[1].tolist() == [7, 50, 20]


def test_legal_share_at_the_edges():
    limits, deviations = np.array([0.0, 500, 550, 499, 501]), np.array([50.0, 50, 50, 0, 0])
    assert_allclose(
        legal_share(limits, np.full(5, 500.0), deviations), [1, 0.5, 0.158655, 1, 0], 1e-5
    )
    assert von_bertalanffy(np.array([0.0]), 800, 0.2, 0.5).tolist() == [0]
