"""Sums within each draw, and draws that are taken together through links and scenarios."""

import numpy as np
import pandas as pd
import pytest

import piscivore
from piscivore.app.filters import DisplayedResult, Filters
from piscivore.examples import example_folders
from piscivore.models.interface import Context
from piscivore.report.page import page_of
from piscivore.study.result import open_study, run_study
from piscivore.study.uncertainty import monte_carlo

from reservoir import demand, energetics
from support import write
from uncertain import HALVED, RECRUITS, STOCKING, busy_chain, chain, drawn, entries, numbers

LEVELS = [0.05, 0.5, 0.95]
QUANTILES = ["q05", "q50", "q95"]
TWO = entries(
    f'name = "catfish"\n{RECRUITS}times.lognormal.cv = 0.4',
    f'name = "bass"\n{STOCKING}times.lognormal.cv = 0.1',
)


@pytest.fixture(scope="module")
def record(tmp_path_factory):
    study = demand(tmp_path_factory.mktemp("two"), HALVED + TWO, "summary_years = [2032, 2034]")
    return run_study(open_study(str(study), {"draws": 64}), Context(), {}, for_filters=True)


def by_hand(record, query):
    """Each draw's sum of some rows. Each population's consumption is linear in its factor."""
    rows = record.tables["consumption"].query(query).groupby("population")["consumption_kg"].sum()
    names = {"striped bass": "bass", "blue catfish": "catfish"}
    return sum(eaten * numbers(record, names[name]) for name, eaten in rows.items())


@pytest.mark.parametrize(
    "measure, group, query, years",
    [
        ("Prey eaten by prey (kg a year)", "crayfish", "prey == 'crayfish' and year >= 2032", 3),
        (
            "Prey eaten by predator (kg a year)",
            "striped bass",
            "population == 'striped bass' and year >= 2032",
            3,
        ),
        ("Prey eaten by year (kg)", "2031", "year == 2031", 1),
    ],
)
def test_a_total_has_the_interval_of_its_sum_within_each_draw(record, measure, group, query, years):
    rows = record.tables["intervals"].query("measure == @measure and group == @group")
    base, halved = (
        by_hand(record, f"scenario == '{s}' and {query}") / years for s in ("baseline", "halved")
    )
    assert rows["minus"].notna().tolist() == [False, False, True]
    expected = [each.quantile(LEVELS) for each in (base, halved, halved - base)]
    np.testing.assert_allclose(rows[QUANTILES], expected, rtol=1e-10)


def test_the_report_lists_each_prey_and_its_figure_has_the_yearly_intervals(record):
    assert "Prey eaten by prey (tonnes a year)" in page_of(record)
    figure = record.summary.figure.data.query("series == 'halved' and x == 2033")
    expected = by_hand(record, "scenario == 'halved' and year == 2033").quantile(LEVELS) / 1000
    np.testing.assert_allclose(figure[["low", "median", "high"]].iloc[0], expected, rtol=1e-6)


def test_the_apps_filters_keep_a_band_and_give_the_chosen_years_an_interval(record):
    shown = DisplayedResult(record).apply_filters(Filters(prey="shad", first=2033), "baseline")
    chart, shad = shown.figure[0], "scenario == 'baseline' and prey == 'shad'"
    point = chart.data.query("series == 'baseline' and x == 2034")[["low", "median", "high"]]
    expected = by_hand(record, f"{shad} and year == 2034").quantile(LEVELS) / 1000
    np.testing.assert_allclose(point.iloc[0], expected, rtol=1e-10)
    low, _, high = by_hand(record, f"{shad} and year >= 2033").quantile(LEVELS) / 2000
    assert f"({low:.3g} to {high:.3g}) in baseline" in chart.caption


def failing_chain(folder):
    """In a quarter of the draws a fish cannot reach its weight, and in a quarter a diet is off."""
    write(
        folder, {"shares.csv": "value\n1\n1\n0.5\n1\n", "fish/ends.csv": "value\n1\n1.1\n90\n1.2\n"}
    )
    own = entries('table = "diet"\ncolumn = "share"\ntimes.rows.source = "shares.csv"')
    linked = entries('table = "runs"\ncolumn = "end_weight_g"\ntimes.rows.source = "ends.csv"')
    return chain(folder, HALVED + own, linked)


def rows_that_differ(folder):
    """The days of a run are drawn, and a scenario picks its rows by a drawn value."""
    change = 'table = "runs", column = "end_weight_g", where.start_weight_g.from = 1, times = 1.1'
    return energetics(
        folder,
        f"[scenarios.more]\nchanges = [{{ {change} }}]\n"
        + entries(
            'table = "runs"\ncolumn = "last_day"\nplus.uniform = { low = -20, high = 20 }',
            'table = "runs"\ncolumn = "start_weight_g"\ntimes.normal.cv = 0.05',
        ),
    )


@pytest.mark.parametrize(
    "study",
    [
        failing_chain,
        *(
            pytest.param(study, marks=pytest.mark.slow)
            for study in (busy_chain, rows_that_differ, lambda _: example_folders()["huron-forage"])
        ),
    ],
)
def test_taking_draws_together_and_mapping_links_changes_no_number(study, tmp_path, monkeypatch):
    study = study(tmp_path)
    monkeypatch.setattr(monte_carlo, "_FEWEST_BATCHES", 1)
    together = drawn(study, 4)
    # Without maps, each draw goes alone, and its links pass through the reader.
    monkeypatch.setattr("piscivore.study.uncertainty.links.LinkMap.of", lambda *_: None)
    monkeypatch.setattr(monte_carlo, "_FEWEST_BATCHES", 4)
    alone = drawn(study, 4)
    assert (together.answer, together.warnings) == (alone.answer, alone.warnings)
    assert list(together.tables) == list(alone.tables)
    for name, table in alone.tables.items():
        # Cells are stored in single precision, and the order of sums may differ.
        pd.testing.assert_frame_equal(together.tables[name], table, rtol=2e-7, obj=name)


def test_each_bad_draw_of_a_batch_is_reported_with_its_own_reason(tmp_path, monkeypatch):
    monkeypatch.setattr(monte_carlo, "_FEWEST_BATCHES", 1)
    result = piscivore.run(failing_chain(tmp_path), draws=8, workers=1)
    reasons = result.tables["failed_draws"].set_index("draw")["reason"]
    assert 2 <= len(reasons) <= 4
    assert reasons.str.contains("cannot weigh|add to 0.5").all()
    kept = result.tables["drawn_inputs"]
    assert sorted({*kept["draw"], *reasons.index}) == [*range(1, 9)]
    assert kept["value"].between(1, 1.2).all()


def test_what_a_fit_holds_fixed_gets_no_sign_and_no_sources_of_variance(tmp_path):
    rest = "[scenarios.warm]\n"
    rest += 'changes = [{ table = "temperature", column = "temperature_c", plus = 1 }]\n'
    rest += entries(
        'table = "prey_energy"\ncolumn = "energy_density_j_per_g"\n'
        'each = ["prey"]\ntimes.lognormal.cv = 0.1',
    )
    tables = drawn(energetics(tmp_path, rest), 32).tables
    differences = tables["intervals"].query("minus == 'baseline'")
    weight = differences[differences["measure"].str.contains("weight")]
    assert weight[["q05", "q95", "share_above_zero"]].to_numpy().tolist() == [[0, 0, 0]]
    assert not tables["sobol"]["measure"].str.contains("weight").any()
