"""Reading another program's web from Python."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import piscivore
from piscivore.foodweb import balance, simulate
from piscivore.formats import read_web

import support
from webs import assert_same_tables, pond

SERIES = "Name,Survey,Netting\nPool code,1,1\nType,0,3\n2001,2.5,0\n2002,2,2\n"


def refusal(path, **choices):
    with pytest.raises(piscivore.InputError) as caught:
        read_web(path, **choices)
    return str(caught.value)


def test_the_web_gives_what_the_file_gives(tmp_path):
    path = pond(support.write(tmp_path, {"series.csv": SERIES}))
    assert_same_tables(simulate(read_web(path)), piscivore.run(path))
    web = read_web(str(path), scenario=np.int64(1), dataset=tmp_path / "series.csv")
    assert_same_tables(simulate(web), piscivore.run(path, {"ewe.dataset": "series.csv"}))
    assert web.settings == {"years": 2, "first_year": 2001, "ewe_shortcuts": True}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_every_reference_model_gives_what_its_file_gives():
    folder = support.shared("reference")
    ewe = [path for path in folder.glob("ewe/*/*.*") if path.suffix != ".csv"]
    paths = [*ewe, *folder.glob("rpath/*/*_model.csv")]
    assert len(paths) == 8
    for path in paths:
        assert_same_tables(simulate(read_web(path)), piscivore.run(path))


def test_the_tables_have_the_files_columns_and_may_be_edited(tmp_path, capsys):
    path = pond(tmp_path)
    web = read_web(path)
    assert support.command(capsys, "new", path, tmp_path / "plain").status == 0
    files = {file.stem: pd.read_csv(file) for file in (tmp_path / "plain").glob("*.csv")}
    assert web.tables.keys() == files.keys()
    for name, table in web.tables.items():
        assert list(table) == list(files[name]), name
    web.tables["catch"].loc[0, ["landings", "discards"]] = 1.0, 0.25
    assert balance(web).tables["balance"]["ee"][0] == pytest.approx(1.25 / 2)


def test_the_conversions_warnings_are_issued_at_the_callers_line(tmp_path):
    path = pond(tmp_path, EcosimTimeSeriesDataset=("DatasetID,DatasetName", "1,Surveys"))
    with pytest.warns(UserWarning, match=r"pond.eiixml, dataset: is not set.*Surveys") as issued:
        read_web(path)
    assert [each.filename for each in issued] == [__file__]


def test_refusals(tmp_path):
    path = pond(support.write(tmp_path, {"series.csv": SERIES, "Pond_model.csv": "a,b\n1,2"}))
    assert "pond.eiixml, scenario: is 2. The file has 1 (Plain)" in refusal(path, scenario=2)
    assert 'read_web, scenario: is "Plain", expected a position' in refusal(path, scenario="Plain")
    assert "is not a file" in refusal(tmp_path / "lake.ewemdb")
    assert "expected a file's path" in refusal(pd.DataFrame())
    assert "is given as dataset" in refusal(tmp_path / "series.csv")
    assert "dataset: applies only to an EwE" in refusal(tmp_path / "Pond_model.csv", dataset=1)
    assert refusal(tmp_path / "Pond_model.csv") == support.refusal(tmp_path / "Pond_model.csv")


def test_reading_a_web_loads_no_compiler(tmp_path):
    code = (
        "import sys, piscivore; piscivore.formats.read_web(sys.argv[1]); "
        "assert not {'numba', 'jax'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, pond(tmp_path)], check=True)
