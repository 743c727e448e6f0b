"""What was released keeps working. Add to the files beside this one, and never edit or remove any.

Each folder of format-1 is a study as a user saved it. results.json has the columns that it gave,
and the size of one of them. column_sums.csv has sums of every column of numbers, as the release
gave them. These may change only when a wrong result is corrected.
"""

import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import piscivore
from piscivore.analyses.registry import ANALYSES, analysis_named
from piscivore.study.config import FORMAT, StudyConfig

import write_public_names
from pins import column_sums
from support import command, refusal

FROZEN = Path(__file__).parent / "format-1"
RESULTS = json.loads((FROZEN / "results.json").read_text("utf-8"))
SUMS = pd.read_csv(FROZEN / "column_sums.csv", index_col=[0, 1, 2])


def test_no_public_name_is_gone():
    assert write_public_names.released() - write_public_names.offered() == set()


def test_no_name_is_public_by_accident():
    advice = "These will be kept for ever. If that is meant, run scripts/write_public_names.py"
    assert write_public_names.offered() - write_public_names.released() == set(), advice


def test_every_analysis_has_a_frozen_study():
    assert set(RESULTS) == set(ANALYSES) == set(SUMS.index.unique("analysis"))


@pytest.mark.parametrize("name", RESULTS)
def test_a_frozen_study_still_reads(capsys, name):
    assert command(capsys, "check", FROZEN / name).status == 0


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(n, marks=[pytest.mark.slow] * analysis_named(n).model.stochastic)
        for n in RESULTS
    ],
)
def test_a_frozen_study_gives_what_it_gave(name):
    result, then = piscivore.run(FROZEN / name, workers=1), RESULTS[name]
    assert result.ok
    for table, columns in then["tables"].items():
        assert set(columns.split()) <= set(result.tables[table])
    # Processors differ in where a search stops.
    size = result.tables[then["table"]][then["column"]].abs().sum()
    assert size == pytest.approx(then["size"], rel=1e-3)

    tables = dict(result.tables)
    if "intervals" in tables:
        # The released rows come first. Totals by prey, predator and year follow them.
        tables["intervals"] = tables["intervals"][
            : SUMS.loc[(name, "intervals", "estimate"), "cells"]
        ]
    now, fitted = column_sums(tables), analysis_named(name).model.stochastic
    for (table, column), (cells, size, ranked_sum) in SUMS.loc[name].iterrows():
        # An error or an interval also rests on the curvature where the search stopped.
        spread = re.search(r"(^|_)(se|sd|q\d+|p_value)$", column)
        allowed = (5e-2 if spread else 1e-3) if fitted else 1e-7
        expected = pytest.approx([size, ranked_sum], abs=allowed * size + 1e-9)
        assert now.loc[table, column].tolist()[1:] == expected, (table, column)
        assert now.loc[table, column]["cells"] == cells, (table, column)


def test_frozen_results_are_still_known_as_ours(capsys):
    shutil.copytree(FROZEN / "energetics" / "results", "out")
    Path("out", "mine.txt").write_text("kept")
    assert command(capsys, "run", FROZEN / "energetics", "--out", "out").status == 0
    assert Path("out", "mine.txt").read_text() == "kept"


def test_a_newer_format_is_refused_before_its_keys_are_judged(tmp_path):
    (tmp_path / "study.toml").write_text(f'format = {FORMAT + 1}\nanalysis = "new"\ncolour = 1\n')
    message = refusal(tmp_path)
    assert f"is {FORMAT + 1}, and this version of piscivore reads format {FORMAT}" in message
    assert "Upgrade piscivore" in message
    assert "colour" not in message


@pytest.mark.parametrize("name", ANALYSES)
def test_no_key_of_every_study_hides_a_setting(name):
    assert (
        not StudyConfig.model_fields.keys()
        & analysis_named(name).model.settings.model_fields.keys()
    )
