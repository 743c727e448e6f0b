"""The results as one workbook. Text is written as text, so none of it becomes a formula.

XlsxWriter makes the workbook and its headers. The rows are then put into its sheets as XML, since
writing them cell by cell would take longer than all the rest of a run.
"""

import html
import io
import math
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from piscivore.study.record import StudyResult

# A longer table is slow to open in a spreadsheet, and its CSV file serves better.
MOST_CELLS = 2_000_000
MOST_ROWS = 1_000_000
_LONGEST_TEXT = 32_767
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_workbook(result: StudyResult, path: Path) -> None:
    sheets = {
        name: frame
        for name, frame in result.tables.items()
        if frame.size <= MOST_CELLS and len(frame) <= MOST_ROWS
    }
    frames = {f"xl/worksheets/sheet{n}.xml": frame for n, frame in enumerate(sheets.values(), 2)}
    with (
        zipfile.ZipFile(_without_rows(result, sheets)) as source,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
    ):
        for name in source.namelist():
            with book.open(name, "w") as part:
                if name in frames:
                    part.writelines(
                        map(str.encode, _sheet_with_rows(source.read(name).decode(), frames[name]))
                    )
                else:
                    part.write(source.read(name))


def _without_rows(result: StudyResult, sheets: dict[str, pd.DataFrame]) -> io.BytesIO:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        about = book.add_worksheet("about")
        about.set_column(0, 0, 24)
        about.write_string(0, 0, result.study.keys.title or str(result.study.place), bold)
        about.write_string(1, 0, result.summary.answer)
        for row, name in enumerate(result.tables, 3):
            elsewhere = "" if name in sheets else f". Too long for a sheet: see {name}.csv"
            about.write_string(row, 0, name)
            about.write_string(row, 1, result.meanings[name] + elsewhere)
        for name, frame in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for column, (header, kind) in enumerate(zip(frame.columns, frame.dtypes, strict=True)):
                sheet.set_column(
                    column, column, max(len(header) + 2, 10 if kind.kind in "iuf" else 20)
                )
                sheet.write_string(0, column, header, bold)
    return file


def _sheet_with_rows(sheet: str, frame: pd.DataFrame) -> Iterator[str]:
    top, end, bottom = sheet.partition("</sheetData>")
    corner = xl_rowcol_to_cell(len(frame), frame.shape[1] - 1)
    yield re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{corner}"', top)
    cells = (
        f'<c r="{xl_col_to_name(index)}{{0}}"{{{index + 1}}}' for index in range(frame.shape[1])
    )
    row = f'<row r="{{0}}">{"".join(cells)}</row>'
    step = max(200_000 // frame.shape[1], 1)
    for start in range(0, len(frame), step):
        columns = [_cells(column) for _, column in frame.iloc[start : start + step].items()]
        yield "".join(map(row.format, range(start + 2, start + 2 + step), *columns))
    yield end + bottom


def _cells(column: pd.Series) -> list[str]:
    """The XML that follows each cell's address."""
    codes, distinct = pd.factorize(column)
    write = _number if column.dtype.kind in "iuf" else _text
    xml: list[str] = np.array([*map(write, distinct.tolist()), "/>"], object)[codes].tolist()
    return xml


def _number(value: float) -> str:
    return f"><v>{value!r}</v></c>" if math.isfinite(value) else "/>"


def _text(value: object) -> str:
    text = _NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", str(value)[:_LONGEST_TEXT])
    return f' t="inlineStr"><is><t xml:space="preserve">{html.escape(text, False)}</t></is></c>'
