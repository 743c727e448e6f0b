"""The files that the manual's commands and snippets take a reader to have."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd

from piscivore.examples import example_folders

import stocked_lake
import three_prey
import webs
from reservoir import DEMAND, ENERGETICS, demand, energetics
from support import shared, study, write

FROZEN = Path(__file__).parent / "released" / "format-1"


def other_programs_files():
    """Under the names that the manual gives them, in the working folder."""
    shutil.copytree(shared("reference/fb4/inputs"), ".", dirs_exist_ok=True)
    shutil.copy("FB4_Design_Example_1.csv", "FB4_Design.csv")
    ewe, rpath = shared("reference/ewe"), shared("reference/rpath/AB")
    shutil.copy(ewe / "georgia_strait/Georgia_Strait.EwEmdb", "Lake.ewemdb")
    shutil.copy(ewe / "baltic_sea/Baltic sea model for MSP.eiixml", "Lake.eiixml")
    write(Path(), {"surveys.csv": "Name,Survey\nPool code,3\nType,0\n2004,1\n2005,2\n2006,1.5\n"})
    for part in ("model", "diet"):
        shutil.copy(rpath / f"AB_{part}.csv", f"Lake_{part}.csv")


def _beside(folder, name, source):
    """Another study in the same folder, whose tables stay in a folder of their own."""
    text = (source / "study.toml").read_text("utf-8")
    shutil.copytree(source, folder / name)
    for file in source.glob("*.csv"):
        text = text.replace(f'"{file.name}"', f'"{name}/{file.name}"')
    write(folder, {f"{name}.toml": text})


def hatchery(folder):
    tables = {name: text.replace("striped bass", "chinook") for name, text in DEMAND.items()}
    demand(folder, **tables)
    stocking = pd.DataFrame({"population": ["chinook"], "year": "1999+", "number": 5000})
    stocking.to_excel(folder / "hatchery.xlsx", sheet_name="Stocking", index=False)
    runs = "population,age,species,first_day,last_day,start_weight_g,end_weight_g\n"
    for fish in ("chinook,1", "chinook,2", "blue catfish,2"):
        runs += f"{fish},walleye_huron,1,365,400,650\n"
    _beside(folder, "energetics", energetics(folder.parent / "fish", runs=runs))


def logger(folder):
    rows = "Date;Probe 1;Probe 2\n01/04/2024;3,5;6,5\n01/07/2024;9,0;21,5\n01/10/2024;8,0;14,0\n"
    runs = ENERGETICS["runs"].replace("100,250", "2024-04-10,2024-09-07")
    write(energetics(folder, runs=runs), {"logger.csv": rows})


def sampled(folder):
    runs = "population,species,age,first_day,last_day,start_weight_g,end_weight_g\n"
    runs += "walleye,walleye_huron,2,2024-05-01,2024-09-30,380,700\n"
    energetics(folder, runs=runs, temperature="temperature_c\n20\n")
    _beside(folder, "stomachs", example_folders()["reservoir-diet"])
    prey = ("perch", "shad", "shiner", "invertebrates")
    rows = "".join(f"{name},{month},{4000 + 50 * month}\n" for name in prey for month in (4, 7, 10))
    samples = f"species,month,energy_density_j_per_g\n{rows}"
    made = study(folder.parent / "burnt", 'analysis = "energy_density"', samples=samples)
    _beside(folder, "calorimetry", made)


def assessed_pike(folder):
    study(
        folder,
        'analysis = "demand"\nyears = [2000, 2001]',
        'numbers = "numbers.csv"',
        populations="population,first_age,last_age,plus_group\npike,1,3,no\n",
        weights="population,age,weight_kg\npike,1,0.2\npike,2,0.7\npike,3,1.4\n",
        mortality="population,rate_per_yr\npike,0.5\n",
        conversion_efficiency="population,conversion_efficiency\npike,0.2\n",
        diet="population,prey,share\npike,roach,1\n",
    )


def plankton(folder):
    files = {
        "plankton.csv": "group,type,biomass,pb,qb\nalgae,producer,9,90,\nfleas,consumer,9,20,80\n",
        "plankton_diet.csv": "predator,prey,share\nfleas,algae,0.1\nfleas,import,0.9\n",
    }
    write(study(folder, 'analysis = "foodweb"\nyears = 0'), files)
    made = study(
        folder.parent / "assessed",
        'analysis = "web_inputs"\narea_km2 = 2',
        cohorts="population,year,age,number,weight_kg,total_per_yr\nroach,2000,2,9000,0.1,0.5\n",
        consumption="population,year,age,prey,consumption_kg\nroach,2000,2,fleas,4000\n",
    )
    _beside(folder, "inputs", made)


def doubted(folder):
    keys = 'years = 0\nbalancing.trust = "neither"'
    groups = webs.GROUPS.replace("roach,consumer,8", "roach,consumer,2.5")
    webs.reservoir(folder, keys, groups=groups, confidence="to be written")


def fitted_web(folder):
    tables = {"forcing": "driver,target,year,value\neffort,anglers,4 to 9,3\n"}
    truth = {"vulnerabilities": "predator,vulnerability\npike,6\nroach,3\n"}
    true = webs.by_group(webs.run(folder.parent / "truth", "years = 16", **tables, **truth))
    seen = true.iloc[4::12, :3].set_axis(range(1, 17)).rename_axis("year")
    seen *= np.random.default_rng(1).lognormal(0, 0.01, seen.shape)
    tables["observations"] = (
        seen.reset_index().melt("year").eval("series = group").to_csv(index=False)
    )
    keys = 'years = 16\nfit.vulnerabilities = ["pike", "roach"]'
    webs.reservoir(folder, keys, **tables)
    _beside(
        folder, "fit", webs.reservoir(folder.parent / "f", f"{keys}\nfit.anomalies = 3", **tables)
    )


def linked_stocking(folder):
    frames = three_prey.tables(seed=2)
    same = ("prey", "predators", "sizes", "length_weight", "maximum_consumption", "overlap")
    study(
        folder,
        'analysis = "stocking"\nyears = [2015, 2024]\nvolume_km3 = 2\ntrials = 50',
        stocked_lake.EPISODES,
        **{name: frames[name].to_csv(index=False) for name in (*same, "other_prey")},
        mortality=frames["mortality"].to_csv(index=False).replace("prey", "population")
        + "pike,0.2\n",
        predator_numbers="predator,age,number\nzander,1+,20000\n",
        fishing="predator,rate_per_yr\npike,0.3\n",
        age_effects="predator,age,effect\npike,1+,1\n",
        policies="policy,pike\nfew,20000\nmany,200000\n",
    )
    write(folder, {"predators_2015.csv": "population,age,number\npike,2,30000\n"})
    fit = "[fit]\nsample = true\nwarmup = 200\ndraws = 600\n"
    _beside(folder, "assessment", three_prey.written(folder.parent / "past", frames, rest=fit))
    _beside(folder, "mortality_growth", FROZEN / "mortality_growth")
    with (folder / "mortality_growth.toml").open("a") as file:
        file.write("\n[fit]\nsample = true\ndraws = 1000\n")
    grid = [(age, w, p) for age in (1, 2) for w in (1, 4) for p in (0, 0.5, 1)]
    runs = "population,species,age,first_day,last_day,start_weight_kg,p\n"
    runs += "".join(f"pike,walleye_huron,{age},1,365,{w},{p}\n" for age, w, p in grid)
    _beside(folder, "energetics", energetics(folder.parent / "fish", runs=runs))


LAKES = {
    "hatchery": hatchery,
    "logger": logger,
    "sampled": sampled,
    "assessed-pike": assessed_pike,
    "plankton": plankton,
    "doubted": doubted,
    "fitted-web": fitted_web,
    "linked-stocking": linked_stocking,
    "sauger": lambda f: energetics(f, runs=ENERGETICS["runs"].replace("walleye_huron", "sauger")),
    "posterior": lambda f: write(
        demand(f), {"posterior.csv": "draw,parameter,value\n1,recruits,1800\n2,recruits,2300\n"}
    ),
}
