"""CSV files hold each number as Python's `repr` spells it."""

import math

import numpy as np
import pandas as pd

from piscivore.tables import writer

POWERS = np.append(2.0 ** np.arange(-20, 60), 10.0 ** np.arange(-8, 20))


def test_numbers_are_spelt_as_python_spells_them():
    random = np.random.default_rng(1)
    kinds = [
        10 ** random.uniform(-8, 20, 10_000),
        -random.uniform(0, 1e4, 1000).round(2),
        # These may lie midway between two shortest spellings.
        random.integers(2**45, 2**53, 5000) / 2.0 ** random.integers(1, 8, 5000),
        *(POWERS, np.nextafter(POWERS, 0), np.nextafter(POWERS, np.inf)),
        np.array([0.0, -0.0, np.inf, -np.inf, np.nan]),
        *(np.array([0.1], np.float32), np.array([2**62, -3]), np.zeros(0)),
    ]
    for numbers in kinds:
        assert writer.format_numbers(numbers) == [repr(each) for each in numbers.tolist()]


def test_every_cell_lands_in_its_row_and_column(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "_CELLS_AT_A_TIME", 24)
    monkeypatch.setattr(writer, "_LINES_AT_A_TIME", 2)
    random = np.random.default_rng(2)
    frame = pd.DataFrame(random.uniform(-9, 9, (100, 6)), columns=list("abcdef"))
    for odd in (np.nan, np.inf, 1e-7, 1e16, 0.0):
        frame[random.random(frame.shape) < 0.02] = odd
    frame.insert(2, "name", random.choice(["pike", "perch"], 100))
    frame.insert(5, "age", random.integers(0, 9, 100))
    writer.write_csv(frame, path := tmp_path / "t.csv")

    def spell(cell):
        return "" if isinstance(cell, float) and math.isnan(cell) else str(cell)

    rows = [frame.columns, *frame.itertuples(index=False)]
    assert path.read_text().splitlines() == [",".join(map(spell, row)) for row in rows]
