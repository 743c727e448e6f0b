"""Against an independent prototype of the model of Szalai (2003, ch. 3)."""

import numpy as np
import pytest

import piscivore

from support import published

pytestmark = pytest.mark.slow

HARVEST = "cumulative_harvest"


def prototype():
    rows = published("szalai2003/prototype_stocking")
    return rows.pivot(index="scenario", columns="policy", values=f"{HARVEST}_thousands")


def percent_of_status_quo(harvest):
    return 100 * harvest.div(harvest["SQ"], axis=0)


@pytest.fixture(scope="module")
def result():
    return piscivore.run("michigan-stocking")


@pytest.fixture(scope="module")
def harvest(result):
    rows = result.tables["policies"].query("metric == @HARVEST")
    return rows.pivot(index="scenario", columns="policy", values="mean")


def test_each_policy_is_within_3_percent_of_the_prototype_relative_to_the_status_quo(harvest):
    ours, theirs = map(percent_of_status_quo, (harvest, prototype()))
    assert ours.shape == (12, 8)
    np.testing.assert_allclose(ours, theirs.loc[ours.index, ours.columns], rtol=0.03)


def test_the_report_says_what_is_not_reproduced_and_what_is_tuned(result, tmp_path):
    result.save(tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "Absolute harvest cannot be reproduced" in page
    assert "DA, DB, DC and DD cannot be reproduced" in page
    assert 'class="verdict tuned"' in page
    assert result.ok
    assert not result.warnings
