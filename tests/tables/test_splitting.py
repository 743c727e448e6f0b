"""Long files are split with NumPy and kept packed. They must read as short ones do."""

import datetime
import io
import math
import random

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from piscivore.energetics.runs.schemas import SCHEMAS
from piscivore.errors import Findings, InputError, Place
from piscivore.tables import packed, splitting, text
from piscivore.tables.numbers import numeral, parse_numerals
from piscivore.tables.packed import PackedTexts
from piscivore.tables.reader import read_table

TEMPERATURE = next(schema for schema in SCHEMAS if schema.name == "temperature")
STAMPS = [
    *("%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S.%f-05:00", "%m/%d/%y %I:%M:%S %p", "%d.%m.%Y %H:%M"),
    *("%d-%b-%Y %H:%M", "%m/%d/%Y %I:%M\u202f%p", "%Y%m%d", "%j.%H%M", "%j,%H0", "%j %H:%M"),
    *("4%y%j.%H%M", "%d.%m", "%j", "%A, %d %B %Y" + " " * 22 + "%H:%M:%S"),
]
NUMBERS = ["{:.3f}", "{:.1f}", "{:.0f}", "{!r}", "{:.2e}", "{:.1f} °C", "{:07.3f}"]
ODD_CELLS = [
    *("", " ", "NA", "#N/A", "Err:502", "Total", "sum 2", "# a note", "-0", "1,234", "5.", "−3"),
    *(
        "\u200b7",
        "7\xa0",
        "\t7",
        "date",
        "12.99999999",
        "13/13/2020 10:00",
        "2020-01-01 9:5",
        "000",
    ),
    *("x" * 60, "0" * 50, " " * 50 + "7" + " " * 50, "\xa0" * 30, "2020-01-01" + " " * 40 + "1:00"),
]
ODD_MARKUP = ['"', '""', '"a""b"', '"a"b', '"1\n2"', ' "7"', '"7" ', 'a"b"', "\x1a", "\r", "\x0c"]


def write_logger_file(path, seed):
    """A short record in a random dialect. Most have a few faults."""
    chance = random.Random(seed)
    delimiter, stamp, number = map(chance.choice, (",;\t|", STAMPS, NUMBERS))
    mark, quoted, faults = chance.choice("..,"), chance.random() < 0.3, chance.choice([0, 0, 1, 6])
    start, step = datetime.datetime(2020, 1, 10), datetime.timedelta(hours=chance.choice([5, 170]))
    rows = [["#", "date", "temp (C)", "depth"]]
    for n in range(chance.randint(1, 30)):
        value = number.format(chance.uniform(-1, 25)).replace(".", mark)
        rows.append([str(n), (start + n * step).strftime(stamp), value, str(n % 2)])
    for _ in range(faults):
        row = chance.choice(rows[1:])
        row[chance.randrange(4)] = chance.choice(ODD_CELLS)
    rows = [row[first:] for first in [chance.randrange(2)] for row in rows]
    rows = [[f'"{c}"' if quoted or delimiter in c else c for c in row] for row in rows]
    for _ in range(faults):
        odd = [[], [" "], rows[0], ["Plot Title: " + "lake " * 20], rows[-1][:2], [*rows[-1], "9"]]
        rows.insert(chance.randint(0, len(rows)), chance.choice(odd))
    if chance.random() < 0.2:
        rows.insert(
            chance.randint(0, len(rows)), chance.choices(ODD_MARKUP, k=chance.randint(1, 3))
        )
    lines = [f"sep={delimiter}"] * (chance.random() < 0.1)
    lines += map((delimiter + chance.choice(["", "", "  "])).join, rows)
    end = chance.choice(["\n", "\r\n", "\r"])
    encoding = chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    path.write_bytes((end.join(lines) + end * chance.randrange(3)).encode(encoding, "replace"))


def read_everything(path):
    """The cells, the table and the messages, in a form that can be compared."""
    found, findings = [], Findings()
    try:
        grid = text.text_grid(path, Place("t.csv"), lambda top: (0,))
        found += [grid.lengths.tolist(), [(c.codes.tolist(), [*c.values]) for c in grid.columns]]
        table = read_table(path, Place("t.csv"), TEMPERATURE, findings)
        found += [
            table.readings,
            {name: str(cells.tolist()) for name, cells in table.columns.items()},
        ]
    except InputError as error:
        found.append(error.problems)
    return [*found, findings.warnings, findings.notes]


@pytest.fixture
def as_if_long(monkeypatch):
    def switch(block):
        monkeypatch.setattr(text, "_LONG_FILE", 0 if block else math.inf)
        monkeypatch.setattr(splitting, "_FEWEST_PACKED", 0)
        monkeypatch.setattr(splitting, "_BLOCK", block)

    return switch


@pytest.mark.parametrize("seeds", [range(30), pytest.param(range(30, 300), marks=pytest.mark.slow)])
def test_random_files_read_alike_either_way(tmp_path, as_if_long, seeds):
    for seed in seeds:
        write_logger_file(path := tmp_path / "t.csv", seed)
        as_if_long(0)
        expected = read_everything(path)
        as_if_long(200 if seed % 2 else 10_000)
        assert read_everything(path) == expected, seed


def test_packed_numbers_are_those_read_one_by_one():
    chance = random.Random(1)
    texts = ["".join(chance.choices("0019.,-", k=chance.randint(1, 8))) for _ in range(3000)]
    texts += [repr(chance.uniform(-1e4, 1e4)) for _ in range(300)] + ["9" * 48, "5 kg", "1e3"]
    point, comma, suffixes = parse_numerals(PackedTexts(np.array(texts, "S48"), {}))
    expected = np.array([numeral(each)[:2] for each in texts])
    assert_array_equal(np.column_stack([point, comma]), expected)
    assert_array_equal(np.signbit(point), np.signbit(expected[:, 0]))
    assert suffixes == {"kg": [len(texts) - 2]}


@pytest.mark.parametrize(
    "lines",
    [
        '1,"two\nlines"',
        '1,"a ""b"""',
        "1,2\x1a",
        "," * 300,
        "\n".join(f"{n:050}" for n in range(10_001)),
    ],
    ids=["line break", "doubled marks", "end mark", "wide", "many long texts"],
)
def test_the_csv_module_is_left_what_numpy_cannot_do_better(lines):
    assert splitting.split_columns(io.StringIO(lines), ",") is None


def test_texts_with_the_same_hash_are_told_apart(monkeypatch):
    monkeypatch.setattr(packed, "_MIXER", np.uint64(0))
    texts = [b"2020-02-01 06:00", b"2020-01-01 06:00", b"2020-02-01 06:00", b"2020-01-01 12:00"]
    codes, distinct = packed.factorize_bytes(np.array(texts))
    assert codes.tolist() == [0, 1, 0, 2]
    assert distinct[codes].tolist() == texts


def test_a_loggers_export_is_packed_and_gives_its_days(tmp_path):
    start, step = datetime.datetime(2020, 1, 1), datetime.timedelta(minutes=15)
    times = [start + n * step for n in range(2000)]
    rows = [f"{n},{time:%m/%d/%y %I:%M:%S %p},{n / 100:.3f}," for n, time in enumerate(times)]
    top = [f'"Plot Title: {"Saginaw Bay " * 9}"', '"#","Date Time, GMT-05:00","Temp, °C","Stopped"']
    (path := tmp_path / "t.csv").write_bytes("\r\n".join([*top, *rows]).encode() + b"Logged")

    stamps = text.text_grid(path, Place("t.csv"), lambda top: (0,)).columns[1].values
    assert isinstance(stamps, PackedTexts)
    table = read_table(path, Place("t.csv"), TEMPERATURE, Findings())
    assert table["day"].tolist() == [time.toordinal() for time in times]
    assert table["temperature_c"].tolist() == [n / 100 for n in range(2000)]
