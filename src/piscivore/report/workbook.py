"""The results as one workbook. Text is written as text, so none of it becomes a formula."""

from pathlib import Path
from typing import Any

import numpy as np
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from piscivore.analyses.interface import Frame
from piscivore.study.record import Record

# A longer table takes minutes to write and to open, and its CSV file serves better.
MOST_CELLS = 1_000_000


def write_workbook(record: Record, path: Path) -> None:
    book = xlsxwriter.Workbook(str(path), {"constant_memory": True, "tmpdir": str(path.parent)})
    bold = book.add_format({"bold": True})
    about = book.add_worksheet("about")
    about.set_column(0, 0, 24)
    lines = [[record.study.keys.title or str(record.study.place)], [record.summary.answer], []]
    for name, frame in record.tables.items():
        holds = record.study.analysis.results[name]
        if frame.size <= MOST_CELLS:
            _write_sheet(book.add_worksheet(name), frame, bold)
        else:
            holds += f". Too long for a sheet: see {name}.csv"
        lines.append([name, holds])
    for row, cells in enumerate(lines):
        for column, text in enumerate(cells):
            about.write_string(row, column, text, bold if row == 0 else None)
    try:
        book.close()
    except FileCreateError as error:
        raise OSError(*error.args[0].args) from None


def _write_sheet(sheet: Any, frame: Frame, bold: Any) -> None:
    sheet.freeze_panes(1, 0)
    writers, columns = [], []
    for at, name in enumerate(frame.columns):
        cells = frame.iloc[:, at]
        numeric = cells.dtype.kind in "iuf"
        if numeric:
            numbers = cells.to_numpy(float, na_value=np.nan)
            columns.append(np.where(np.isfinite(numbers), numbers.astype(object), None).tolist())
        else:
            columns.append(cells.to_numpy(object, na_value=None).tolist())
        writers.append(sheet.write_number if numeric else sheet.write_string)
        sheet.set_column(at, at, max(len(name) + 2, 10 if numeric else 20))
        sheet.write_string(0, at, name, bold)
    for row, cells in enumerate(zip(*columns, strict=True), 1):
        for at, cell in enumerate(cells):
            if cell is not None:
                writers[at](row, at, cell)
