"""What another program's model becomes."""

from dataclasses import dataclass
from typing import Any

from piscivore.errors import Findings
from piscivore.tables.table import Table


@dataclass(frozen=True)
class Converted:
    """The keys of a study file, and its tables. Their rows point to the files they came from."""

    keys: dict[str, Any]
    tables: dict[str, Table]
    findings: Findings
