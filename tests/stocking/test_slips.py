"""Wrong units and missing parts, which would give a plausible report."""

import pandas as pd
import pytest

import piscivore

from stocked_lake import POND, metrics, pond
from support import refusal

LIMIT = "limit,quantity,{}\nscarce,{},{}\n"
RULE = "policy,predator,watches,{},cut,age\nsteady,bass,{},{},0.5,2\n"


def test_a_limit_and_a_threshold_are_converted(tmp_path):
    def run(name, below, threshold):
        limits = LIMIT.format(below[0], "prey_biomass_kg", below[1])
        rules = RULE.format(threshold[0], "weight", threshold[1])
        return metrics(piscivore.run(pond(tmp_path / name, limits=limits, rules=rules)))

    usual = run("kg", ("below", 4e5), ("threshold", 0.9))
    other = run("other", ("Below (tonnes)", 400), ("Threshold (lb)", 0.9 / 0.45359237))
    pd.testing.assert_frame_equal(other, usual)
    unconverted = run("typed", ("below", 400), ("threshold", 0.9 / 0.45359237))
    assert (unconverted != usual)[["chance:scarce", "cumulative_stocked"]].all(axis=None)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"limits": LIMIT.format("below", "ration", 40)}, "Write 40% as 0.4"),
        ({"limits": LIMIT.format("below (tonnes)", "harvest", 4)}, "does not suit harvest"),
        ({"rules": RULE.format("threshold (lb)", "ration", 0.5)}, "does not suit ration"),
        ({"rules": RULE.format("threshold (%)", "weight", 50)}, "does not suit weight"),
    ],
)
def test_a_unit_must_suit_what_is_watched(tmp_path, tables, message):
    assert message in refusal(pond(tmp_path, **tables))


GROWING = {
    "maximum_consumption": "predator,consumption_kg\nbass,5\n",
    "growth": "predator,age,maximum_growth_kg\nbass,1+,0.5\n",
    "maturity": "predator,age,intercept,slope_per_kg\nbass,2,-2,1\n",
    "parameters": POND["parameters"].replace("2e-7", "2e-5"),
}


@pytest.mark.parametrize(
    ("tables", "settings", "words"),
    [
        ({}, {}, None),
        ({"growth": GROWING["growth"].replace("0.5", "500")}, {}, "far above the largest bass"),
        ({"sizes": POND["sizes"].replace("0.01,100", "0.01,4")}, {}, "10 g is unlikely at 4 mm"),
        ({}, {"volume_km3": 4e5}, "of a full ration"),
        ({"maturity": None}, {}, "Hungry fish live as long"),
    ],
)
def test_a_likely_slip_is_warned_of(tmp_path, tables, settings, words):
    warnings = piscivore.run(pond(tmp_path, **GROWING | tables), settings).warnings
    assert any(words in each for each in warnings) if words else not warnings
