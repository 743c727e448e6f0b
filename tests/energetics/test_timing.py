import numpy as np
import pandas as pd
import pytest

import piscivore

from support import study

KEYS = 'format = 1\nanalysis = "energetics"\ntiming = true\ndaily = true\n'
HEADER = "species,age,first_day,last_day,start_weight_g,ration_g_per_d\n"


def timing(folder, *runs, header=HEADER):
    tables = {
        "runs": header + "".join(f"walleye_huron,{each}\n" for each in runs),
        "temperature": "temperature_c\n10\n",
        "diet": "shad\n1\n",
        "prey_energy": "shad\n5000\n",
    }
    return piscivore.run(study(folder, KEYS, **tables)).tables["timing"].drop(columns="scenario")


def test_periods_add_up_and_fish_of_one_period_are_averaged(tmp_path):
    found = timing(tmp_path, "2,1,100,500,2", "2,1,100,500,4", "2,101,200,500,6", "3,366,375,900,5")
    assert found.columns.tolist() == ["age", "days", "consumption_g", "mean_day"]
    expected = [[2, 200, 900, (300 * 50.5 + 600 * 150.5) / 900], [3, 10, 50, 5.5]]
    np.testing.assert_allclose(found.astype(float), expected)


def test_dates_give_each_year_its_row(tmp_path):
    found = timing(tmp_path, "2,2020-12-22,2021-01-05,500,2").set_index("year")
    assert found.loc[2020].tolist() == pytest.approx([2, 10, 20, 361.5])
    assert found.loc[2021].tolist() == pytest.approx([2, 5, 10, 3])


def test_a_failed_run_leaves_its_age_empty(tmp_path):
    runs = ("2,1,10,500,9000", "2,11,100,500,550", "3,1,100,900,950")
    found = timing(tmp_path, *runs, header=HEADER.replace("ration_g_per_d", "end_weight_g"))
    assert pd.isna(found["mean_day"]).tolist() == [True, False]
    assert pd.isna(found["consumption_g"]).tolist() == [True, False]
