"""Words and figures for the report on a web's inputs."""

from typing import Any

from piscivore.analyses.interface import Analysis, Chart, Measure, Results, Summary
from piscivore.analyses.listings import baseline, format_listing
from piscivore.errors import counted
from piscivore.foodweb.derived_inputs.model import MODEL
from piscivore.models.wording import percent, plain, rounded


def summarise(results: Results[Any]) -> Summary:
    own, tables = baseline(results.tables), results.tables
    answer, figure = f"Inputs are ready for {counted(len(own['groups']), 'group')}.", None
    if len(known := own["groups"].query("type == 'consumer'").dropna(subset="biomass")):
        top = known.nlargest(1, "biomass").iloc[0]
        answer += f" The most abundant is {plain(top.group)}, at {rounded(top.biomass)} g/m²."
    if "annual" in own:
        data = own["annual"].rename(columns={"year": "x", "biomass": "y", "group": "series"})
        figure = Chart("Mean biomass", "lines", data, "Year", "Biomass (g/m²)")
    columns = {"Group": "group", "Biomass (g/m²)": "biomass", "P/B (1/yr)": "pb"}
    caption = "An empty cell is for you to fill in, or for the web to work out."
    headline = format_listing(
        "The groups", tables["groups"], columns | {"Q/B (1/yr)": "qb"}, caption
    )
    shares = {"Predator": "predator", "Prey": "prey", "Share": ("share", percent)}
    details = [format_listing("The diets", tables["diet"], shares)] if "diet" in tables else []
    return Summary(answer, figure, headline, details)


MEASURES = (Measure(name="Biomass", table="groups", column="biomass", by=["group"]),)

ANALYSIS = Analysis(MODEL, summarise, MEASURES)
