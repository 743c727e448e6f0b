"""Opens EwE's XML export."""

import re
from pathlib import Path
from typing import Any

from defusedxml import DefusedXmlException, ElementTree

from piscivore.errors import InputError, Place
from piscivore.formats.conversion import contents
from piscivore.formats.ewe.database import MAX_ROWS, Database, damaged

# Text with a comma is in quotation marks, and holds none of its own.
_CELL = re.compile(r',(?:"([^"]*)"|([^,]*))')


def open_eiixml(path: Path) -> Database:
    place, data = Place(path.name), contents(path)
    if data.count(b"<") > 2 * MAX_ROWS:
        raise InputError.at(place, f"has over the {MAX_ROWS:,} rows that a model may have.")
    try:
        root = ElementTree.fromstring(data, forbid_dtd=True)
    except DefusedXmlException:
        message = (
            "declares a document type or XML entities, which EwE never writes. It is not read."
        )
        raise InputError.at(place, message) from None
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise damaged(place, f"it is not whole XML ({error})") from None
    tables = {table.get("Name", "").lower(): table for table in root.findall("Table")}

    def read(name: str) -> list[dict[str, Any]]:
        if name not in tables:
            return []
        columns = [
            each.split(":")[0].lower() for each in tables[name].get("Columns", "").split(",")
        ]
        rows = []
        for number, row in enumerate(tables[name].findall("Row"), 1):
            # The leading comma lets an empty first cell match like any other.
            cells = [text or plain for text, plain in _CELL.findall(f",{row.text or ''}")]
            if len(cells) != len(columns):
                where = f"row {number} of table {tables[name].get('Name')}"
                raise damaged(place, f"{where} has {len(cells)} cells for {len(columns)} columns")
            rows.append(dict(zip(columns, cells, strict=True)))
        return rows

    return Database(place, read)
