"""The mass balance, on a web small enough to work by hand."""

import pytest

from support import refusal
from webs import DIET, GROUPS, STANZAS, balanced, reservoir, run

EE = {"pike": 0.25 / 0.5, "roach": 3.7 / 9.6, "water fleas": 38.7 / 100, "algae": 0.36}
ROACH = "roach,consumer,8,1.2,6,,"


def test_by_hand(tmp_path):
    result = run(tmp_path)
    dead = 0.25 + 5.9 + 61.3 + 640 + 0.2 * (3 + 48 + 400) + 0.05
    assert balanced(result)["ee"].to_dict() == pytest.approx(EE | {"mud": 49.6 / dead})
    assert balanced(result)["trophic_level"].tolist() == pytest.approx([3.72, 2.8, 2, 1, 1])
    assert balanced(result)["omnivory"]["roach"] == pytest.approx(0.8 * 0.2)
    deaths = result.tables["mortality"].query("group == 'roach'").set_index("cause")["rate_per_yr"]
    assert deaths.to_dict() == pytest.approx({"pike": 2.7 / 8, "nets": 1 / 8, "other": 5.9 / 8})


def test_flows_by_level_pass_up_the_chain(tmp_path):
    flows = run(tmp_path).tables["level_flows"]
    assert flows["biomass"].tolist() == pytest.approx([10, 5 + 1.6, 6.4 + 0.28, 0.72])
    assert flows["throughput"][1:].tolist() == pytest.approx([409.6, 38.4 + 0.84, 2.16])
    assert flows["eaten"][0] == pytest.approx(409.6)


@pytest.mark.parametrize(
    ("roach", "fleas"),
    [
        (f",1.2,6,{EE['roach']},", ""),
        (f"8,,6,{EE['roach']},", ""),
        (f"8,,,{EE['roach']},0.2", ""),
        ("8,1.2,,,0.2", ""),
        ("8,,6,,0.2", ""),
        ("8,1.2,,,", EE["water fleas"]),
        (f"8,1.2,,{EE['roach']},", EE["water fleas"]),
        (",1.2,6,,", EE["water fleas"]),
    ],
)
def test_any_one_value_may_be_unknown(tmp_path, roach, fleas):
    groups = GROUPS.replace(ROACH, f"roach,consumer,{roach}").replace("80,,", f"80,{fleas},")
    found = balanced(run(tmp_path, groups=groups)).loc["roach", ["biomass", "pb", "qb", "ee"]]
    assert found.tolist() == pytest.approx([8, 1.2, 6, EE["roach"]])


def test_a_chain_of_unknown_biomass(tmp_path):
    rows = [("pike", 0.5, 3), ("roach", 1.2, 6), ("water fleas", 20, 80)]
    groups = "".join(f"{name},consumer,,{pb},{qb},{EE[name]}\n" for name, pb, qb in rows)
    groups = f"group,type,biomass,pb,qb,ee\n{groups}algae,producer,,100,,0.36\nmud,detritus,1,,,\n"
    assert balanced(run(tmp_path, groups=groups))["biomass"][:4].tolist() == pytest.approx(
        [1, 8, 5, 10]
    )


@pytest.mark.parametrize(
    ("column", "used"),
    [
        ("accumulation", 0.5),
        ("accumulation_per_yr", 4),
        ("emigration", 0.5),
        ("emigration_per_yr", 4),
        ("immigration", -0.5),
    ],
)
def test_accumulation_and_migration(tmp_path, column, used):
    groups = GROUPS.replace(",pq", f",{column}").replace(ROACH, f"{ROACH}0.5")
    assert balanced(run(tmp_path, groups=groups))["ee"]["roach"] == pytest.approx(
        (3.7 + used) / 9.6
    )


def test_pools_pass_on_their_surplus(tmp_path):
    fate = "group,pool,share\nmud,deep,0.5\n"
    fate += "".join(f"{name},mud,1\n" for name in EE)
    tables = {"detritus_fate": fate, "discard_fate": "fleet,pool,share\nanglers,deep,1\n"}
    result = run(tmp_path, groups=GROUPS + "    deep,detritus,,0.1,,,\n", **tables)
    assert balanced(result)["biomass"]["deep"] == pytest.approx(
        (0.5 * (797.65 - 49.6) + 0.05) / 0.1
    )


def test_either_stanza_may_lead(tmp_path):
    first = balanced(run(tmp_path, **STANZAS))
    young = first.loc["young pike"]
    groups = STANZAS["groups"].replace("consumer,1,0.5,3", "consumer,,0.5,")
    groups = groups.replace("consumer,,2,", f"consumer,{young['biomass']},2,{young['qb']}")
    second = balanced(run(tmp_path, **STANZAS | {"groups": groups}))
    assert second.loc["pike", ["biomass", "qb"]].tolist() == pytest.approx([1, 3])


def test_an_unbalanced_web_is_a_result(tmp_path):
    result = run(tmp_path, groups=GROUPS.replace(ROACH, "roach,consumer,2,1,6,,"))
    assert result.ok
    assert result.tables["biomass"].empty
    assert "roach (EE 1.85) loses more" in result.answer
    assert "1.70 a year more than the 2.00" in result.warnings[0]
    assert "pike (135%) and nets (50%)" in result.warnings[0]


CANNIBAL = DIET.replace("pike,water fleas", "pike,pike")


@pytest.mark.parametrize(
    ("old", "new", "diet", "message"),
    [
        (ROACH, "roach,consumer,,,6,0.5,", DIET, "row 3: roach: too many values are missing"),
        (ROACH, "roach,consumer,8,1.2,,0.5,", DIET, "roach: nothing determines the missing"),
        (ROACH, "roach,consumer,,1.2,6,0,", DIET, "roach: their equations have no single"),
        ("1,0.5,3,,", ",0.5,3,0.6,", CANNIBAL, "pike: their equations have no single"),
        ("1,0.5,3,,", ",0.5,3,0.5,", CANNIBAL, "pike: the missing value comes out as zero or less"),
        ("detritus,50", "detritus,", DIET, "mud: a detritus pool needs a biomass"),
        (
            "",
            "",
            "predator,prey,share\npike,roach,1\nroach,pike,1\nwater fleas,mud,1\n",
            "pike, roach: they feed",
        ),
    ],
)
def test_a_web_without_a_solution_names_its_groups(tmp_path, old, new, diet, message):
    assert message in refusal(reservoir(tmp_path, groups=GROUPS.replace(old, new), diet=diet))
