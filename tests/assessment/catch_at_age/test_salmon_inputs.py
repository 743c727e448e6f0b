"""Bad input is refused, or warned of, before any fit."""

import pandas as pd
import pytest

from salmon import KEYS, checked, kokanee, kokanee_tables
from support import refusal

TABLES = kokanee_tables()
HARVEST, EFFORT, AGES, WEIR = map(TABLES.get, ("harvest", "effort", "harvest_ages", "weir_ages"))


def without(table, *ages):
    """No fish of these ages."""
    return table.apply(lambda column: column * (column.name not in ages))


def warnings(folder, overrides=None):
    findings = checked(folder, overrides).findings
    assert not findings.errors
    return "\n".join(map(str, findings.warnings))


def test_sound_input_has_no_warning(tmp_path):
    assert warnings(kokanee(tmp_path)) == ""


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"harvest": HARVEST[:4]}, "harvest.csv: has 4 years of data, which is too few"),
        ({"harvest_ages": AGES[:1]}, "harvest_ages.csv: has 1 year of data, which is too few"),
        ({"weir_ages": without(WEIR, 2)}, "age 2 is never observed in mature_ages or weir_ages"),
        ({"weir_ages": None}, "age 2-3 is never observed in mature_ages or weir_ages"),
        ({"effort": EFFORT.assign(log_se=0)}, "column log_se"),
        ({"effort": EFFORT.query("year != 2010")}, "effort.csv: has no row for year 2010"),
        ({"effort": EFFORT[:-2]}, "effort.csv: has no row for year 2018-2019"),
        ({"effort": EFFORT.assign(effort=0)}, "has no effort in 2000-2019"),
        ({"effort": EFFORT.assign(effort=9)}, "row 12, column number: is 0 in a year with fishing"),
        ({"harvest": HARVEST.assign(number=9)}, "row 12, column number: is a harvest in a year"),
        ({"harvest_ages": AGES.drop(columns=2)}, "has no row for the fish aged (0 if none)"),
        ({"harvest_ages": AGES.assign(**{"5": 1})}, "not among the ages 1-4. Count older fish as"),
        ({"harvest_ages": (AGES.set_index("year") / 400).reset_index()}, "seems to hold shares"),
        ({"weir_ages": WEIR.replace({1: {0: 2}})}, "has fish of age 1 in 2000, 2002"),
        ({"numbers": "age,number\n2+,0\n"}, "age 2-4 in 2000, 2002, where the model can"),
        ({"numbers": "age,number\n2+,50\n"}, "covers several ages"),
        ({"numbers": "age,number\n2,5\n3,5\n"}, "numbers.csv: has no row for kokanee, age 4"),
        ({"numbers": "age,number\n1,5\n2,5\n3,5\n4,5\n"}, "first age"),
        ({"numbers": "age,number\n2,5\n3,5\n4,5\n5,5\n"}, "so its fish would be lost"),
        ({"recruits": TABLES["recruits"][1:]}, "recruits.csv: has no row for kokanee, year 2000"),
        ({"mortality": "age,rate\n1-3,0.3\n"}, "mortality.csv: has no row for kokanee, age 4"),
        ({"weights": TABLES["weights"][:-8]}, "has no pulse weight for age 2-3 in 2018-2019"),
        ({"weights": None}, "has no pulse weight for age 2-3 in 2002-2019"),
        ({"effort": EFFORT.assign(population="kokanie")}, 'has no row for "kokanee"'),
        ({"bounds": "parameter,lower\nage_effect:2,1\n"}, 'has no parameter "age_effect:2"'),
    ],
)
def test_a_bad_table_is_refused(tmp_path, tables, message):
    assert message in refusal(kokanee(tmp_path, TABLES, **tables))


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"years": [2006, 2008]}, "years must run forwards, for 5 to 200 years"),
        ({"effect_years": [2010, 2030]}, "effect_years must run forwards, and lie within"),
        ({"last_age": 1}, "last_age must be above first_age"),
        ({"fully_fished_age": 5}, "fully_fished_age must lie within 1-4"),
        ({"first_fished_age": 4}, "must not be above fully_fished_age"),
        ({"first_fished_age": 2}, "has fish of age 1 in"),
        ({"last_unfished_year": 2002}, "expected a year before the effort of 2002"),
        ({"fit.peels": 13}, "must leave 5 years of harvest_ages"),
        ({"fit.profiles": ["catchabilty"]}, 'Did you mean "catchability"?'),
    ],
)
def test_a_bad_setting_is_refused(tmp_path, overrides, message):
    assert message in refusal(kokanee(tmp_path, TABLES), overrides)


def test_more_parameters_than_data_are_refused(tmp_path):
    pooled = pd.DataFrame({"year": AGES["year"][:5], "1+": 100})
    folder = kokanee(tmp_path, TABLES, harvest=HARVEST[:5], harvest_ages=pooled, weir_ages=WEIR[:2])
    assert "26 harvests, efforts and shares at age are too few for 28" in refusal(folder)


def test_an_age_that_is_never_observed_gets_a_warning(tmp_path):
    folder = kokanee(tmp_path, TABLES, harvest_ages=without(AGES, 1, 4), weir_ages=without(WEIR, 4))
    assert "age 1 is never observed in the harvest" in warnings(folder)
    assert "age 4 is never observed in any sample" in warnings(folder)
    assert "age 1" not in warnings(folder, {"first_fished_age": 2})


def test_rows_outside_the_years_get_a_warning(tmp_path):
    message = "harvest.csv, row 19, column year: lies outside the years 2000-2018"
    assert message in warnings(kokanee(tmp_path, TABLES), {"years": [2000, 2018]})


def test_only_the_populations_own_rows_are_used(tmp_path):
    mixed = "population,rate_per_yr\npike,0.9\nKokanee,0.25\n"
    assert (checked(kokanee(tmp_path, TABLES, mortality=mixed)).plan.stock.background == 0.25).all()


def test_a_weight_that_never_changes_has_no_slope_to_estimate(tmp_path):
    folder = kokanee(tmp_path, TABLES, weights="age,pulse_weight_kg\n2,0.1\n3,0.3\n")
    space = checked(folder).plan.space
    assert space.named(~space.free) == ["maturity_slope:2", "maturity_slope:3"]


def test_without_effect_years_mortality_has_no_parameters(tmp_path):
    keys = KEYS.replace("effect_years = [2006, 2008]", "")
    assert "reference_age needs effect_years" in refusal(kokanee(tmp_path, TABLES, keys))
    plan = checked(kokanee(tmp_path, TABLES, keys.replace("reference_age = 2", ""))).plan
    assert not [name for name in plan.space.names if "effect" in name]
