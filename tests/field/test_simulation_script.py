import pandas as pd
import pytest
from simulated import example, truth

import piscivore


@pytest.mark.parametrize("name", truth.SIMULATIONS)
def test_an_example_holds_what_the_script_writes_and_says_so(name, tmp_path):
    for path in example(name, tmp_path / "fresh").glob("*.csv"):
        committed = pd.read_csv(truth.EXAMPLES / name / path.name)
        pd.testing.assert_frame_equal(committed, pd.read_csv(path))
    result = piscivore.run(name)
    result.save(tmp_path / "results")
    assert result.ok
    assert "scripts/simulate_samples.py" in (tmp_path / "results/report.html").read_text("utf-8")
