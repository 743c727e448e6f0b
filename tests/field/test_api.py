"""The public functions on data frames, with a pond whose answers can be worked out by hand."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import piscivore
from piscivore import field
from piscivore.demand.forage.model import MODEL as DEMAND
from piscivore.energetics.runs.model import MODEL as ENERGETICS
from piscivore.models.calling import call_model

from support import refusal, study

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

STOMACHS = pd.DataFrame(
    [
        (f"{population}{age}{month}{fish}", population, age, month, *item)
        for population, insects_g in (("North Bass", 10), ("South Bass", 30))
        for age in (1, 2)
        for month in (6, 7)
        # A perch of 100 mm weighs 10 g.
        for fish, item in enumerate([("perch", 100, None), ("mayfly", None, insects_g)])
    ],
    columns=["fish", "population", "age", "month", "prey", "prey_length_mm", "prey_weight_g"],
)
PREY = pd.DataFrame({"prey": ["perch"], "weight_a": 1e-5, "weight_b": 3.0})
SURVEYS = pd.DataFrame(
    [
        (population, year, region)
        for population in ("North Bass", "South Bass")
        for year in (2023, 2024)
        for region in ("inlet", "dam")
    ],
    columns=["population", "year", "region"],
)
AGED_FISH = SURVEYS.merge(
    pd.DataFrame(
        {
            "age": [1, 1, 2, 2, 3, 3],
            "length_mm": [110, 160, 180, 210, 260, 280],
            "weight_g": [20, 60, 80, 120, 240, 280],
        }
    ),
    how="cross",
)
LENGTHS = SURVEYS.merge(
    pd.DataFrame({"length_mm": [125, 175, 225, 275], "number": [60, 20, 10, 10]}), how="cross"
)
CATCHES = pd.DataFrame(
    {
        "species": "Rainbow Smelt",
        "year": [2023] * 4 + [2024] * 4,
        "location": ["bay", "bay", "open", "open"] * 2,
        "tow": [1, 2] * 4,
        "number": [20, 80, 5, 20, 10, 40, 4, 9],
        "swept_area_ha": 0.5,
    }
)
AREAS = pd.DataFrame({"location": ["bay", "open"], "area_ha": [100, 1000]})

# By analysis: its function, tables and settings.
CALLS = {
    "diet": (
        field.diet_composition,
        {"stomachs": STOMACHS, "prey": PREY},
        {"age_groups": [1, 2], "minimum_stomachs": 2, "resamples": 100},
    ),
    "size_at_age": (
        field.size_at_age,
        {"aged_fish": AGED_FISH, "lengths": LENGTHS},
        {"bin_mm": 50},
    ),
    "abundance": (
        field.abundance_index,
        {"catches": CATCHES, "areas": AREAS},
        {"catchability": 0.5},
    ),
}


def call(analysis, **changes):
    function, tables, settings = CALLS[analysis]
    return function(**tables | settings | changes).tables


def as_study(folder, analysis, **changes):
    _, tables, settings = CALLS[analysis]
    keys = [f'analysis = "{analysis}"', *(f"{key} = {value}" for key, value in settings.items())]
    texts = {name: frame.to_csv(index=False) for name, frame in (tables | changes).items()}
    return study(folder, "\n".join(keys), **texts)


@pytest.fixture(scope="module")
def results():
    return {analysis: call(analysis) for analysis in CALLS}


@pytest.mark.parametrize("analysis", CALLS)
def test_a_function_gives_what_its_study_gives_and_changes_no_frame(tmp_path, analysis):
    frames = {name: frame.copy() for name, frame in CALLS[analysis][1].items()}
    tables, expected = call(analysis, **frames), piscivore.run(as_study(tmp_path, analysis)).tables
    assert list(tables) == list(expected)
    for name, table in tables.items():
        pd.testing.assert_frame_equal(table, expected[name].drop(columns="scenario"))
    for name, frame in frames.items():
        pd.testing.assert_frame_equal(frame, CALLS[analysis][1][name])


@pytest.mark.parametrize(
    ("analysis", "table", "column"),
    [
        ("diet", "stomachs", "prey_length_mm"),
        ("size_at_age", "aged_fish", "weight_g"),
        ("abundance", "catches", "number"),
    ],
)
def test_a_bad_frame_is_refused_as_its_file_is(tmp_path, analysis, table, column):
    bad = CALLS[analysis][1][table].copy()
    bad.loc[0, column] = -5
    with pytest.raises(piscivore.InputError) as caught:
        call(analysis, **{table: bad})
    place, fault = str(caught.value).split(": ", 1)
    assert place.startswith(f"data frame {table}, row 2")
    assert fault.startswith("is -5")
    assert refusal(as_study(tmp_path, analysis, **{table: bad})).endswith(f"{column}: {fault}")


@pytest.mark.parametrize(
    ("analysis", "table", "labels"),
    [
        ("diet", "diet", ["population"]),
        ("diet", "mean_diet", ["population"]),
        ("diet", "samples", ["population"]),
        ("size_at_age", "regional", ["population", "year", "region", "age"]),
        ("size_at_age", "size_at_age", ["population", "year", "age"]),
        ("size_at_age", "weights", ["population", "age"]),
        ("abundance", "indices", ["species", "year"]),
        ("abundance", "swept_area", ["species", "year"]),
    ],
)
def test_labels_come_back(results, analysis, table, labels):
    given, *_ = CALLS[analysis][1].values()
    result = results[analysis][table]
    assert set(result[labels].itertuples(False)) == set(given[labels].itertuples(False))


def test_a_label_that_is_not_read_gets_a_warning():
    with pytest.warns(UserWarning, match='these columns are not used: "lake"'):
        call("diet", stomachs=STOMACHS.assign(lake="Long"))


def test_heavier_prey_take_a_larger_share(results):
    heavier = call("diet", prey=PREY.assign(weight_a=3e-5))
    for tables, perch_g in ((results["diet"], 10), (heavier, 30)):
        shares = tables["mean_diet"].query("prey == 'perch' and age == '1'")["share"]
        assert shares.tolist() == pytest.approx(perch_g / (perch_g + np.array([10, 30])))


def test_more_small_fish_lower_the_mean_of_their_age(results):
    more = call("size_at_age", lengths=LENGTHS.replace({"number": {60: 190}}))
    # Age 1 is all of the first bin, and half of the second bin's 20 fish.
    for tables, small in ((results["size_at_age"], 60), (more, 190)):
        lengths = tables["size_at_age"].query("age == 1")["length_mm"]
        np.testing.assert_allclose(lengths, (small * 110 + 10 * 160) / (small + 10))


def test_twice_the_catch_doubles_a_year(results):
    doubled = CATCHES.assign(number=CATCHES["number"] * np.where(CATCHES["year"] == 2024, 2, 1))
    before, after = results["abundance"], call("abundance", catches=doubled)
    rise = after["indices"]["log_index"] - before["indices"]["log_index"]
    assert rise.tolist() == pytest.approx([0, np.log(2)])
    # Mean catches on half a hectare, of which half are caught.
    totals = 4 * (100 * np.array([50, 25]) + 1000 * np.array([12.5, 6.5]))
    np.testing.assert_allclose(before["swept_area"]["number"], totals)
    np.testing.assert_allclose(after["swept_area"]["number"], totals * [1, 2])


def eaten_by_one_fish(diet):
    runs = {"population": "South Bass", "species": "walleye_huron", "age": [3], "p": 0.4}
    runs |= {"first_day": 152, "last_day": 212, "start_weight_g": 260}
    result = call_model(
        ENERGETICS,
        "energetics",
        runs=pd.DataFrame(runs),
        temperature=pd.DataFrame({"temperature_c": [18]}),
        prey_energy=pd.DataFrame({"prey": ["perch", "mayfly"], "energy_density_j_per_g": 4500}),
        diet=diet,
    )
    return result.tables["consumption_by_prey"].set_index("prey")["consumption_g"]


@pytest.mark.parametrize("table", ["mean_diet", "diet"])
def test_a_diet_serves_the_energetics_model(results, table):
    eaten = eaten_by_one_fish(results["diet"][table])
    assert (eaten / eaten.sum()).to_dict() == pytest.approx({"perch": 0.25, "mayfly": 0.75})


def test_a_diet_and_weights_serve_the_demand_model(results):
    populations = pd.DataFrame({"population": ["North Bass", "South Bass"]})
    result = call_model(
        DEMAND,
        "demand",
        years=[2025, 2025],
        populations=populations.assign(first_age=1, last_age=3),
        mortality=populations.assign(rate_per_yr=2),
        recruits=populations.assign(number=1000),
        conversion_efficiency=populations.assign(conversion_efficiency=0.2),
        weights=results["size_at_age"]["weights"],
        diet=results["diet"]["mean_diet"],
    )
    start, end = np.array([(60 * 20 + 10 * 60) / 70, (80 + 120) / 2]) / 1000
    growth = np.log(end / start)
    production = 1000 * start * growth * np.expm1(growth - 2) / (growth - 2)
    perch = result.tables["consumption"].query("age == 1 and prey == 'perch'")
    np.testing.assert_allclose(perch["consumption_kg"], production / 0.2 * np.array([0.5, 0.25]))


@pytest.mark.slow
def test_importing_loads_no_compiler():
    code = "import sys, piscivore.field; sys.exit(bool({'jax', 'numba'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
