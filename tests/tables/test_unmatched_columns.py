"""Mistakes that would otherwise leave an input out, or count it twice, in silence."""

import openpyxl
import pytest

import piscivore

from reservoir import DEMAND, demand, energetics
from support import refusal

TWO_FISH = "name,species,first_day,last_day,start_weight_g,p\n" + "".join(
    f"{tag},walleye_huron,1,2,400,0.3\n" for tag in (4521, 4522)
)


def warnings(folder, overrides=None):
    return "\n".join(piscivore.run(folder, overrides).warnings)


def test_a_column_that_may_be_an_input_gets_a_warning_until_it_is_ignored(tmp_path):
    populations = (
        "population,first_age,last_age,survival,notes\nstriped bass,1,3,0.1,x\nblue catfish,2,3,,\n"
    )
    demand(tmp_path, populations=populations)
    assert 'not used: "survival". If one is plus_group' in warnings(tmp_path)
    assert "not used" not in warnings(tmp_path, {"tables.populations.ignore": ["survival"]})


@pytest.mark.parametrize(
    "table",
    [
        "day,Fish ID,temp\n1,4521,10\n2,4521,10\n1,4522,20\n2,4522,20\n",
        "day,4521,4522\n1,10,20\n2,10,20\n",
    ],
)
def test_tagged_fish_keep_their_own_water(tmp_path, table):
    days = piscivore.run(energetics(tmp_path, "", "daily = true", runs=TWO_FISH, temperature=table))
    assert days.tables["daily"]["temperature_c"].tolist() == [10, 10, 20, 20]


def test_depths_are_not_averaged_unasked_but_times_of_day_are(tmp_path):
    table = "day,depth,temp\n1,0,20\n1,9,6\n2,0,20\n2,9,6\n"
    assert "column depth: tells apart" in refusal(
        energetics(tmp_path, runs=TWO_FISH, temperature=table)
    )
    energetics(
        tmp_path, "", "daily = true", runs=TWO_FISH, temperature=table.replace("depth", "hour")
    )
    assert set(piscivore.run(tmp_path).tables["daily"]["temperature_c"]) == {13}


def test_thousands_that_run_into_a_spare_column(tmp_path):
    stocking = "population,number,notes\nstriped bass,10,500\n"
    assert "seems to run on" in refusal(demand(tmp_path, stocking=stocking))


@pytest.mark.parametrize("total", ["Z", "all causes", "Total Z"])
def test_a_total_among_causes_is_refused(tmp_path, total):
    mortality = f"population,M (1/yr),{total} (1/yr)\nstriped bass,0.3,0.5\nblue catfish,0.2,0.2\n"
    if total == "Z":
        mortality = DEMAND["mortality"] + "    striped bass,Z,all,0.5\n"
    assert "seems to be the total" in refusal(demand(tmp_path, mortality=mortality))


def test_fisheries_are_known_by_name(tmp_path):
    mortality = "population,non-fishing (1/yr),F (1/yr)\nstriped bass,0.3,0.2\nblue catfish,0.2,0\n"
    tables = piscivore.run(demand(tmp_path, mortality=mortality)).tables
    caught = tables["deaths"].query("cause == 'F'")["biomass_kg"].sum()
    assert tables["annual"]["yield_kg"].sum() == pytest.approx(caught)


def test_an_error_in_a_workbook_does_not_pass_for_the_default(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Fish & lakes"
    book.active.append(["population", "first_age", "last_age", "stocking_survival"])
    book.active.append(["striped bass", 1, 3, "#REF!"])
    book.active.append(["blue catfish", 2, 3, None])
    book.save(demand(tmp_path) / "populations.csv")
    assert "row 2, column stocking_survival: is a spreadsheet error" in warnings(tmp_path)


@pytest.mark.parametrize("title", ["Prey energy (cal/g wet weight)", "Prey energy - cal g-1"])
def test_a_unit_in_a_title(tmp_path, title):
    table = f"{title}\nprey,energy density\nshad,1000\ncrayfish,1000\n"
    days = piscivore.run(energetics(tmp_path, "", "daily = true", prey_energy=table)).tables[
        "daily"
    ]
    assert days["prey_energy_j_per_g"].tolist() == pytest.approx([4184] * len(days))
