"""The manual names everything that a user may write or read."""

import re
from pathlib import Path

import pytest

from piscivore.analyses.registry import ANALYSES, analysis_named
from piscivore.formats.parameters import SPECIES_TABLE
from piscivore.study.keys import Keys

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
WORDS = {word for page in PAGES for word in re.findall(r"\w+", page.read_text("utf-8"))}


@pytest.mark.parametrize("name", ANALYSES)
def test_every_setting_table_and_column_is_in_the_manual(name):
    analysis = analysis_named(name)
    names = {name, *Keys.model_fields, *analysis.settings.model_fields, *analysis.results}
    for schema in analysis.schemas:
        columns = () if schema is SPECIES_TABLE else schema.columns
        names |= {schema.name, *(each.name for each in columns if "_series" not in each.name)}
    assert names - WORDS == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_between_pages_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
