"""The reservoir with uncertain inputs."""

import textwrap

import piscivore

from reservoir import DEMAND, demand, energetics
from support import write

EATEN = "Prey eaten (kg a year)"
RECRUITS = 'table = "recruits"\ncolumn = "number"\n'
STOCKING = 'table = "stocking"\ncolumn = "number"\n'
MORTALITY = 'table = "mortality"\ncolumn = "rate_per_yr"\n'
HALVED = """
[scenarios.halved]
changes = [{ table = "stocking", column = "number", times = 0.5 }]
"""


def entries(*texts):
    return "".join(f"\n[[uncertainty]]\n{textwrap.dedent(each)}\n" for each in texts)


def drawn(study, draws, **more):
    return piscivore.run(study, draws=draws, **{"workers": 1} | more)


def by_draw(result, table, column, name, scenario="baseline"):
    rows = result.tables[table]
    rows = rows[(rows[column] == name) & (rows["scenario"] == scenario)]
    return rows.set_index("draw")["value"]


def eaten(result, scenario="baseline"):
    return by_draw(result, "drawn_measures", "measure", EATEN, scenario)


def numbers(result, name):
    return by_draw(result, "drawn_inputs", "input", name)


def chain(folder, rest="", linked_rest=""):
    """Demand, with efficiencies from an energetics study that reads the same diet file."""
    runs = """
        population,age,species,first_day,last_day,start_weight_g,end_weight_g
        striped bass,1,walleye_huron,1,365,200,400
        striped bass,2,walleye_huron,1,365,1000,1400
        blue catfish,2,burbot_huron,1,365,500,700
    """
    energetics(folder / "fish", linked_rest, runs=runs, diet=DEMAND["diet"])
    link = 'conversion_efficiency = { study = "fish", table = "conversion_efficiency" }\n'
    return demand(folder, link + rest, conversion_efficiency=None)


def busy_chain(folder):
    """Every kind of uncertainty at once, with a scenario and a sweep."""
    write(folder, {"posterior.csv": "value\n0.8\n0.9\n1.0\n1.3\n"})
    own = entries(
        f'name = "M"\n{MORTALITY}each = ["population"]\ntimes = {{ lognormal = {{ cv = 0.2 }} }}',
        f'name = "R"\n{RECRUITS}times = {{ rows = {{ source = "posterior.csv" }} }}',
        'name = "D"\ntable = "diet"\nto = { dirichlet = { sample_size = 50 } }',
    )
    linked = entries(
        'name = "T"\ntable = "temperature"\ncolumn = "temperature_c"\n'
        "plus = { uniform = { low = -1, high = 1 } }",
        'name = "RA"\nsetting = "species.walleye_huron.RA"\ntimes = { normal = { cv = 0.05 } }',
    )
    return chain(folder, f"{HALVED}[sweeps.stocking]\n{STOCKING}times = [0, 2]\n{own}", linked)
