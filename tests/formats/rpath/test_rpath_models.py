"""Rpath's four models against Rpath's results. Its equations differ a little from EwE's."""

import shutil

import numpy as np
import pandas as pd
import pytest

import piscivore

from support import command, refusal, shared
from webs import assert_same_tables, by_group, gap

FLEETS = {"AB": "trawlers", "REco": "Trawlers"} | dict.fromkeys(
    ("EBS", "GOA"), "Fishery/Subsistence"
)
COLUMNS = {each: each for each in ("trophic_level", "biomass", "pb", "qb", "ee")}


@pytest.mark.filterwarnings("ignore:.*dynamics will differ")
@pytest.mark.parametrize(
    "name", ["AB", "REco", *(pytest.param(big, marks=pytest.mark.slow) for big in ("EBS", "GOA"))]
)
def test_balance_and_doubled_effort(name, tmp_path, capsys):
    folder, settings = shared(f"reference/rpath/{name}"), {f"effort.{FLEETS[name]}": 2}
    result = piscivore.run(folder / f"{name}_model.csv", settings)
    # About three times what separates EwE's own engine from Rpath on these models.
    static, largest, median = (2e-3, 0.35, 0.01) if name == "REco" else (1e-5, 0.003, 0.0002)
    theirs = pd.read_csv(folder / "expected/balance.csv").query("type < 3")
    for column, header in (COLUMNS | {"predation_per_yr": "m2", "other_per_yr": "m0"}).items():
        ours = result.tables["balance"][column].fillna(0)
        assert gap(ours, theirs[header].fillna(0), 1e-9).max() < static, column
    expected = pd.read_csv(folder / "expected/effort2_rk4_biomass.csv", index_col=0)[1:]
    gaps = gap(by_group(result)[11::12], expected)
    assert gaps.max() < largest
    assert np.median(gaps) < median
    assert ["dynamics will differ" in each for each in result.warnings] == [True] * (name == "REco")

    web = piscivore.formats.read_web(folder / f"{name}_model.csv")
    assert_same_tables(piscivore.foodweb.simulate(web, effort={FLEETS[name]: 2}), result)

    assert command(capsys, "new", folder / f"{name}_model.csv", tmp_path / "plain").status == 0
    assert by_group(piscivore.run(tmp_path / "plain", settings)).equals(by_group(result))


@pytest.mark.parametrize(
    ("file", "edit", "message"),
    [
        ("model", lambda text: text[:700], "Is it cut short?"),
        ("model", lambda text: text.replace("0.0609", "few"), 'row 3, column Biomass: is "few"'),
        (
            "model",
            lambda text: text.replace('"cod",0', '"cod",3'),
            "then detritus (2), then fleets",
        ),
        ("model", lambda text: "a,b\n1,2\n", "is not an Rpath model"),
        ("diet", lambda text: text[: text.index('"benthos",0.1')], "has 7 rows and 11 columns"),
        ("diet", lambda text: text.replace("0.84", "0.14"), "shares for cod add to 0.3"),
        ("diet", lambda text: "", "is empty"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, file, edit, message):
    for each in shared("reference/rpath/AB").glob("*.csv"):
        shutil.copyfile(each, tmp_path / each.name)
    path = tmp_path / f"AB_{file}.csv"
    path.write_text(edit(path.read_text()))
    assert message in refusal(tmp_path / "AB_model.csv")
