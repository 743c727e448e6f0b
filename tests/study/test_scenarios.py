import pytest
from numpy.testing import assert_allclose

import piscivore

from reservoir import DEMAND, demand
from support import refusal, write

STOCKING = 'table = "stocking", column = "number"'


def scenario(*changes, name="other", more=""):
    listed = ", ".join(f"{{ {each} }}" for each in changes)
    return f"[scenarios.{name}]\n{more}\nchanges = [{listed}]\n"


def stocked(folder, rest, name="other"):
    annual = piscivore.run(demand(folder, rest)).tables["annual"]
    rows = annual.query("scenario == @name and population == 'striped bass'")
    return (rows["stocked_recruits"] / 10_000).tolist()


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("year = { from = 2032 }", [1, 1, 2, 2, 2]),
        ("year = { from = 2031, to = 2032 }", [1, 2, 2, 1, 1]),
        ("year = [2031, 2033]", [1, 2, 1, 2, 1]),
        ('year = "2033+", population = "Striped_Bass"', [1, 1, 1, 2, 2]),
    ],
)
def test_a_change_takes_just_the_years_that_it_names(tmp_path, where, expected):
    assert stocked(tmp_path, scenario(f"{STOCKING}, where = {{ {where} }}, times = 2")) == expected


def test_changes_follow_those_of_the_base_in_order(tmp_path):
    rest = scenario(f"{STOCKING}, plus = 10000", name="base")
    rest += scenario(
        f"{STOCKING}, times = 3",
        f"{STOCKING}, where = {{ year = 2034 }}, to = 0",
        more='based_on = "base"',
    )
    assert stocked(tmp_path, rest) == [6, 6, 6, 6, 0]
    assert stocked(tmp_path, rest, "baseline") == [1] * 5


def test_a_new_table_replaces_earlier_changes_and_takes_later_ones(tmp_path):
    write(tmp_path, {"few.csv": DEMAND["stocking"].replace("10000", "1000")})
    changes = (
        f"{STOCKING}, times = 7",
        'table = "stocking", to = "few.csv"',
        f"{STOCKING}, times = 2",
    )
    assert_allclose(stocked(tmp_path, scenario(*changes)), 0.2)


def test_a_setting_changes(tmp_path):
    assert len(stocked(tmp_path, scenario('setting = "years", to = [2030, 2040]'))) == 11


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        (
            scenario(f"{STOCKING}, where = {{ year = 1990 }}, times = 2"),
            "study.toml, scenarios.other.changes[1]: matches no row of stocking.csv",
        ),
        (
            scenario(f'{STOCKING}, where = {{ population = "striped bas" }}, times = 2'),
            'Did you mean "striped bass"?',
        ),
        (scenario(f"{STOCKING}, where = {{ yeer = 2031 }}, times = 2"), 'Did you mean "year"?'),
        (
            scenario(f"{STOCKING}, where = {{ year = {{ after = 2031 }} }}, times = 2"),
            "takes the keys from and to",
        ),
        (
            scenario(f"{STOCKING}, where = {{ year = 2031.5 }}, times = 2"),
            "expected a whole number",
        ),
        (
            scenario(f"{STOCKING}, times = -1"),
            "after this change, stocking.csv, row 2, column number: is -10000",
        ),
        (scenario(f"{STOCKING}, times = nan"), "changes[1].times"),
        (scenario(f'{STOCKING}, to = "many"'), "number must be a number"),
        (
            scenario(f"{STOCKING}, time = 2"),
            'changes[1].time: is not a known key. Did you mean "times"?',
        ),
        (scenario(f"{STOCKING}, times = 2, plus = 1"), "exactly one of times, plus and to"),
        (scenario('table = "stocking", times = 2'), "needs a column"),
        (scenario('table = "stoking", column = "number", times = 2'), 'Did you mean "stocking"?'),
        (
            scenario('table = "pulses", column = "harvest", times = 2'),
            "the study has no table pulses",
        ),
        (scenario('setting = "yeers", to = 1'), 'Did you mean "years"? (In scenario other.)'),
        (scenario('setting = "years", to = [2020, 2034]'), "year 2020-2029"),
        (scenario(more='based_on = "other"'), "goes in a circle"),
        (scenario(more='based_on = "basline"'), 'Did you mean "baseline"?'),
        (scenario(f"{STOCKING}, times = 2", name="baseline"), "takes only a description"),
        (
            scenario('study = "michigan-lake-trout", setting = "daily", to = true'),
            "is not linked to this study",
        ),
    ],
)
def test_faulty_scenarios_are_refused(tmp_path, rest, message):
    assert message in refusal(demand(tmp_path, rest))
