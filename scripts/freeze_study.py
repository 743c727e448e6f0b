"""Pins the results of a new analysis's study in tests/released/format-1.

python scripts/freeze_study.py ANALYSIS TABLE COLUMN, where the column is its main result.
"""

import json
import sys
from pathlib import Path

import pandas as pd

import piscivore

TESTS = Path(__file__).parents[1] / "tests"
FROZEN = TESTS / "released" / "format-1"


def freeze(analysis, table, column):
    sys.path.append(str(TESTS))
    from pins import column_sums

    results = json.loads((FROZEN / "results.json").read_text("utf-8"))
    if analysis in results:
        sys.exit(f"{analysis} is frozen already.")
    tables = piscivore.run(FROZEN / analysis, workers=1).tables
    results[analysis] = {
        "table": table,
        "column": column,
        "size": float(tables[table][column].abs().sum()),
        "tables": {name: " ".join(frame) for name, frame in tables.items()},
    }
    (FROZEN / "results.json").write_text(json.dumps(results, indent=1) + "\n", "utf-8")
    sums = pd.concat({analysis: column_sums(tables)})
    sums.to_csv(FROZEN / "column_sums.csv", mode="a", header=False, float_format="%.12g")


if __name__ == "__main__":
    freeze(*sys.argv[1:])
