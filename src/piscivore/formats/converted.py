"""What another program's model becomes."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from piscivore.errors import Findings
from piscivore.tables.table import Table


@dataclass(frozen=True)
class Converted:
    """The keys of a study file, and its tables. Their rows point to the files they came from.

    Of a food web, `frames` has the data frame from which each table was read.
    """

    keys: dict[str, Any]
    tables: dict[str, Table]
    findings: Findings
    frames: dict[str, pd.DataFrame] = field(default_factory=dict)
