import numpy as np
import pytest
from simulated import example, truth

import piscivore

from support import published, refusal, study

KEYS = 'analysis = "abundance"'
TOWS = """
    species,year,location,tow,number,weight_kg,swept_area_ha
    smelt,2020,bay,1,10,1,0.5
    smelt,2020,bay,2,40,4,1
    smelt,2020,lake,1,6,0.6,1
    goby,2020,lake,2,8,0.4,1
"""
AREAS = "location,area (km²)\nbay,1\nlake,10\n"


def test_indices_agree_with_r(run_example):
    expected = published("field/indices")
    found = run_example("reservoir-abundance").tables["indices"].query("species == 'shad'")
    # Both programs find the correlation by a search.
    np.testing.assert_allclose(found[expected.columns], expected, rtol=1e-4)


@pytest.mark.slow
def test_simulated_surveys_give_back_their_years_with_honest_errors(tmp_path):
    level = np.mean([each for each, _ in truth.LOCATIONS.values()]) + np.mean(
        [*truth.DEPTHS.values()]
    )
    errors, correlations = [], []
    for seed in range(15):
        found = piscivore.run(example("reservoir-abundance", tmp_path, seed)).tables["indices"]
        true = np.concatenate(list(truth.YEAR_EFFECTS.values())) + level
        errors += ((found["log_index"] - true) / found["log_index_se"]).tolist()
        correlations.append(found["tow_correlation"].mean())
    # Three standard errors of 300 standardised errors, and of 30 correlations.
    assert (np.mean(errors), np.std(errors)) == pytest.approx((0, 1), abs=0.17)
    true = truth.VISIT_SD**2 / (truth.VISIT_SD**2 + truth.TOW_SD**2)
    assert np.mean(correlations) == pytest.approx(true, abs=0.07)


def test_one_location_gives_plain_means_of_logs(tmp_path):
    catches = "year,tow,effort,smelt\n2020,1,10,0\n2020,2,10,30\n2021,1,5,15\n2021,2,5,75"
    assert "1 tow caught no smelt, and zero has no logarithm" in refusal(
        study(tmp_path, KEYS, catches=catches)
    )
    found = piscivore.run(tmp_path, {"add_to_catch_rate": 1}).tables["indices"]
    np.testing.assert_allclose(found[["log_index", "log_index_se"]], np.log([[2, 2], [8, 2]]))
    assert found["tow_correlation"].isna().all()


def test_a_stratified_total_counts_the_tows_that_caught_none(tmp_path):
    result = piscivore.run(
        study(tmp_path, f"{KEYS}\ncatchability = 0.5", catches=TOWS, areas=AREAS)
    )
    # Smelt: 30 ± 10 a hectare on 100 ha, and 3 ± 3 on 1,000 ha.
    expected = [[6000, np.hypot(1000, 3000), 600], [4000, 4000, 200]]
    found = result.tables["swept_area"][["number", "number_se", "biomass_kg"]]
    np.testing.assert_allclose(found, 2 * np.array(expected))


def test_the_swept_area_total_of_jovanovic(tmp_path):
    # Table 9's monthly catch rates of emerald shiner, and the bay's area, give 11.3 million.
    rows = [f"shiner,2009,{at},{n},0.056" for at, n in enumerate([1.73, 0.02, 7.91, 0, 1.06])]
    catches = "\n".join(["species,year,tow,number,swept_area_ha", *rows])
    result = piscivore.run(study(tmp_path, KEYS, catches=catches, areas="area_km2\n2960"))
    assert result.answer == "The area swept in 2009 gives 11.3 million shiner."


def test_a_location_with_too_few_tows_is_named(tmp_path):
    result = piscivore.run(study(tmp_path, KEYS, catches=TOWS, areas=AREAS + "reef,2"))
    assert result.tables["swept_area"]["number"].isna().all()
    assert "2020 has no tow in reef, so it gets no swept-area total" in result.warnings[0]
    result = piscivore.run(
        study(tmp_path, KEYS, catches=TOWS + "    goby,2020,reef,1,1,1,1", areas=AREAS + "reef,2")
    )
    assert result.tables["swept_area"]["number_se"].isna().all()
    assert "has one tow in reef, so it gets no swept-area standard error" in result.warnings[0]


def test_locations_that_are_pooled_are_named(tmp_path):
    result = piscivore.run(study(tmp_path, KEYS, catches=TOWS, areas="area_ha\n100"))
    assert "areas.csv: is not by location, so the swept-area totals pool" in result.warnings[0]
    assert result.tables["swept_area"]["number"][0] == pytest.approx(100 * (20 + 40 + 6 + 0) / 4)
    assert not piscivore.run(study(tmp_path, KEYS, catches=TOWS, areas=AREAS)).warnings


def test_depths_as_sounded_need_classes(tmp_path):
    catches = "year,depth_m,smelt\n2020,9.8,1\n2020,20.3,4\n2021,10.4,3\n2021,19.5,12"
    assert "the effect of year cannot be estimated" in refusal(
        study(tmp_path, KEYS, catches=catches)
    )
    found = piscivore.run(tmp_path, {"depth_class_m": 10}).tables["indices"]
    np.testing.assert_allclose(found["log_index"], np.log([2, 6]))


@pytest.mark.parametrize(
    ("catches", "areas", "message"),
    [
        (TOWS, None, "has one year, which makes no index"),
        (TOWS, "location,area_ha\nbay,1", '"lake" has no area in areas.csv'),
        (
            TOWS + "    goby,2020,bay,1,1,1,2",
            AREAS,
            "rows 2, 6, column swept_area_ha: differs within",
        ),
        ("year,smelt\n2020,1", "area_ha\n5", "needs a swept_area_ha column"),
        ("year,smelt\n2020,1\n2020,2\n2021,3", None, "is given more than once"),
    ],
)
def test_faults_are_named(tmp_path, catches, areas, message):
    assert message in refusal(study(tmp_path, KEYS, catches=catches, areas=areas))
