"""Times fitting and balancing a food web.

    python benchmarks/foodweb_use.py [--model Georgia_Strait.EwEmdb]

Times are the least CPU time on one core, from the checked study to the answer.
"""

import argparse
import os
import runpy
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from piscivore.foodweb.balancing import balanced_draws, nearest_balanced
from piscivore.foodweb.fitting import Problem, fitted
from piscivore.study.record import check_study, open_study

ROOT = Path(__file__).resolve().parents[1]
GEORGIA = ROOT.parent / "shared/reference/ewe/georgia_strait/Georgia_Strait.EwEmdb"
PREDATORS = ["Dolphins (Res. Orca)", "Halibut", "J. Res. Coho", "A. Herring"]
EVERYTHING = {"fit.vulnerabilities": ["all"], "fit.anomalies": "yearly"}


def request_of(study, keys, scenario="baseline"):
    record = check_study(open_study(str(study), keys))
    record.findings.stop_on_errors()
    return record.stages[scenario].plan


def timed(label, work, tries):
    times = []
    for _ in range(tries):
        start = time.process_time()
        done = work()
        times.append(time.process_time() - start)
    print(f"{label:<56}{min(times):8.2f} s")
    return done


def fit(label, request, tries):
    problem = Problem(request.plan.balance, request.plan.conditions, request.plan.observed)
    start = problem.start(request.blocks, request.knots)
    before = (problem.residuals([start]) ** 2).sum()
    found = timed(f"{label}, {len(start.point)} parameters", lambda: fitted(problem, start), tries)
    print(f"  sum of squares from {before:.3f} to {found.sum_of_squares:.3f} {found.fault}")
    return problem, found


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--model", type=Path, default=GEORGIA, help="EwE's Georgia Strait model")
    if (model := parser.parse_args().model).exists():
        keys = {"ewe.scenario": 1, "ewe.dataset": 1, "fit.vulnerabilities": PREDATORS}
        fit("Georgia Strait", request_of(model, keys), 5)

    problem, found = fit("Simulated series", request_of("huron-web-invasions", EVERYTHING), 1)
    truth = runpy.run_path(str(ROOT / "scripts/simulate_web_series.py"))["simulated"]()[1]
    ours, true = (problem.log_anomalies(each) for each in (found.guess, truth))
    print(
        f"  the true parameters give {(problem.residuals([truth]) ** 2).sum():.3f}; log anomalies "
        f"correlate at {np.corrcoef(ours, true)[0, 1]:.2f} and differ by {np.std(ours - true):.3f}"
    )

    doubts = request_of("huron-web-1999", {}, "trusting_consumption").doubts
    for trust in ("consumption", "production"):
        label = f"Balancing {len(doubts.spans)} inputs, trusting {trust}"
        point = timed(label, lambda trust=trust: nearest_balanced(doubts, trust), 2).point
    random = np.random.default_rng(1)
    timed("Drawing 100 balanced webs", lambda: balanced_draws(doubts, point, 100, random), 1)


if __name__ == "__main__":
    main()
