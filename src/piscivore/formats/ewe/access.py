"""Opens an Access database, and refuses one that the parser would misread or never finish."""

import logging
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from access_parser import AccessParser

from piscivore.errors import InputError, Place
from piscivore.formats.conversion import contents
from piscivore.formats.ewe.database import Database, damaged

_PAGE = 4096
_SIGNATURES = (b"Standard Jet DB", b"Standard ACE DB")


class _Pages(dict[int, bytes]):
    """The parser follows chains of pages without end, so a page may be visited only so often."""

    def __init__(self, pages: dict[int, bytes]) -> None:
        super().__init__(pages)
        self.visits: Counter[int] = Counter()

    def get(self, offset: int, default: Any = None) -> Any:
        page = super().get(offset, default)
        self.visits[offset] += 1
        # A data page starts with 1, and counts its records in bytes 12 and 13.
        records = int.from_bytes(page[12:14], "little") if page and page[0] == 1 else 1
        if self.visits[offset] > 2 * min(records, 256) + 2:
            raise ValueError("its pages point to each other in a circle")
        return page


class _Parser(AccessParser):  # type: ignore[misc]
    _data_pages: _Pages
    _table_defs: _Pages

    def _link_tables_to_data(self) -> Any:
        linked = super()._link_tables_to_data()
        self.forget_visits()
        return linked

    def forget_visits(self) -> None:
        self._data_pages, self._table_defs = _Pages(self._data_pages), _Pages(self._table_defs)

    def parse_msys_table(self) -> dict[str, Any]:
        """Display formats, which are slow to read and not needed."""
        return {}


class _Complaints(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        raise ValueError("a record is incomplete")


@contextmanager
def _guarded(place: Place, part: str) -> Iterator[None]:
    """The parser logs most damage and carries on; the rest raises errors of any kind."""
    logger, handler = logging.getLogger("access_parser"), _Complaints(logging.WARNING)
    logger.addHandler(handler)
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        reason = f" ({error})" if type(error) is ValueError else ""
        raise damaged(place, f"{part} cannot be read{reason}") from None
    finally:
        logger.removeHandler(handler)


def open_access(path: Path) -> Database:
    place, data = Place(path.name), contents(path)
    if data[4:19] not in _SIGNATURES:
        raise InputError.at(place, "is not an Access database, as EwE's model files are.")
    if data[20:21] == b"\0":
        raise InputError.at(place, "is in the format of EwE 5. Open it in EwE 6 and save it.")
    if len(data) % _PAGE:
        raise damaged(place, "it ends within a page")
    with _guarded(place, "its list of tables"):
        parser = _Parser(str(path))
        names = {name.lower(): name for name in parser.catalog}

    def read(name: str) -> list[dict[str, Any]]:
        if name not in names:
            return []
        with _guarded(place, f"table {names[name]}"):
            parser.forget_visits()
            table = parser.get_table(names[name])
            columns = {column.lower(): cells for column, cells in table.parse().items()}
            cells = zip(*columns.values(), strict=True)
            rows = [dict(zip(columns, row, strict=True)) for row in cells]
            if len(rows) < table.table_header.number_of_rows:
                raise ValueError("rows are missing")
        return rows

    return Database(place, read)
