"""Opens a sheet of an xlsx, xls or ods workbook."""

import datetime
import html
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook

from piscivore.errors import InputError, Place, listing, quoted, suggestion
from piscivore.tables.grid import Cell, Grid, check_size, collect_columns
from piscivore.tables.names import match_name

MOST_UNPACKED_BYTES = 1_000_000_000

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c (?=[^>]*\bt="e")[^>]*?\br="([A-Z]{1,3})(\d+)"')
_RELATIONS = "xl/_rels/workbook.xml.rels"
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)\b(?!-)([^>]*)>")
_REPEATS = re.compile(rb'number-(?:rows|columns)-repeated="(\d+)"')


def is_workbook(path: Path) -> bool:
    """By content, since loggers save text as `.xls` and people rename workbooks to `.csv`."""
    with path.open("rb") as file:
        return file.read(4) in _SIGNATURES


def workbook_grid(path: Path, place: Place, table: str) -> Grid:
    """Read the sheet that `place` names; else the one called `table`, or the only one in use."""
    try:
        check_archive(path, place)
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            name = _choose_sheet(book, place, table)
            sheet, place = book.get_sheet_by_name(name), replace(place, sheet=name)
            rows, columns = sheet.end or (0, 0)
            check_size(place, rows + 1, columns + 1)
            cells = sheet.to_python(skip_empty_area=False)
            for row, column in _error_cells(path, name):
                if row < len(cells) and column < len(cells[row]):
                    cells[row][column] = "#ERROR!"
            merged = [(a[1], a[0], b[0]) for a, b in sheet.merged_cell_ranges or []]
    except (InputError, OSError, KeyboardInterrupt):
        raise
    # The reader is written in Rust, whose panics on damaged files are not Exceptions.
    except BaseException as error:
        raise InputError.at(
            place,
            f"cannot be opened as a workbook ({str(error)[:100]}). "
            "If it has a password, or is damaged, save a plain copy.",
        ) from None
    found, lengths = collect_columns(place, ([_cell(value) for value in row] for row in cells))
    return Grid(place, "workbook", found, lengths, is_workbook=True, merged=merged)


def _choose_sheet(book: Any, place: Place, table: str) -> str:
    names: list[str] = book.sheet_names
    if place.sheet:
        name = place.sheet if place.sheet in names else match_name(place.sheet, names)
        if name is None:
            message = f"has no sheet {quoted(place.sheet)}. {suggestion(place.sheet, names)}"
            raise InputError.at(replace(place, sheet=""), message)
        return name
    if name := match_name(table, names):
        return name
    filled = [name for name in names if book.get_sheet_by_name(name).end is not None] or names[:1]
    if len(filled) != 1:
        raise InputError.at(
            place,
            f"has the sheets {listing(filled)}. Name one, as in {place.file}#{filled[0]}.",
        )
    return filled[0]


def _cell(value: object) -> Cell:
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, datetime.datetime):
        # A sum of fractions of a day may fall a hair short of midnight.
        return (value + datetime.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return str(value)


def _error_cells(path: Path, sheet: str) -> Iterator[tuple[int, int]]:
    """The row and column of each error in an xlsx sheet, which the reader gives as empty."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        if not {"xl/workbook.xml", _RELATIONS} <= set(archive.namelist()):
            return
        ids = {tag.get("name"): tag.get("id") for tag in _tags(archive, "xl/workbook.xml", "sheet")}
        targets = {
            tag.get("Id"): tag.get("Target", "")
            for tag in _tags(archive, _RELATIONS, "Relationship")
        }
        part = "xl/" + targets.get(ids.get(sheet), "").removeprefix("/xl/")
        for block in _blocks(archive, part) if part in archive.namelist() else ():
            for letters, row in _ERROR_CELL.findall(block) if b't="e"' in block else ():
                yield int(row) - 1, _column_number(letters) - 1


def _tags(archive: zipfile.ZipFile, part: str, name: str) -> Iterator[dict[str, str]]:
    for tag in re.findall(rf"<(?:\w+:)?{name} [^>]*>", archive.read(part).decode(errors="replace")):
        yield {key: html.unescape(value) for key, value in re.findall(r'(\w+)="([^"]*)"', tag)}


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1]))


def check_archive(path: Path, place: Place) -> None:
    """Refuse what would fill the memory: the reader makes room for every cell up to the last."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
            limit = f"{MOST_UNPACKED_BYTES // 10**6:,} MB"
            raise InputError.at(place, f"unpacks to more than {limit}. Save the sheet as CSV.")
        for name in archive.namelist():
            if name == "content.xml":
                _check_ods(_blocks(archive, name), place)
            elif "worksheets/" in name and name.endswith(".xml"):
                _check_xlsx(_blocks(archive, name), place)


def _blocks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """A part's XML in pieces that do not cut a tag."""
    rest = b""
    with archive.open(name) as part:
        while block := part.read(2**22):
            whole, bracket, rest = (rest[-10_000:] + block).rpartition(b">")
            yield whole + bracket


def _check_xlsx(blocks: Iterator[bytes], place: Place) -> None:
    rows = columns = 0
    for block in blocks:
        if found := _FILLED_CELL.findall(block):
            letters = max({column for column, _ in found}, key=lambda text: (len(text), text))
            number = _column_number(letters)
            rows, columns = max(rows, *(int(row) for _, row in found)), max(columns, number)
            check_size(place, rows, columns)


def _check_ods(blocks: Iterator[bytes], place: Place) -> None:
    row = column = columns = 0
    for block in blocks:
        for tag, attributes in _ODS_TAG.findall(block):
            repeats = int(found[1]) if (found := _REPEATS.search(attributes)) else 1
            if tag == b"table":
                row = columns = 0
            elif tag == b"table-row":
                row, column = row + repeats, 0
            else:
                column += repeats
                if b"value-type" in attributes:
                    columns = max(columns, column)
                    check_size(place, row, columns)
