"""Four EwE models against the results of EwE's own engine, which works in 32-bit floats."""

import json
import re
from contextlib import contextmanager
from functools import cache
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

import piscivore
from piscivore.formats.ewe import convert
from piscivore.formats.ewe.database import Database
from piscivore.study.editable import write_editable
from piscivore.study.result import open_study

from support import command, shared
from webs import assert_same_tables, by_group, gap

MODELS = {
    "anchovy_bay": "Anchovy Bay Spatial.ewemdb",
    "baltic_sea": "Baltic sea model for MSP.eiixml",
    "georgia_strait": "Georgia_Strait.EwEmdb",
    "tampa_bay": "Tampa_Bay.EwEmdb",
}
RUNS = [
    *(
        f"anchovy_bay/variant_{each}"
        for each in ("behaviour", "forced_series", "forcing_mediation")
    ),
    *("anchovy_bay/variant_unforced_d2", "anchovy_bay/variant_unforced_d3", "baltic_sea/sim_s1_d3"),
    *(f"georgia_strait/sim_{each}" for each in ("s1_d1", "s1_d3", "s2_d2")),
    *(
        f"tampa_bay/variant_{each}"
        for each in ("egg_production", "stanza_accumulation", "stocking")
    ),
    "tampa_bay/sim_s1",
]
SAWING = "anchovy_bay/sim_s1_d2"
# What is asked of the balance and of a run. Rounding in EwE's stanzas uses most of the first.
STATIC, DYNAMIC = 1e-4, 1e-3


parsed = cache(convert.open_database)


def cases(names):
    """Only the smallest model is quick."""
    return [
        pytest.param(name, marks=[pytest.mark.slow] * ("anchovy" not in name)) for name in names
    ]


def model_file(name):
    return shared(f"reference/ewe/{name}/{MODELS[name]}")


def lower(cells):
    return {key.lower(): value for key, value in cells.items()}


def edited(path, changes):
    original = parsed(path)
    database = Database(original.place, lambda table: [*map(dict, original.cells(table))])
    for change in changes:
        rows, where = database.cells(change["table"]), change.get("where") or change.get("delete")
        for row in [row for row in rows if where and lower(where).items() <= row.items()]:
            row.update(lower(change["set"])) if "set" in change else rows.remove(row)
        rows += [lower(change["insert"])] if "insert" in change else []
    return database


@contextmanager
def opened(name):
    """The model file, with a variant's edits made as it is read, and the run's settings."""
    folder = shared(f"reference/ewe/{name}")
    file = folder / "changes.json"
    changes = json.loads(file.read_text()) if file.exists() else []
    chosen = {"s": 1, "d": 4 * name.endswith("forced_series")}
    chosen |= {letter: int(number) for letter, number in re.findall(r"_([sd])(\d)", name)}
    with patch.object(convert, "open_database", lambda path: edited(path, changes)):
        settings = {"ewe.scenario": chosen["s"], "ewe.dataset": chosen["d"]}
        yield model_file(folder.parent.name), settings


@cache
def run_of(name):
    with opened(name) as (path, settings):
        return piscivore.run(path, settings)


def assert_balance_matches(result, path):
    ours, theirs = result.tables["balance"], pd.read_csv(path)
    assert list(ours["group"]) == [" ".join(name.split()) for name in theirs["group"]]
    living, consumers = theirs["type"] < 2, theirs["type"] == 0
    for column, header in {"trophic_level": "TL", "biomass": "B", "ee": "EE"}.items():
        assert gap(ours[column], theirs[header], 1e-9).max() < STATIC, column
    assert gap(ours["qb"], theirs["QB"], 1e-9)[consumers].max() < STATIC
    for column, header in {"pb": "PB", "fishing_per_yr": "F", "predation_per_yr": "M2"}.items():
        assert gap(ours[column], theirs[header], 1e-9)[living].max() < STATIC, column
    # These are differences, so they are compared on the scale of their terms.
    assert gap(ours["other_per_yr"], theirs["M0"], theirs["PB"].to_numpy())[living].max() < STATIC
    assert gap(ours["omnivory"], theirs["omnivory"], 0.01).max() < STATIC


@pytest.mark.parametrize("name", cases(MODELS))
def test_balance_and_indices(name):
    with opened(f"{name}/ecopath") as (path, _):
        result = piscivore.run(path, {"ewe.scenario": 0})
    folder = shared(f"reference/ewe/{name}/ecopath")
    assert_balance_matches(result, folder / "basic_estimates.csv")
    flows, sums = (
        pd.read_csv(folder / f"{each}.csv", index_col=0)["value"]
        for each in ("network_indices", "system_statistics")
    )
    expected = {
        "throughput": sums["TotalThroughput"],
        "consumption": sums["TotalConsumption"],
        "exports": sums["TotalExports"],
        "respiration": sums["TotalRespFlow"],
        "flow_to_detritus": sums["TotalFlowDetritus"],
        "primary_production": sums["TotalNetPP"],
        "catch": sums["TotalCatch"],
        "system_omnivory": sums["OmnivIndex"],
        "ascendency": flows["AscendencyTotal"],
        "overhead": flows["OverheadTotal"],
        "capacity": flows["CapacityTotal"],
        "cycling_percent": 100 * flows["ThroughputCycledAll"] / flows["ThroughputTotal"],
        "mean_path_length": flows["ThroughputTotal"]
        / flows[["ThroughputExport", "ThroughputResp"]].sum(),
    }
    network = result.tables["network"].set_index("index")["value"]
    assert network.to_dict() == pytest.approx(expected, rel=STATIC)
    impacts = pd.read_csv(folder / "mixed_trophic_impact.csv", index_col=0).to_numpy().ravel()
    assert result.tables["impacts"]["impact"].to_numpy() == pytest.approx(impacts, abs=STATIC)
    assert result.tables["biomass"].empty


@pytest.mark.parametrize("name", cases(RUNS))
def test_runs(name):
    result, folder = run_of(name), shared(f"reference/ewe/{name}")
    floor = 0.001 * result.tables["balance"]["biomass"].to_numpy()

    def theirs(table):
        return pd.read_csv(folder / f"{table}.csv", index_col=0)

    assert result.ok
    assert gap(by_group(result), theirs("biomass_monthly"), floor).max() < DYNAMIC
    for column, least in {"catch": floor, "feeding_time": 0, "qb": 1e-6}.items():
        gaps = gap(by_group(result, "annual", column), theirs(f"{column}_annual"), least)
        # A group that has died out has no Q/B.
        assert np.nanmax(gaps) < DYNAMIC, column
        assert np.isnan(gaps).mean() < 0.05
    if (folder / "fit.csv").exists():
        expected, fit = theirs("fit"), result.tables["fit"].set_index("series")
        squares, own = fit["weighted_sum_of_squares"], expected.loc[fit.index]
        assert squares.sum() == pytest.approx(expected.loc["TOTAL", "ss_weighted"], rel=DYNAMIC)
        assert gap(squares, own["ss_weighted"], 1e-9).max() < DYNAMIC
        assert gap(fit["scale"], np.exp(own["log_q"])).max() < DYNAMIC
    if (folder / "basic_estimates.csv").exists():
        assert_balance_matches(result, folder / "basic_estimates.csv")


def test_the_run_that_saws_says_so(capsys):
    # Rounding shifts the saw's phase: in double precision the sum is 3.507, for EwE's 3.538.
    squares = run_of(SAWING).tables["fit"]["weighted_sum_of_squares"]
    assert squares.sum() == pytest.approx(3.538, rel=0.02)
    with opened(SAWING) as (path, _):
        ran = command(capsys, "run", path, "--set", "ewe.dataset=2")
    assert ran.status == 0
    assert re.search("Phytoplankton.*saws", ran.err)


@pytest.mark.parametrize(
    "name", cases([RUNS[1], RUNS[2], "baltic_sea/sim_s1_d3", RUNS[8], RUNS[9], "tampa_bay/sim_s1"])
)
def test_the_editable_study_gives_the_same_results(name, tmp_path):
    with opened(name) as (path, settings):
        write_editable(open_study(str(path), settings), tmp_path / "plain")
    plain = piscivore.run(tmp_path / "plain")
    for table, frame in run_of(name).tables.items():
        pd.testing.assert_frame_equal(plain.tables[table], frame, check_exact=True)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", cases([*RUNS[1:3], RUNS[5], RUNS[8], RUNS[9], RUNS[11]]))
def test_reading_and_simulating_from_python_gives_the_same_results(name):
    with opened(name) as (path, settings):
        web = piscivore.formats.read_web(
            path, scenario=settings["ewe.scenario"], dataset=settings["ewe.dataset"]
        )
    assert_same_tables(piscivore.foodweb.simulate(web), run_of(name))
