"""Times fitting and balancing a food web.

    python benchmarks/foodweb_use.py [--model Georgia_Strait.EwEmdb]

Times are the least CPU time on one core, from the checked study to the answer.
"""

import argparse
import os
import runpy
import subprocess
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from piscivore.foodweb.balancing import find_nearest_balance
from piscivore.foodweb.fitting import WebFitProblem, fit_web
from piscivore.study.result import check_study, open_study

from measuring import beside_other, figure

ROOT = Path(__file__).resolve().parents[1]
GEORGIA = ROOT.parent / "shared/reference/ewe/georgia_strait/Georgia_Strait.EwEmdb"
PREDATORS = ["Dolphins (Res. Orca)", "Halibut", "J. Res. Coho", "A. Herring"]
EVERYTHING = {"fit.vulnerabilities": ["all"], "fit.anomalies": "yearly"}

# A whole study: it draws the webs about Huron's balanced one, solves each and runs it for a year.
TIME_DRAWS = """
import pathlib, shutil, tempfile, time, piscivore
with tempfile.TemporaryDirectory() as folder:
    example = pathlib.Path(piscivore.__file__).parent / "examples/huron-web-1999"
    study = shutil.copytree(example, pathlib.Path(folder, "web")) / "study.toml"
    study.write_bytes(study.read_bytes().split(b"[scenarios")[0])
    piscivore.run(study, {"years": 1, "balancing.draws": 8}, workers=1)
    start = time.process_time()
    result = piscivore.run(study, {"years": 1, "balancing.draws": 100}, workers=1)
    print(time.process_time() - start)
    assert len(result.tables["bands"])
"""


def request_of(study, keys, scenario="baseline"):
    record = check_study(open_study(str(study), keys))
    record.findings.stop_on_errors()
    return record.runs[scenario].plan


def timed(label, work, tries, remark=lambda done: "", target=""):
    times = []
    for _ in range(tries):
        start = time.process_time()
        done = work()
        times.append(time.process_time() - start)
    figure(label, f"{min(times):.2f} s{remark(done)}", target)
    return done


def fit(label, request, tries, target):
    problem = WebFitProblem(request.plan.balance, request.plan.conditions, request.plan.observed)
    start = problem.start(request.blocks, request.knots)
    before = (problem.residuals([start]) ** 2).sum()

    def remark(found):
        fault = f" ({found.fault})" if found.fault else ""
        return f"; sum of squares from {before:.3f} to {found.sum_of_squares:.3f}{fault}"

    label = f"Fitting {label}, {len(start.point)} parameters"
    found = timed(label, lambda: fit_web(problem, start), tries, remark, target)
    return problem, found


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--model", type=Path, default=GEORGIA, help="EwE's Georgia Strait model")
    if (model := parser.parse_args().model).exists():
        keys = {"ewe.scenario": 1, "ewe.dataset": 1, "fit.vulnerabilities": PREDATORS}
        fit("Georgia Strait", request_of(model, keys), 5, "0.5 s")

    problem, found = fit(
        "simulated series", request_of("huron-web-invasions", EVERYTHING), 1, "30 s"
    )
    truth = runpy.run_path(str(ROOT / "scripts/simulate_web_series.py"))["simulated"]()[1]
    ours, true = (problem.log_anomalies(each) for each in (found.parameters, truth))
    measured = f"Sum of squares {(problem.residuals([truth]) ** 2).sum():.3f}; "
    figure("Their true parameters", f"{measured}log anomalies differ by {np.std(ours - true):.3f}")

    pedigree = request_of("huron-web-1999", {}, "trusting_consumption").pedigree
    for trust in ("consumption", "production"):
        label = f"Balancing {len(pedigree.spans)} inputs, trusting {trust}"
        timed(label, lambda trust=trust: find_nearest_balance(pedigree, trust), 2)
    seconds, other = beside_other(
        lambda python: float(subprocess.check_output([python, "-c", TIME_DRAWS])), rounds=1
    )
    figure("Drawing and running 100 balanced webs", f"{seconds:.2f} s{other}", "4 times")


if __name__ == "__main__":
    main()
