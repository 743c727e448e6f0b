"""A lake without chance, whose results can be worked out by hand."""

import numpy as np
import pytest

import piscivore

from stocked_lake import POND, RULES, metrics, pond, years

BASS = (200 + 0.4 * 2000) / (1 - np.exp(-0.5))
ATTACK = 2e-7 * 400 / 0.5


def test_without_noise_the_lake_reaches_its_closed_form_equilibrium(tmp_path):
    result = piscivore.run(pond(tmp_path))
    total = 0.4 + ATTACK * BASS * np.exp(-0.5 / 2)
    adults_per_recruit = 1 / np.expm1(total)
    adults = (1 + np.log(adults_per_recruit)) / 1e-6
    biomass = 0.01 * (adults + adults / adults_per_recruit)
    expected = {
        "harvest": 0.3 / 0.5 * 1000,
        "predator_biomass_kg": BASS,
        "prey_biomass_kg": biomass,
        "ration": ATTACK * biomass * -np.expm1(-total) / total / 1e12,
        "stocked": 2000,
    }
    last = years(result, "steady").loc[100, list(expected)]
    np.testing.assert_allclose(last, list(expected.values()), rtol=1e-9)
    assert metrics(result, "mc_se").max(axis=None) < 1e-9


@pytest.mark.parametrize("lag", [1, 3])
def test_a_rule_cuts_after_its_lag_and_lets_go_after_it_too(tmp_path, lag):
    """Prey start at 2,000 kg and grow through the threshold."""
    rules = f"{RULES}steady,bass,prey_biomass,6000,0.25,{lag},,,,\n"
    found = years(piscivore.run(pond(tmp_path, rules=rules)), "steady")
    low = (found["prey_biomass_kg"] < 6000).shift(lag, fill_value=False)
    assert 1 < low.sum() < 20
    np.testing.assert_allclose(found["stocked"], np.where(low, 1500, 2000))


NO_PREY = {"numbers": "population,age,number\nminnow,0+,0\nbass,2,100\n"}
FIXED = POND["predators"].replace("type_ii", "fixed_ration")
EXTINCT = {
    "no prey": (NO_PREY, "prey_biomass_kg ration"),
    "no prey for a fixed ration": (NO_PREY | {"predators": FIXED}, "prey_biomass_kg ration"),
    "prey eaten up": ({"predators": FIXED}, "prey_biomass_kg ration"),
    "no predators": (
        {
            "predators": POND["predators"].replace("200", "0"),
            "numbers": "population,age,number\nminnow,0+,1e5\nbass,2,0\n",
            "policies": "policy,predator,number\nsteady,bass,0\nalso,bass,0\n",
        },
        "harvest predator_biomass_kg spawning_weight_kg ration",
    ),
}


@pytest.mark.parametrize("case", EXTINCT)
def test_extinction_gives_zeros(tmp_path, case):
    tables, zeros = EXTINCT[case]
    rules = f"{RULES}steady,bass,predator_prey_ratio,1,0.5,,,,,0.2\n"
    result = piscivore.run(pond(tmp_path, rules=rules, **tables))
    assert (years(result, "steady").loc[100, zeros.split()] == 0).all()
    for table in result.tables.values():
        assert np.isfinite(table.select_dtypes("number").to_numpy(float)).all()
    result.save(tmp_path / "out")
    assert "nan" not in result.answer
