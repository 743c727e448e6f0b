"""A food-web report, drawn in a browser."""

import pytest

from webs import CATCH, DIET, GROUPS, run

ODD = "<b>pike</b>"


@pytest.mark.slow
def test_every_figure_is_drawn_with_names_as_typed(tmp_path, browser):
    tables = {"groups": GROUPS, "diet": DIET, "catch": CATCH}
    tables["observations"] = "series,group,year,value\nsurvey,pike,2,0.9\nsurvey,pike,5,0.7\n"
    tables = {name: text.replace("pike", ODD) for name, text in tables.items()}
    run(tmp_path, "years = 10\neffort.anglers = 2", **tables).save(tmp_path / "out")
    page, errors = browser.new_page(), []
    page.on("pageerror", errors.append)
    page.goto((tmp_path / "out/report.html").as_uri())
    page.wait_for_selector("body[data-drawn]")

    def figure(title):
        return page.locator("figure", has_text=title)

    assert errors == []
    labels = figure("Who eats whom").locator(".textpoint").all_text_contents()
    assert labels == [ODD, "roach", "water fleas", "algae", "mud"]
    assert figure("Who affects whom").locator(".xtick text").count() == 7
    assert figure("What each group dies of").locator(".ytick").count() == 4
    assert figure("Biomass over time").locator(".plot").count() == 5
    assert figure("Biomass over time").locator(".point").count() == 2
    assert figure("Catch over time").locator(".plot").count() == 2
    page.close()
