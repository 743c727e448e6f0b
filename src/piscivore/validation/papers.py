"""The table of published figures: a folder for each paper, with `figures.toml` and its tables.

A query is SQL. In it `printed.NAME` is the paper's file NAME.csv, and `RUN.TABLE` is a result table
of one of the paper's runs. A run's own tables may also read `input.NAME`, a file of its example.
"""

import re
import tomllib
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

FOLDER = Path(__file__).parent / "published"
TABLE_NAME = re.compile(r"\b(?:FROM|JOIN)\s+(\w+)\.(\w+)")


class _Keys(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Run(_Keys):
    example: str = Field("", description="As on the command line. Without one, `set` is all.")
    scenarios: list[str] | None = Field(None, description="Those needed beside the baseline.")
    set: dict[str, Any] = Field({}, description="Values for dotted keys of the study file.")
    tables: dict[str, str] = Field({}, description="Queries that replace the study's tables.")
    tests_only: str = Field("", description="Why the command leaves it to the tests.")


class Tolerance(_Keys):
    """A figure must meet every part that is given. `within` and `percent` add up."""

    within: float | None = None
    percent: float | None = None
    above: float | None = None
    below: float | None = None
    same_sign: bool = False


class Comparison(Tolerance):
    """A table or a statement of a paper.

    Its query gives a row for each figure, with the columns `computed` and, as needed, `item`,
    `published` and parts of a tolerance, which prevail over the comparison's own.
    """

    name: str
    unit: str = ""
    query: str = ""
    published: float | dict[str, float] | None = Field(None, description="One, or one by item.")
    count: int = Field(1, description="The query's rows, so that a join cannot lose any unseen.")
    because: str = Field("", description="The reason for the tolerance.")
    tuned: list[str] = Field([], description="The paper's tuned inputs on which it rests.")
    not_reproduced: str = Field("", description="Why the printed inputs cannot give it.")
    not_computed: str = Field("", description="Why piscivore does not give it, though they could.")

    @model_validator(mode="after")
    def _explained(self) -> Self:
        if not (self.not_reproduced or self.not_computed or (self.query and self.because)):
            raise ValueError(f"{self.name} needs a query and a reason for its tolerance")
        return self

    @property
    def size(self) -> int:
        return len(self.published) if isinstance(self.published, dict) else self.count


class Paper(_Keys):
    folder: Path
    name: str
    subject: str
    reference: str
    tuned: dict[str, str] = Field({}, description="Inputs chosen after seeing a published figure.")
    runs: dict[str, Run] = {}
    comparisons: list[Comparison]

    def runs_behind(self, query: str) -> list[Run]:
        """The runs that a query reads, directly or through the tables of other runs."""
        named = [self.runs[name] for name, _ in TABLE_NAME.findall(query) if name in self.runs]
        deeper = (self.runs_behind(table) for run in named for table in run.tables.values())
        return named + [run for runs in deeper for run in runs]


def papers() -> list[Paper]:
    """Oldest first: a folder's name ends in its year."""
    files = sorted(FOLDER.glob("*/figures.toml"), key=lambda path: (path.parent.name[-4:], path))
    return [Paper(folder=file.parent, **tomllib.loads(file.read_text("utf-8"))) for file in files]
