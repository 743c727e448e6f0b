"""The command, on a made-up paper about the example saginaw-walleye."""

import json
from pathlib import Path

import pandas as pd
import pytest

from piscivore.validation import papers

from support import command, write

PAPER = """
name = "Made up (2000)"
subject = "a bay"
reference = "None."
tuned.guess = "It was guessed."
runs.bay = { example = "saginaw-walleye", scenarios = [] }
runs.broken = { example = "saginaw-walleye", set = { harvest_number = -1 } }
runs.long = { example = "michigan-prey", tests_only = "It takes long." }

[[comparisons]]
name = "Lost"
published = 7
not_reproduced = "Its inputs are not printed."

[[comparisons]]
name = "Sampled"
query = "SELECT 1 AS computed FROM long.draws"
within = 1
because = "A reason."

[[comparisons]]
name = "Fish"
because = "Rounded."
tuned = ["guess"]
"""
FISH = """query = '''SELECT sum(number) AS computed FROM bay.abundance WHERE "case" = '{}' '''\n"""
MINIMUM = FISH.format("minimum")  # 6,819,768


@pytest.fixture
def validate(tmp_path, monkeypatch, capsys):
    def run(comparison, *arguments):
        write(tmp_path, {"papers/made_up2000/figures.toml": PAPER + comparison})
        monkeypatch.setattr(papers, "FOLDER", tmp_path / "papers")
        return command(capsys, "validate", *arguments)

    return run


def test_figures_that_agree_or_cannot_be_reproduced_give_status_0(validate, tmp_path):
    ran = validate(MINIMUM + "published = 6.8e6\npercent = 1", "--out", tmp_path / "out")
    assert ran.status == 0
    assert "1 agree within their tolerance (1 of them on a tuned input), none misses" in ran.out
    assert "running saginaw-walleye" in ran.err
    assert "michigan-prey" not in ran.err
    rows = pd.read_csv(tmp_path / "out/figures.csv").set_index("comparison")
    assert rows["verdict"].tolist() == ["not reproduced", "not computed", "agrees"]
    numbers = rows.loc["Fish", ["published", "computed", "difference", "tolerance"]]
    assert numbers.tolist() == pytest.approx([6.8e6, 6_819_768, 19_768, 68_000], abs=1)
    page = (tmp_path / "out/report.html").read_text("utf-8")
    for text in ("6,819,768", "+0.3%", "±1%", "Rounded.", "It was guessed.", "are not printed."):
        assert text in page
    assert json.loads((tmp_path / "out/run.json").read_text("utf-8"))["ok"]


@pytest.mark.parametrize(
    ("comparison", "message"),
    [
        (
            MINIMUM + "published = 6.7e6\npercent = 1",
            "6,700,000, computed 6,819,768",
        ),
        (MINIMUM + "published = 6819770\nwithin = 1", "tolerance ±1."),
        (MINIMUM + "below = 6e6", "tolerance below 6,000,000"),
        (MINIMUM + "above = 7e6", "tolerance above 7,000,000"),
        (MINIMUM + "published = -1\nsame_sign = true\nnot_reproduced = 'Far.'", "same sign"),
        (MINIMUM + "published = 6819768", "tolerance none"),
        (MINIMUM + "percent = 1", "published as a limit"),
        (MINIMUM + "above = 0\ncount = 2", "give 1 figure, expected 2"),
        (FISH.format("no such case") + "published = 1\nwithin = 9", "computed nothing"),
        (MINIMUM.replace("bay.", "broken.") + "above = 0", "Its study failed"),
    ],
)
def test_a_figure_that_misses_gives_status_1_and_is_named(validate, tmp_path, comparison, message):
    ran = validate(comparison, "--out", tmp_path / "out")
    assert ran.status == 1
    assert "Missed: Made up (2000), Fish: " in ran.err
    assert message in ran.err
    assert pd.read_csv(tmp_path / "out/figures.csv")["verdict"].iloc[-1] == "misses"
    assert message in (tmp_path / "out/report.html").read_text("utf-8")


def test_it_replaces_its_own_folder_and_no_other(validate, tmp_path):
    for _ in range(2):
        assert validate(MINIMUM + "above = 0").status == 0
    ran = validate(MINIMUM + "above = 0", "--out", write(tmp_path / "mine", {"data.csv": "1"}))
    assert (ran.status, "running" in ran.err) == (2, False)
    assert [each.name for each in (tmp_path / "mine").iterdir()] == ["data.csv"]


def test_an_edited_copy_in_the_working_folder_is_not_taken_for_the_example(validate, capsys):
    command(capsys, "new", "huron-forage", "saginaw-walleye")
    assert validate(MINIMUM + "published = 6819768\nwithin = 1").status == 0


@pytest.mark.slow
@pytest.mark.shares_runs
def test_the_whole_command_gives_the_manuals_totals_and_fits_a_phone(browser, tmp_path, capsys):
    ran = command(capsys, "validate", "--out", tmp_path / "out")
    assert ran.status == 0
    manual = (Path(__file__).parents[2] / "docs/validation.md").read_text("utf-8")
    totals = [line.split() for line in ran.out.splitlines() if line[-3:].strip().isdigit()]
    assert len(totals) == len(papers.papers()) + 1
    assert [row for row in totals if f"| {' | '.join(row[-6:])} |" not in manual] == []
    report, fetched = (tmp_path / "out/report.html").as_uri(), []
    page = browser.new_page(viewport={"width": 375, "height": 800})
    page.on("request", lambda request: fetched.append(request.url))
    page.goto(report)
    assert fetched == [report]
    assert page.locator("section").count() == sum(len(each.comparisons) for each in papers.papers())
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    page.close()
