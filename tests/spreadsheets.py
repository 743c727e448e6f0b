"""Saves rows of cells as people's programs do."""

import csv
import io

import pandas as pd
import xlwt


def number(cell):
    try:
        return float(cell)
    except (ValueError, TypeError):
        return None


def text_file(
    rows, delimiter=",", end="\n", encoding="utf-8", before="", quoting=csv.QUOTE_MINIMAL
):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=end, quoting=quoting).writerows(rows)
    return (before + text.getvalue()).encode(encoding)


def workbook(sheets, kind):
    """Text that looks like a number becomes one, as when it is typed."""
    typed = {
        name: [
            [(cell or None) if number(cell) is None else number(cell) for cell in row]
            for row in rows
        ]
        for name, rows in sheets.items()
    }
    file = io.BytesIO()
    if kind == "xls":
        book = xlwt.Workbook()
        for name, rows in typed.items():
            sheet = book.add_sheet(name)
            for at, row in enumerate(rows):
                for column, cell in enumerate(row):
                    sheet.write(at, column, cell)
        book.save(file)
    else:
        with pd.ExcelWriter(file, {"xlsx": "openpyxl", "ods": "odf"}[kind]) as book:
            for name, rows in typed.items():
                pd.DataFrame(rows).to_excel(book, sheet_name=name, header=False, index=False)
    return file.getvalue()
