"""Building, balancing and simulating a web from data frames."""

import io
import textwrap

import numpy as np
import pandas as pd
import pytest

import piscivore
from piscivore.foodweb import FoodWeb, balance, simulate

import support
from webs import CATCH, DIET, GROUPS, STANZAS, assert_same_tables, reservoir, run

FORCING = "driver,target,year,value\nproduction,algae,3+,1.2"
SHORT = GROUPS.replace("roach,consumer,8", "roach,consumer,2")


def frame(text):
    return pd.read_csv(io.StringIO(textwrap.dedent(text)))


def web_of(settings=(), **tables):
    texts = {"groups": GROUPS, "diet": DIET, "catch": CATCH} | tables
    return FoodWeb({name: frame(text) for name, text in texts.items()}, dict(settings))


def column(result, name):
    return result.tables["balance"].set_index("group")[name]


def refusal(function, *arguments, **options):
    with pytest.raises(piscivore.InputError) as caught:
        function(*arguments, **options)
    return str(caught.value)


def test_simulate_equals_the_study(tmp_path):
    keys = "years = [2001, 2010]\neffort.nets = 2\nvulnerability = 3"
    studied = run(tmp_path, keys, forcing=FORCING, **STANZAS)
    web = web_of({"years": 3, "vulnerability": 3}, **STANZAS)
    called = simulate(web, (2001, 2010), effort={"nets": 2}, forcing=frame(FORCING))
    assert_same_tables(called, studied)


def test_balance_equals_the_study_of_no_years(tmp_path):
    studied, called = run(tmp_path, "years = 0", **STANZAS), balance(web_of(**STANZAS))
    filled = {name: table for name, table in studied.tables.items() if len(table)}
    assert called.tables.keys() == filled.keys()
    for name, table in called.tables.items():
        pd.testing.assert_frame_equal(table, filled[name].drop(columns="scenario"))


def test_balance_leaves_out_all_that_the_web_asks_of_a_run():
    settings = {
        "years": [0, 20],
        "invasion": "forced_biomass",
        "fit": {"vulnerabilities": ["all"]},
        "policy": {"years": 5},
        "balancing": {"trust": "neither", "draws": 10},
    }
    web = web_of(
        settings,
        groups=SHORT + "    goby,consumer,1,1.5,8,,\n",
        diet=DIET + "    goby,water fleas,1\n",
        arrivals="group,year\ngoby,0",
        confidence="input,factor\nbiomass,3",
        observations="series,group,year,value\ntraps,goby,7,0",
    )
    result = balance(web)
    assert column(result, "ee")["roach"] == pytest.approx(1, abs=1e-4)
    assert "changes" in result.tables
    assert not {"biomass", "bands", "parameters"} & result.tables.keys()
    assert result.warnings == []


@pytest.mark.parametrize("options", [{"years": 5}, {"effort": {"nets": 2}}])
def test_balance_refuses_an_option_that_it_would_not_use(options):
    assert "acts only on a run through time" in refusal(balance, web_of(), **options)


def test_an_edited_table_moves_the_balance_as_its_equation_says():
    web = web_of()
    web.tables["catch"].loc[1, "landings"] = 3
    # Pike eat 1 x 3 x 0.9 of the roach, which produce 8 x 1.2.
    assert column(balance(web), "ee")["roach"] == pytest.approx((2.7 + 3) / 9.6)


def test_effort_multiplies_fishing_mortality():
    annual = simulate(web_of(), 3, effort={"nets": 2}).tables["annual"].query("group == 'roach'")
    assert np.allclose(annual["catch"] / annual["biomass"], 2 * 1 / 8)
    assert annual["biomass"].max() < 8


def test_years_are_the_arguments_then_the_webs_then_the_default():
    def last_year(settings, years=None):
        return simulate(web_of(settings), years).tables["annual"]["year"].max()

    assert [last_year({"years": 4}, 2), last_year({"years": 4}), last_year({})] == [2, 4, 50]


def test_a_list_adds_rows_to_a_table_of_the_web():
    web, more = web_of(forcing=FORCING), "driver,target,year,value\neffort,nets,2+,0"
    added = simulate(web, 4, forcing=[web.tables["forcing"], frame(more)])
    joined = simulate(web_of(forcing=FORCING + "\neffort,nets,2+,0"), 4)
    pd.testing.assert_frame_equal(added.tables["annual"], joined.tables["annual"])


def test_the_web_is_not_changed_and_its_names_come_back():
    def named():
        texts = {"groups": GROUPS, "diet": DIET, "catch": CATCH}
        tables = {name: text.replace("pike", "Hecht (Ä)") for name, text in texts.items()}
        return web_of({"balancing": {"draws": 0}}, **tables)

    web, before = named(), named()
    for result in (balance(web), simulate(web, 2, effort={"nets": 2})):
        assert result.tables["balance"]["group"].tolist() == web.tables["groups"]["group"].tolist()
    assert web.settings == before.settings
    for name, table in web.tables.items():
        pd.testing.assert_frame_equal(table, before.tables[name])


def test_an_unbalanced_web_is_warned_of_and_not_run():
    with pytest.warns(UserWarning, match="roach|not run") as issued:
        result = simulate(web_of(groups=SHORT), 5)
    assert "roach is unbalanced" in result.warnings[0]
    assert issued[0].filename == __file__
    assert result.tables["biomass"].empty


@pytest.mark.parametrize("function", [balance, simulate])
def test_a_bad_frame_gives_the_files_error(tmp_path, function):
    diet = DIET.replace("pike,roach", "pike,roch")
    reason = 'column prey: there is no group "roch". Did you mean "roach"?'
    assert reason in support.refusal(reservoir(tmp_path, diet=diet))
    message = refusal(function, web_of(diet=diet))
    assert message.startswith("data frame diet")
    assert reason in message


def test_what_is_not_a_web_is_refused():
    groups = frame(GROUPS)
    assert "web: is of type str, expected a FoodWeb" in refusal(simulate, "Lake.ewemdb")
    assert "tables: is of type DataFrame, expected a dict" in refusal(FoodWeb, groups)
    assert "diet: is missing" in refusal(balance, FoodWeb({"groups": groups}))
    assert 'Did you mean "catch"' in refusal(balance, web_of(cach=CATCH))
    assert 'Did you mean "effort"' in refusal(simulate, web_of(), efort={"nets": 2})
