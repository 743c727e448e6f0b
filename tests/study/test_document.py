import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import piscivore
from piscivore.study.document import parse_assignment

from reservoir import demand, energetics
from support import refusal


def edited(folder, old, new, encoding="utf-8"):
    path = demand(folder) / "study.toml"
    path.write_bytes(path.read_text().replace(old, new).encode(encoding))
    return path


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_by_notepad(tmp_path, encoding):
    expected = piscivore.run(demand(tmp_path)).answer
    assert piscivore.run(edited(tmp_path, "\n", " # 4 °C\r\n", encoding)).answer == expected


@pytest.mark.parametrize(
    "path", [r'"Data\recruits.csv"', r'"data\\recruits.csv"', r"'data\Recruits.CSV'"]
)
def test_windows_paths(tmp_path, path):
    study = edited(tmp_path, '"recruits.csv"', path)
    (tmp_path / "data").mkdir()
    (tmp_path / "recruits.csv").rename(tmp_path / "data" / "recruits.csv")
    assert piscivore.run(study).ok


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"diet.csv"', r'"C:\Users\diet.csv"', "write paths with /"),
        ('"diet.csv"', "“diet.csv”", "straight quotation marks"),
        ("years", "yaers", 'study.toml, yaers: is not a known key. Did you mean "years"?'),
        ("years", "titel = 'x'\nyears", 'Did you mean "title"?'),
        ("[2030, 2034]", "[2034, 2030]", "years must run forwards"),
        ("[2030, 2034]", '[2030, "x"]', 'years[2]: is "x", expected a whole number'),
        ("[2030, 2034]", "[0, 9999]", "at most 1,000 years"),
        ('"demand"', '"demnad"', 'analysis: is "demnad". Did you mean "demand"?'),
        ("analysis", "format = 2\nanalysis", "reads format 1. Upgrade piscivore"),
        (
            "diet =",
            "diets =",
            'tables.diets: is not a table of the analysis demand. Did you mean "diet"?',
        ),
        ("diet =", "summary_years = [2031, 2032]\ndiet =", "Move it above"),
        ('"diet.csv"', '"deit.csv"', 'deit.csv: there is no such file. Did you mean "diet.csv"?'),
        ('"diet.csv"', "3", 'tables.diet: is "3", expected a file'),
        ('"diet.csv"', '{ file = "diet.csv", decimals = "," }', 'Did you mean "decimal"?'),
    ],
)
def test_faulty_keys_are_refused(tmp_path, old, new, message):
    assert message in refusal(edited(tmp_path, old, new))


def test_all_problems_are_reported_at_once(tmp_path):
    demand(
        tmp_path,
        "dite = 'x.csv'",
        stocking="population,number\nstriped bass,lots\n",
        weights="population,age,weight_kg\nstriped bass,1+,1\n",
    )
    message = refusal(tmp_path)
    assert all(each in message for each in ("tables.dite", '"lots"', "no row for blue catfish"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [("a.b=[1, 2]", ("a.b", [1, 2])), ("a=true", ("a", True)), ("a = x=1.csv", ("a", "x=1.csv"))],
)
def test_assignments_are_toml_or_else_text(text, expected):
    assert parse_assignment(text) == expected


WORDS = st.sampled_from(
    [
        "years",
        "tables",
        "scenarios",
        "changes",
        "table",
        "column",
        "where",
        "to",
        "times",
        "study",
        "diet",
        "share",
        "age",
        "from",
        "file",
        "columns",
        "units",
        "species",
        "surfaces",
        "seasonal",
        "setting",
        "runs",
        "CA",
        "",
    ]
)
VALUES = st.recursive(
    WORDS | st.integers(-3, 3000) | st.floats() | st.booleans() | st.dates() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=4),
    max_leaves=8,
)
KEYS = st.lists(WORDS, min_size=1, max_size=3).map(".".join)
CELLS = st.fixed_dictionaries(
    {"table": st.just("diet"), "column": st.just("share"), "to": VALUES},
    optional={"where": st.dictionaries(st.sampled_from(["age", "day", "prey", "share"]), VALUES)},
)


@pytest.mark.slow
@settings(max_examples=150)
@given(
    st.sampled_from([demand, energetics]),
    st.dictionaries(KEYS, VALUES, max_size=1)
    | CELLS.map(lambda change: {"scenarios.x.changes": [change]}),
)
def test_any_keys_give_a_result_or_our_own_error(tmp_path, build, overrides):
    try:
        assert piscivore.run(build(tmp_path / build.__name__), overrides).answer
    except piscivore.InputError as error:
        assert all(problem.place.file and problem.message for problem in error.problems)
