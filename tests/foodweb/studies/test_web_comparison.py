"""The comparison of two webs, on the reservoir."""

import numpy as np
import pytest

import piscivore
from piscivore.foodweb.experiment import divergence

import support
from webs import CATCH, DIET, GROUPS


def study(folder, other, keys=""):
    tables = {"groups": GROUPS, "diet": DIET, "catch": CATCH, "other_groups": other}
    return support.study(folder, f'analysis = "web_comparison"\nyears = 5\n{keys}', **tables)


def test_the_indices_of_a_worked_case():
    found = divergence(np.array([[1.0], [2], [4]]), np.array([[10.0], [8], [5]]))
    assert (*found.between, *found.moved, *found.percent) == pytest.approx((2.5, 1.625, 240))


def test_the_order_of_groups_makes_no_difference(tmp_path):
    head, *rows = GROUPS.strip().splitlines()
    found = piscivore.run(study(tmp_path, "\n".join([head, *rows[::-1]]))).tables["group_indices"]
    assert np.allclose(found["index_1"], 1)
    assert found["index_2"].max() > 1.5


@pytest.mark.parametrize(
    ("other", "keys", "message"),
    [
        (None, "", "has no second web"),
        (GROUPS.replace(",8,", ",2,"), "", "other_groups.csv, row 3: roach is unbalanced"),
        (GROUPS, 'left_out = ["eel"]', 'left_out: there is no group "eel"'),
    ],
)
def test_refusals(tmp_path, other, keys, message):
    assert message in support.refusal(study(tmp_path, other, keys))
