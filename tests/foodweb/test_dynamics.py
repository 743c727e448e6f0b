"""Properties of runs, on random webs with stanzas, imports, migration and two detritus pools."""

from dataclasses import fields, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from piscivore.foodweb.conditions import Behaviour, Driver, ForcingTarget, Mediation, RunConditions
from piscivore.foodweb.dynamics import integrate_web, integrate_webs
from piscivore.foodweb.mass_balance import solve_mass_balance
from piscivore.foodweb.network import network_indices
from piscivore.foodweb.trophic import trophic_levels

from webs import COUNT, random_web

MONTHS = 120
SEEDS = st.integers(0, 2**32)
quickly = settings(max_examples=20)


def random_conditions(chance, effort=1.0):
    ranges = {
        "max_relative_pb": (1.5, 4),
        "max_relative_qb": (5, 1000),
        "feeding_time_rate": (0.01, 0.5),
        "feeding_mortality_share": (0, 1),
        "risk_response": (0, 0.3),
        "switching_power": (0.01, 1),
        "max_relative_catchability": (1, 2),
        "additive_predation_share": (0.7, 1),
    }
    behaviour = Behaviour(**{name: chance.uniform(*ends, COUNT) for name, ends in ranges.items()})
    forcing = {ForcingTarget(Driver.EFFORT, 0): np.full(MONTHS, effort)}
    return RunConditions(MONTHS, chance.uniform(1.2, 3, (COUNT, COUNT)), behaviour, forcing)


def indices(solved):
    return network_indices(solved, trophic_levels(solved))


@quickly
@given(SEEDS)
def test_a_balanced_web_stays_put(seed):
    chance = np.random.default_rng(seed)
    solved = solve_mass_balance(random_web(chance))
    history = integrate_web(solved, random_conditions(chance))
    # Rounding alone.
    assert np.abs(history.biomass / solved.web.biomass - 1).max() < 1e-9


@quickly
@given(SEEDS)
def test_group_order_does_not_matter(seed):
    chance = np.random.default_rng(seed)
    web, conditions = random_web(chance), random_conditions(chance, effort=3)
    order = chance.permutation(COUNT)
    # Pools pass on their surplus in the order in which they are listed.
    order[order > 7] = [8, 9]

    def shuffled(whole):
        arrays = {each.name: getattr(whole, each.name) for each in fields(whole)}
        arrays = {name: each for name, each in arrays.items() if isinstance(each, np.ndarray)}
        return {
            name: each[np.ix_(*(order if size == COUNT else range(size) for size in each.shape))]
            for name, each in arrays.items()
        }

    species = replace(web.species[0], groups=np.argsort(order)[web.species[0].groups])
    first, second = (
        solve_mass_balance(web),
        solve_mass_balance(replace(web, **shuffled(web), species=(species,))),
    )
    behaviour = replace(conditions.behaviour, **shuffled(conditions.behaviour))
    moved = integrate_web(second, replace(conditions, **shuffled(conditions), behaviour=behaviour))
    biomass = integrate_web(first, conditions).biomass
    assert biomass[-1, 0] < 0.99 * biomass[0, 0]
    assert moved.biomass == pytest.approx(biomass[:, order], rel=1e-9)
    assert indices(second) == pytest.approx(indices(first), rel=1e-9)


@quickly
@given(SEEDS, st.integers(-12, 12))
def test_the_unit_of_biomass_does_not_matter(seed, power):
    chance, factor = np.random.default_rng(seed), 10.0**power
    web, conditions = random_web(chance), random_conditions(chance, effort=3)
    amounts = ("biomass", "immigration", "emigration", "detritus_import", "landings", "discards")
    scaled = solve_mass_balance(
        replace(web, **{name: factor * getattr(web, name) for name in amounts})
    )
    expected = integrate_web(solve_mass_balance(web), conditions).biomass
    assert integrate_web(scaled, conditions).biomass / factor == pytest.approx(expected, rel=1e-9)
    scaled_indices = indices(scaled)
    for name, value in indices(solve_mass_balance(web)).items():
        ratio = name in ("system_omnivory", "cycling_percent", "mean_path_length")
        assert scaled_indices[name] / (1 if ratio else factor) == pytest.approx(value, rel=1e-9)


def test_a_batch_gives_what_each_run_gives_alone():
    chance, runs = np.random.default_rng(1), []
    targets = (ForcingTarget(Driver.ARENA_AREA, 2), ForcingTarget(Driver.PRODUCTION, 7))
    curve = Mediation(np.linspace(2, 0.5, 1200), 400, np.eye(COUNT)[0], np.ones(2), targets)
    for at in range(45):
        web, conditions = random_web(chance), random_conditions(chance, chance.uniform(0, 3))
        # Two growth rates give two age structures, which cannot share a block.
        species = replace(web.species[0], growth=0.3 if at % 9 else 0.5, stocking_age=6)
        forcing = {
            ForcingTarget(driver, target): np.where(chance.random(MONTHS) < 0.3, value, np.nan)
            for driver, target, value in [
                (Driver.CATCH, 2, 0.1),
                (Driver.TOTAL_MORTALITY, 3, 2.5),
                (Driver.BIOMASS, 8, 90),
                (Driver.HATCHERY, 0, 1.5),
                (Driver.STOCKED_BIOMASS, 0, 0.01),
            ]
        }
        # One run in the block blows up.
        forcing[ForcingTarget(Driver.BIOMASS, 9)] = np.full(MONTHS, 1e15 if at == 5 else np.nan)
        conditions = replace(conditions, forcing=conditions.forcing | forcing, mediations=(curve,))
        runs.append((solve_mass_balance(replace(web, species=(species,))), conditions))
    together = integrate_webs(runs, workers=2)
    assert [at for at, history in enumerate(together) if history.stop] == [5]
    for run, history in zip(runs, together, strict=True):
        alone = integrate_web(*run)
        assert history.stop == alone.stop
        for name in ("biomass", "fishing", "mortality", "consumption", "feeding_time"):
            # The two differ in the last digit of exp and log, and in the order of sums.
            np.testing.assert_allclose(getattr(history, name), getattr(alone, name), 1e-9, 1e-12)


@pytest.mark.parametrize("runs", [1, 8])
def test_a_group_without_prey_eats_exactly_nothing(runs):
    """Alone, the producer shares a tile, and so rows of links, with seven predators."""
    chance = np.random.default_rng(3)
    run = solve_mass_balance(random_web(chance)), random_conditions(chance, effort=3)
    history = integrate_webs([run] * runs)[-1]
    assert history.consumption[:, :7].all()
    assert not history.consumption[:, 7:].any()
