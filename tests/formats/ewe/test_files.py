"""Choosing what to read from an EwE file, and refusing a damaged one."""

import random
import shutil

import pytest

import piscivore

from support import command, refusal, shared, write
from webs import POND, balanced, by_group, pond


def georgia():
    return shared("reference/ewe/georgia_strait/Georgia_Strait.EwEmdb")


def test_a_small_model_is_read_in_its_own_order(tmp_path):
    result = piscivore.run(pond(tmp_path))
    assert balanced(result)["ee"].to_dict() == pytest.approx({"Carp": 0.25, "Algae": 0.1, "Mud": 0})
    assert list(balanced(result).index) == ["Carp", "Algae", "Mud"]
    assert list(by_group(result, "annual").index) == [1990, 1991, 1992, 1993, 1994]
    assert result.warnings == []


@pytest.mark.parametrize(
    ("changed", "named"),
    [
        ({"EcospaceScenario": ("ScenarioID", "1")}, "Ecospace"),
        ({"EcopathGroup": (*POND["EcopathGroup"][:3], "5,3,Mud,2,,,,,")}, "Mud has no biomass"),
        ({"EcosimScenarioCapacityDrivers": ("ScenarioID", "1")}, "environmental responses"),
        ({"EcosimScenario": ("ScenarioID,TotalTime,UseVarPQ", "1,5,True")}, "variable P/Q"),
        ({"EcosimTimeSeriesDataset": ("DatasetID,DatasetName", "1,Surveys")}, "1 (Surveys)"),
    ],
)
def test_what_is_not_simulated_is_named(tmp_path, changed, named):
    (warning,) = piscivore.run(pond(tmp_path, **changed)).warnings
    assert named in warning


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"start": '<!DOCTYPE x [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]>'}, "XML entities"),
        ({"start": "<"}, "not whole XML"),
        (
            {"EcosimScenario": ("ScenarioID,TotalTime", "1,2000000000")},
            "TotalTime: is 2,000,000,000",
        ),
        ({"EcopathCatch": ("FleetID,GroupID,Landing", "1,3")}, "2 cells for 3 columns"),
        ({"EcopathCatch": ("FleetID,GroupID,Landing", "1,99,1")}, 'GroupID: is "99", which the'),
        ({"EcopathCatch": ("FleetID,GroupID,Landing", "1,3,lots")}, 'is "lots", expected a number'),
        ({"EcopathCatch": ("FleetID,GroupID,Landing", "1,3,-2")}, "expected at least 0"),
        ({"EcopathGroup": ("GroupID", *map(str, range(3000)))}, "expected at most 2,000"),
        ({"EcopathModel": ("Name",)}, "is not an EwE 6 model"),
    ],
)
def test_a_faulty_model_is_refused(tmp_path, changed, message):
    assert message in refusal(pond(tmp_path, **changed))


def test_a_dataset_of_endless_years_is_refused(tmp_path):
    path = pond(tmp_path, EcosimTimeSeriesDataset=("DatasetID,NumPoints", "1,2000000000"))
    assert "NumPoints: is 2,000,000,000" in refusal(path, {"ewe.dataset": 1})


def test_choices_are_checked(tmp_path, capsys):
    path = pond(tmp_path)
    assert "The file has 1 (Plain)" in refusal(path, {"ewe.scenario": 2})
    assert 'Did you mean "dataset"' in refusal(path, {"ewe.datset": 1})
    assert "expected a position" in refusal(path, {"ewe.scenario": "Plain"})
    assert command(capsys, "new", path, tmp_path / "plain").status == 0
    assert "only to an EwE file" in refusal(tmp_path / "plain", {"ewe.scenario": 1})


def test_the_editable_study_says_what_was_left_out(tmp_path, capsys):
    command(capsys, "new", pond(tmp_path, EcospaceScenario=("ScenarioID", "1")), tmp_path / "plain")
    assert "Ecospace" in (tmp_path / "plain/study.toml").read_text("utf-8")


def test_a_time_series_csv_drives_and_is_compared(tmp_path):
    series = """
        Name;Survey;Netting;Weight of carp
        Weight;2;1;1
        Pool code;1;1;1
        Type;BAbs;3;7
        2001;2,5;0;1
        2002;;2;1
    """
    write(tmp_path, {"series.csv": series})
    result = piscivore.run(pond(tmp_path), {"ewe.dataset": "series.csv"})
    catch = by_group(result, "annual", "catch")["Carp"]
    assert catch[2001] == 0
    assert catch[2002] == pytest.approx(2 * 0.25 * by_group(result, "annual")["Carp"][2002])
    (seen,) = result.tables["comparison"].itertuples()
    assert (seen.year, seen.observed, seen.predicted) == (2001, 2.5, by_group(result)["Carp"][5])
    assert "Weight of carp (type 7)" in result.warnings[0]


def test_a_csv_with_a_gap_in_its_years_gets_a_warning(tmp_path):
    write(tmp_path, {"series.csv": "Name,Survey\nPool code,1\nType,0\n2001,1\n2005,2\n"})
    (warning,) = piscivore.run(pond(tmp_path), {"ewe.dataset": "series.csv"}).warnings
    assert "the one for 2005 is read as another year" in warning
    assert '--set "ewe.dataset=series.csv"' in refusal(tmp_path / "series.csv")


def test_a_monthly_csv_and_the_swapped_words(tmp_path):
    months = "".join(f"2001-{month:02},0.{month:02}\n" for month in range(1, 13))
    write(tmp_path, {"series.csv": f"Name,Fishing\nPool code,1\nType,Z\n{months}"})
    result = piscivore.run(pond(tmp_path), {"ewe.dataset": "series.csv"})
    expected = (by_group(result)["Carp"] * by_group(result).index / 100).mean()
    assert by_group(result, "annual", "catch")["Carp"].tolist() == pytest.approx([expected])
    assert "Write 4 for F" in result.warnings[0]


@pytest.mark.slow
def test_the_csv_of_a_stored_dataset_gives_its_fit():
    stored = piscivore.run(georgia(), {"ewe.dataset": 1})
    read = piscivore.run(georgia(), {"ewe.dataset": "Georgia_discards.csv"})
    squares = [each.tables["fit"]["weighted_sum_of_squares"].tolist() for each in (stored, read)]
    # The model holds the same numbers as 32-bit floats.
    assert squares[1] == pytest.approx(squares[0], rel=1e-5)
    assert "(type 11)" in " ".join(read.warnings)
    only = piscivore.run(georgia(), {"ewe.dataset": "GeorgiaStrait_Discard_Forcing_Only.csv"})
    assert "(type 10)" in " ".join(only.warnings)


@pytest.mark.slow
def test_the_newer_extension_goes_to_the_same_reader(tmp_path):
    shutil.copyfile(georgia(), tmp_path / "strait.EwEaccdb")
    assert len(piscivore.run(tmp_path / "strait.EwEaccdb", {"years": 0}).tables["balance"]) == 27


@pytest.mark.parametrize("size", [0, 100, 4096, 10_000, 4096 * 40, 4096 * 400])
def test_a_database_that_is_cut_short_is_refused(tmp_path, size):
    (tmp_path / "cut.ewemdb").write_bytes(georgia().read_bytes()[:size])
    assert ("cut short" if size else "not an Access database") in refusal(tmp_path / "cut.ewemdb")


def test_pages_that_point_to_themselves_are_refused(tmp_path):
    data = bytearray(georgia().read_bytes())
    for start in range(0, len(data), 4096):
        if data[start] == 2:  # a table's definition, with the number of its next page at byte 4
            data[start + 4 : start + 8] = (start // 4096).to_bytes(4, "little")
    (tmp_path / "loop.ewemdb").write_bytes(data)
    assert "in a circle" in refusal(tmp_path / "loop.ewemdb")


@pytest.mark.slow
def test_lost_pages_are_refused_or_harmless(tmp_path):
    whole, chance, refused = georgia().read_bytes(), random.Random(1), 0
    expected = piscivore.run(georgia(), {"years": 2}).tables["biomass"]
    for _ in range(5):
        data, start = bytearray(whole), 4096 * chance.randrange(1, len(whole) // 4096 - 30)
        data[start : start + 30 * 4096] = bytes(30 * 4096)
        (tmp_path / "holed.ewemdb").write_bytes(data)
        try:
            result = piscivore.run(tmp_path / "holed.ewemdb", {"years": 2})
            assert result.tables["biomass"].equals(expected)
        except piscivore.InputError:
            refused += 1
    assert refused
