"""Draws on a reservoir, whose consumption is linear in its recruits and its stocking."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import piscivore
from piscivore.report.page import page_of
from piscivore.study.uncertainty import monte_carlo

from reservoir import demand, energetics
from support import command, refusal, write
from uncertain import (
    EATEN,
    HALVED,
    MORTALITY,
    RECRUITS,
    STOCKING,
    busy_chain,
    chain,
    drawn,
    eaten,
    entries,
    numbers,
)

COUNT, Z = 600, stats.norm.ppf([0.05, 0.5, 0.95])
QUANTILES = ["q05", "q50", "q95"]
LINEAR = entries(
    f'name = "catfish"\n{RECRUITS}plus = {{ normal = {{ sd = 400 }} }}',
    f'name = "bass"\n{STOCKING}times = {{ normal = {{ cv = 0.05 }} }}',
)


@pytest.fixture(scope="module")
def linear(tmp_path_factory):
    return drawn(demand(tmp_path_factory.mktemp("linear"), HALVED + LINEAR), COUNT)


@pytest.fixture(scope="module")
def parts(linear):
    """What the bass and the catfish eat, and the standard deviation of each."""
    means = linear.tables["summary"].query("scenario == 'baseline'")["consumption_kg"].to_numpy()
    return means, means * [0.05, 400 / 2000]


@pytest.mark.slow
def test_each_draw_is_the_linear_function_of_its_inputs(linear, parts):
    (bass, catfish), _ = parts
    expected = bass * numbers(linear, "bass") + catfish * (1 + numbers(linear, "catfish") / 2000)
    np.testing.assert_allclose(eaten(linear), expected, rtol=1e-12)


@pytest.mark.slow
def test_intervals_of_totals_and_differences_match_their_closed_forms(linear, parts):
    (bass, catfish), (bass_sd, catfish_sd) = parts
    rows = linear.tables["intervals"].query(f"measure == {EATEN!r}")
    expected = [
        ("baseline", "", bass + catfish, np.hypot(bass_sd, catfish_sd)),
        ("halved", "", bass / 2 + catfish, np.hypot(bass_sd / 2, catfish_sd)),
        ("halved", "baseline", -bass / 2, bass_sd / 2),  # the catfish cancel
    ]
    for row, (scenario, minus, mean, sd) in zip(
        rows.fillna({"minus": ""}).itertuples(), expected, strict=True
    ):
        assert (row.scenario, row.minus, row.estimate) == (scenario, minus, pytest.approx(mean))
        # The 5% point of 600 draws has a standard error of 0.086 sd.
        np.testing.assert_allclose([row.q05, row.q50, row.q95], mean + Z * sd, atol=0.26 * sd)


@pytest.mark.slow
def test_sobol_indices_match_their_closed_forms(linear, parts):
    shares = parts[1] ** 2 / (parts[1] ** 2).sum()
    assert 0.2 < shares[0] < 0.8
    rows = linear.tables["sobol"].query(f"measure == {EATEN!r}")
    total = rows.query("scenario == 'baseline'").set_index("input").loc[["bass", "catfish"]]
    for order in ("first_order", "total_order"):
        np.testing.assert_allclose(total[order], shares, atol=0.04)
    difference = rows.query("minus == 'baseline'").set_index("input")["total_order"]
    assert difference.to_dict() == pytest.approx({"bass": 1, "catfish": 0}, abs=0.02)


@pytest.mark.slow
def test_cells_keep_their_estimate_and_gain_the_quantiles_of_their_draws(linear, tmp_path):
    table, plain = linear.tables["consumption"], piscivore.run(demand(tmp_path, HALVED + LINEAR))
    pd.testing.assert_frame_equal(table.drop(columns=QUANTILES), plain.tables["consumption"])
    bass = table[table["population"] == "striped bass"]
    factors = numbers(linear, "bass").quantile([0.05, 0.5, 0.95])
    # Draws are stored in single precision.
    np.testing.assert_allclose(bass[QUANTILES], np.outer(bass["consumption_kg"], factors), 1e-6)
    assert {"number_q05", "yield_kg_q95"} <= {*linear.tables["cohorts"]}
    assert "survival_q05" not in linear.tables["cohorts"]


@pytest.mark.slow
def test_the_report_gives_intervals_bands_and_what_to_measure(linear):
    summary = linear._record.summary
    assert "In 90% of 600 draws" in linear.answer
    assert "halved minus baseline" in {*summary.headline.data["Scenario"]}
    assert (summary.figure.data.eval("low < median < high")).all()
    assert "What to measure next" in page_of(linear._record)
    assert {each.verdict for each in linear._record.extended.checks} == {"pass"}


def test_a_draw_equals_the_scenario_that_makes_its_changes(tmp_path):
    result = drawn(busy_chain(tmp_path / "drawn"), 3)
    inputs = result.tables["drawn_inputs"].query("draw == 3").set_index("input")["value"]
    diet = "population,age,shad,crayfish\nstriped bass,2+,1,0\n"
    for name, age, words in (("striped bass", 1, " age 1"), ("blue catfish", "all", "")):
        shad, crayfish = (inputs[f"D: {name}{words} {prey}"] for prey in ("shad", "crayfish"))
        diet += f"{name},{age},{shad},{crayfish}\n"
    cells = 'table = "mortality", column = "rate_per_yr"'
    water = 'table = "temperature", column = "temperature_c"'
    rest = f"""
        [scenarios.same]
        changes = [
          {{ {cells}, where.population = "striped bass", times = {inputs["M: striped bass"]} }},
          {{ {cells}, where.population = "blue catfish", times = {inputs["M: blue catfish"]} }},
          {{ table = "recruits", column = "number", times = {inputs["R"]} }},
          {{ table = "stocking", column = "number", times = 0.5 }},
          {{ table = "diet", to = "drawn.csv" }},
          {{ study = "fish", table = "diet", to = "drawn.csv" }},
          {{ study = "fish", {water}, plus = {inputs["T"]} }},
          {{ study = "fish", setting = "species.walleye_huron.RA", times = {inputs["RA"]} }},
        ]
    """
    same = piscivore.run(write(chain(tmp_path / "same", rest), {"drawn.csv": diet}))
    expected = same.tables["summary"].query("scenario == 'same'")["consumption_kg"].sum()
    assert eaten(result, "halved")[3] == pytest.approx(expected, rel=1e-10)


@pytest.mark.slow
def test_a_draw_does_not_depend_on_other_inputs_or_on_the_number_of_draws(linear, tmp_path):
    alone = entries(f'name = "bass"\n{STOCKING}times = {{ normal = {{ cv = 0.05 }} }}')
    study = demand(tmp_path, alone)
    assert numbers(drawn(study, 5), "bass").equals(numbers(linear, "bass")[:5])
    other = piscivore.run(study, {"seed": 2}, draws=5, workers=1)
    assert not np.isin(numbers(other, "bass"), numbers(linear, "bass")).any()


def test_each_draws_years_apart_even_where_one_row_covers_them(tmp_path):
    rest = 'where.year = { from = 2031, to = 2032 }\neach = ["year"]\ntimes.lognormal.cv = 0.3'
    result = drawn(demand(tmp_path, entries(f'name = "S"\n{STOCKING}{rest}')), 20)
    annual = result.tables["annual"].query("population == 'striped bass'").set_index("year")
    expected = [10_000 * numbers(result, f"S: year {year}").median() for year in (2031, 2032)]
    assert expected[0] != expected[1]
    np.testing.assert_allclose(annual["stocked_recruits_q50"], [1e4, *expected, 1e4, 1e4], 1e-6)


def test_inputs_from_one_posterior_take_the_same_row_and_use_every_row(tmp_path):
    rows = "".join(f"{n},stocked,{n}000\n{n},wild,{n}00\n" for n in range(1, 7))
    write(tmp_path, {"posterior.csv": f"draw,parameter,value\n{rows}"})
    law = 'to.rows = {{ source = "posterior.csv", where = {{ parameter = "{}" }} }}'
    rest = entries(
        f'name = "S"\n{STOCKING}{law.format("stocked")}',
        f'name = "W"\n{RECRUITS}{law.format("wild")}',
    )
    result = drawn(demand(tmp_path, rest), 12)
    assert sorted(numbers(result, "W")) == sorted([100, 200, 300, 400, 500, 600] * 2)
    assert (numbers(result, "S") == 10 * numbers(result, "W")).all()
    assert {*drawn(tmp_path, 18).tables["sobol"]["input"]} == {"S and W"}


def test_a_bootstrap_of_weights_gives_each_its_fit(tmp_path):
    write(tmp_path, {"boot.csv": "end weight (kg)\n0.6\n0.65\n0.7\n"})
    law = 'to.rows = { source = "boot.csv", column = "end weight (kg)" }'
    result = drawn(
        energetics(tmp_path, entries(f'table = "runs"\ncolumn = "end_weight_g"\n{law}')), 3
    )
    run = result.tables["runs"].iloc[0]
    assert run["final_weight_g_q05"] == pytest.approx(605, rel=1e-6)
    assert run["p_q05"] < run["p_q50"] == pytest.approx(run["p"], rel=1e-6)


def test_a_distribution_is_cut_off_at_the_limits_and_the_cut_is_reported(tmp_path):
    rest = entries(f'name = "R"\n{RECRUITS}to = {{ normal = {{ sd = 2000 }} }}')
    result = drawn(demand(tmp_path, rest), 200)
    found = numbers(result, "R")
    assert stats.kstest(found, stats.truncnorm(-1, np.inf, 2000, 2000).cdf).pvalue > 0.05
    assert any("Limits cut off part of R (16%)" in each for each in result.warnings)


def test_failed_draws_are_counted_explained_and_left_out(tmp_path, capsys):
    write(tmp_path, {"boot.csv": "value (g)\n600\n620\n640\n90000\n"})
    rest = entries('table = "runs"\ncolumn = "end_weight_g"\nto.rows.source = "boot.csv"')
    ran = command(
        capsys, "run", energetics(tmp_path, rest), "--draws", 8, "--workers", 1, "--out", "o"
    )
    assert ran.status == 1
    assert "6 of 8 draws finished" in ran.err
    failed = pd.read_csv("o/failed_draws.csv")
    assert len(failed) == 2
    assert failed["reason"].str.contains("runs.csv, row 2: the fish cannot weigh 90,000 g").all()
    assert pd.read_csv("o/runs.csv")["final_weight_g_q95"].item() == pytest.approx(640)


def test_when_every_draw_fails_the_estimate_stands_and_the_run_fails(tmp_path):
    law = "to.uniform = { low = 9e4, high = 1e5 }"
    result = drawn(
        energetics(tmp_path, entries(f'table = "runs"\ncolumn = "end_weight_g"\n{law}')), 3
    )
    assert not result.ok
    assert len(result.tables["failed_draws"]) == 3
    assert result.tables["runs"]["final_weight_g"].item() == pytest.approx(650)


def test_an_interrupted_run_goes_on_where_it_stopped(tmp_path, monkeypatch, caplog):
    study, worked, work = demand(tmp_path, LINEAR), [], monte_carlo.Job.__call__
    whole = drawn(study, 32)

    def counted(job, draws):
        if len(worked) == 10:
            worked.append(None)
            raise KeyboardInterrupt
        worked.extend(draws)
        return work(job, draws)

    monkeypatch.setattr(monte_carlo.Job, "__call__", counted)
    with pytest.raises(KeyboardInterrupt):
        drawn(study, 32)
    caplog.set_level("INFO", "piscivore")
    again = drawn(study, 32)
    assert worked == [*range(10), None, *range(10, 32)]
    assert "finished 10 of 32 draws" in caplog.text
    pd.testing.assert_frame_equal(again.tables["consumption"], whole.tables["consumption"])


def test_draws_of_a_study_that_has_since_changed_are_not_used(tmp_path, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(monte_carlo, "_quantiles", lambda *_: 1 / 0)
        drawn(demand(tmp_path, LINEAR), 4)
    result = drawn(demand(tmp_path, LINEAR.replace("0.05", "0.0001")), 4)
    np.testing.assert_allclose(numbers(result, "bass"), 1, atol=0.001)


NORMAL = "times.normal.cv = 0.1"


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        (f'{MORTALITY}where.population = "stripd bass"\n{NORMAL}', 'Did you mean "striped bass"?'),
        (f"{STOCKING}where.year = 1990\n{NORMAL}", "matches no row of stocking.csv"),
        (f'table = "pulses"\ncolumn = "harvest"\n{NORMAL}', "the study has no table pulses"),
        (f'table = "mortalty"\ncolumn = "rate_per_yr"\n{NORMAL}', 'Did you mean "mortality"?'),
        (f'table = "mortality"\ncolumn = "rate"\n{NORMAL}', 'mortality has no column "rate"'),
        (f'table = "mortality"\ncolumn = "age"\n{NORMAL}', "age is not a measured number"),
        (f'setting = "yeras"\n{NORMAL}', 'Did you mean "years"?'),
        (f'study = "huron-forage"\n{RECRUITS}{NORMAL}', "is not linked to this study"),
        (f'{RECRUITS}each = ["year"]\n{NORMAL}', "need a first and a last"),
        (f"{RECRUITS}times.lognormal.cv = 20", "write 20% as 0.2"),
        (f"{RECRUITS}to.uniform = {{ low = -5, high = -1 }}", "every draw would take recruits.csv"),
        (f"{RECRUITS}to.beta.sd = 0.1", "cannot be centred on 2000"),
        (f"{RECRUITS}plus.normal.cv = 0.1", "would add nothing"),
        (f"{RECRUITS}times.normal = {{}}", "a normal has either sd or cv"),
        (f"{RECRUITS}times.gamma.cv = 1", "gamma"),
        (f'{RECRUITS}to.rows.source = "lost.csv"', "lost.csv"),
    ],
)
def test_an_uncertainty_that_fits_no_input_is_refused(tmp_path, capsys, entry, message):
    study = demand(tmp_path, entries(entry))
    found = refusal(study, {"draws": 2})
    assert "uncertainty[1]" in found or "lost.csv" in found
    assert message in found
    assert command(capsys, "check", study).status == 2


def test_draws_need_something_to_draw(tmp_path):
    assert "needs something to draw" in refusal(demand(tmp_path), {"draws": 5})
    assert "has uncertainty of its own" in refusal("michigan-prey", {"draws": 5})


def test_an_uncertainty_that_changes_nothing_gets_a_warning(tmp_path):
    result = drawn(demand(tmp_path, entries(f"{STOCKING}where.year = 2050\n{NORMAL}")), 3)
    assert any("exactly the results of the best estimate" in each for each in result.warnings)


def test_a_replaced_table_is_drawn_where_it_is_unchanged(tmp_path):
    both = "population,number\nblue catfish,2000\nstriped bass,{}\n"
    write(tmp_path, {"more.csv": both.format(900)})
    rest = '[scenarios.more]\nchanges = [{ table = "recruits", to = "more.csv" }]\n'
    rest += entries(f"{RECRUITS}to.uniform = {{ low = 1000, high = 3000 }}")
    only = 'where.population = "blue catfish"\n'
    result = drawn(demand(tmp_path, rest + only, recruits=both.format(500)), 20)
    gain = eaten(result, "more") - eaten(result)
    assert eaten(result).std() > 1000
    np.testing.assert_allclose(gain, gain.iloc[0])

    # The scenario's own number of bass stands, whatever is drawn for the baseline's.
    again = drawn(demand(tmp_path, rest, recruits=both.format(500)), 20)
    bass = again.tables["annual"].query("population == 'striped bass' and year == 2034")
    spread = (bass["wild_recruits_q95"] - bass["wild_recruits_q05"]).set_axis(bass["scenario"])
    assert spread["more"] == 0 < spread["baseline"]


@pytest.mark.slow
def test_an_interval_that_misses_the_best_estimate_is_warned_of(tmp_path, linear):
    result = drawn(
        demand(tmp_path, entries(f"{STOCKING}times.normal = {{ mean = 0.3, sd = 0.05 }}")), 20
    )
    assert any("outside its 90% interval" in each for each in result.warnings)
    assert not any("outside its 90% interval" in each for each in linear.warnings)
