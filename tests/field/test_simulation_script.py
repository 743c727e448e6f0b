import pandas as pd
import pytest
from simulated import example, truth


@pytest.mark.slow
@pytest.mark.parametrize("name", truth.SIMULATIONS)
def test_an_example_holds_what_the_script_writes_and_says_so(name, tmp_path, run_example):
    for path in example(name, tmp_path / "fresh").glob("*.csv"):
        committed = pd.read_csv(truth.EXAMPLES / name / path.name)
        pd.testing.assert_frame_equal(committed, pd.read_csv(path))
    result = run_example(name)
    result.save(tmp_path / "results")
    assert result.ok
    assert "scripts/simulate_samples.py" in (tmp_path / "results/report.html").read_text("utf-8")
