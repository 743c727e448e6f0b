"""The other study files of huron-forage."""

import tomllib

import pytest

import piscivore
from piscivore.examples import example_folders

FOLDER = example_folders()["huron-forage"]


@pytest.fixture(scope="module")
def change():
    """Each population's consumption over the baseline's, less 1, by scenario."""
    summary = piscivore.run(FOLDER / "energy_density.toml").tables["summary"]
    eaten = summary.pivot(index="population", columns="scenario", values="consumption_kg")
    eaten = eaten.groupby(eaten.index.str.replace("walleye.*", "walleye", regex=True)).sum()
    return eaten.div(eaten["baseline"], axis=0) - 1


def test_the_sensitivities_start_from_the_main_study():
    main, other = (
        tomllib.loads((FOLDER / name).read_text("utf-8"))
        for name in ("study.toml", "energy_density.toml")
    )
    for key in ("years", "summary_years", "fisheries", "tables"):
        assert other[key] == main[key]


def test_basin_wide_values_change_only_lake_trout_and_by_little(change):
    trout = change.index.str.startswith("lake_trout")
    assert (change["basin_wide_values"][~trout] == 0).all()
    assert change["basin_wide_values"][trout].abs().between(0.001, 0.05).all()


def test_the_notes_state_the_change_for_chinook_which_is_not_the_published_one(change):
    less = -change["literature_values"]["chinook"]
    assert f"where it gives {less:.0%} less" in (FOLDER / "energy_density.toml").read_text("utf-8")


def test_every_historical_fishery_returns_the_yield():
    annual = piscivore.run(FOLDER / "historical.toml").tables["annual"]
    assert annual["yield_kg"].tolist() == pytest.approx([1.8e6] * 3 * 29)
    assert (annual.groupby("scenario")["biomass_kg"].std() < 1).all()
