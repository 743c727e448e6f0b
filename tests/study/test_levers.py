"""Levers as a study declares them, and as `piscivore check` tries them."""

import pytest

import piscivore
from piscivore.examples import example_folders, example_keys
from piscivore.study.lever_checks import lever_problems
from piscivore.study.result import check_study, open_study

from reservoir import demand
from support import command, refusal

STOCKING = 'table = "stocking"\ncolumn = "number"\n'
SLIDER = "times = { between = [0, 2] }"


def with_lever(folder, keys):
    return demand(folder, f'[[levers]]\nlabel = "Mine"\n{keys}')


@pytest.mark.parametrize("name", [n for n in example_folders() if "levers" in example_keys(n)])
@pytest.mark.slow
def test_the_examples_levers_work_at_their_extremes(name):
    checked = check_study(open_study(name, {}))
    assert checked.findings.errors == []
    assert lever_problems(checked) == []


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        (f'{STOCKING}where = {{ population = "stripd bass" }}\n{SLIDER}', 'mean "striped bass"'),
        (f"{STOCKING}where = {{ year = {{ to = 1990 }} }}\n{SLIDER}", "matches no row"),
        (f"{STOCKING}times = {{ between = [-1, 2] }}", "after this change"),
        (f'{STOCKING}choose = ["yaer"]\n{SLIDER}', 'chosen by "yaer"'),
        (f'{STOCKING}times = {{ one_of = [1, "two"] }}', "expected a number"),
        (f'table = "stockings"\ncolumn = "number"\n{SLIDER}', 'no table "stockings"'),
        (f'table = "pulses"\ncolumn = "harvest"\n{SLIDER}', "matches no row"),
        ('table = "diet"\nto = "missing.csv"', "no such file"),
        ('setting = "yeers"\nto = [2030, 2031]', "not a known key"),
        (f'study = "huron-forage"\n{STOCKING}{SLIDER}', "is not linked"),
        (SLIDER, "either a setting or a table"),
    ],
)
def test_check_names_a_lever_that_cannot_be_used(capsys, tmp_path, keys, said):
    ran = command(capsys, "check", with_lever(tmp_path, keys))
    text = " ".join((ran.out + ran.err).split())
    assert 'levers[1]: "Mine" cannot be used' in text
    assert said in text
    assert "with 1 warning" in text


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        (STOCKING, "exactly one of times, plus and to"),
        (f"{STOCKING}times = {{ between = [2, 0] }}", "from the lower number"),
        (f"{STOCKING}times = {{ betwen = [0, 2] }}", "levers[1].times.betwen: is not a known key"),
        (f"{STOCKING}to = {{ one_of = [] }}", "choices in one_of"),
        (f"{STOCKING}to = {{ one_of = [1], step = 1 }}", "go with between"),
        ('setting = "years"\nchoose = ["year"]\nto = 1', "needs a table and a column"),
    ],
)
def test_a_lever_that_is_written_wrongly_is_refused(tmp_path, keys, said):
    assert said in refusal(with_lever(tmp_path, keys))


def test_a_lever_changes_no_result(tmp_path):
    plain = piscivore.run(demand(tmp_path / "plain"))
    levered = piscivore.run(with_lever(tmp_path / "levered", STOCKING + SLIDER))
    assert levered.tables["consumption"].equals(plain.tables["consumption"])
