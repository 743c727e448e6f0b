"""Two invented lakes: a reservoir with one of everything, and a pond that can be solved by hand."""

import io
import textwrap
from itertools import product

import pandas as pd

from support import study

GRID = list(product((0.2, 0.6, 1.2, 4.0), (0.0, 0.25, 0.5, 0.75, 1.0)))  # start weight [kg] and p

KEYS = """
format = 1
analysis = "stocking"
years = [2030, 2049]
trials = 600
volume_km3 = 2
reported_age = 2
survey_after_months = 9
biomass_classes_kg = [5e5, 2e6]
"""
EPISODES = """
[episodes]
models = { autoregressive = 1, minimum_duration = 1, threshold = 2 }
age = 2
counted_above_per_yr = 0.5
low_effect = 0.01
high_effect = 0.8
midpoint_kg = 0.9
slope_per_kg = 8
shortest_years = 3
recovery_kg = 1.1
starvation = { age = 2, midpoint_kg = 0.5, slope_per_kg = 15, ln_effect = 1 }
"""
LINK = "intercept,-1,0.3,\npersistence,0.6,,\ngrowth_slope,2,,\nvariance,0.5,,\n"
RULES = "policy,predator,watches,threshold,cut,lag,age,watched_predator,prey,observation_cv\n"
TABLES = {
    "prey": """
        prey,first_age,last_age,mature_age,stock_measure,recruit_lag
        shad,0,2,1,number,1
        cisco,1,3,2,biomass,2
        """,
    "predators": """
        predator,first_age,last_age,feeding,relative_search_rate,wild_recruits,stocking_survival,plus_group
        walleye,1,3,type_ii,1,10000,0.5,yes
        wiper,1,2,fixed_ration,1,0,0.8,no
        catfish,3,3,type_ii,2,,,
        """,
    "sizes": """
        population,age,weight_kg
        shad,0,0.002
        shad,1,0.012
        shad,2,0.03
        cisco,1,0.01
        cisco,2,0.03
        cisco,3,0.06
        walleye,1,0.2
        walleye,2,0.7
        walleye,3,1.4
        wiper,1,0.3
        wiper,2,1.1
        catfish,3,2
        """,
    "length_weight": "population,length_at_1kg_mm,exponent\n"
    + "".join(f"{e},480,0.33\n" for e in ("shad", "cisco", "goby", "walleye", "wiper", "catfish")),
    "maximum_consumption": """
        predator,age,consumption_kg
        walleye,1,3
        walleye,2+,6
        wiper,1+,0.5
        catfish,3,4
        """,
    "predator_numbers": "predator,age,number\ncatfish,3,5000\n",
    "other_prey": "prey,biomass_kg,weight_kg\ngoby,100000,0.01\n",
    "numbers": """
        population,age,number
        shad,0,4e7
        shad,1+,1.5e7
        cisco,1+,4e6
        walleye,2+,40000
        wiper,2,10000
        """,
    "mortality": "population,rate_per_yr\nshad,0.5\ncisco,0.3\nwalleye,0.2\nwiper,0.4\n",
    "fishing": """
        predator,year,rate_per_yr
        walleye,2030-2039,0.3
        walleye,2040+,0.2
        wiper,2030+,0.5
        """,
    "growth": "predator,age,maximum_growth_kg\nwalleye,1,0.9\nwalleye,3,0.5\n",
    "growth_grid": "predator,age,start_weight_kg,p,final_weight_kg\n"
    + "".join(f"walleye,2,{w},{p},{0.8 * w + 1.5 * p * w**0.5}\n" for w, p in GRID),
    "maturity": """
        predator,age,intercept,slope_per_kg,maximum_share,growth_before_spawning
        walleye,2+,-3,1,0.25,0.6
        """,
    "age_effects": "predator,age,effect\nwalleye,1,0.2\nwalleye,2+,1\n",
    "die_offs": "prey,age,midpoint,slope,survival\nshad,1+,6e7,5e-8,0.3\n",
    "parameters": "parameter,mean,sd,distribution\n"
    "search_rate,8e-8,2e-8,lognormal\n"
    "ricker_ln_alpha:shad,0.8,0.3,\nricker_beta:shad,1.5e-8,4e-9,gamma\nricker_variance:shad,0.6,,\n"
    "ricker_ln_alpha:cisco,3.5,,\nricker_beta:cisco,2e-6,,\nricker_variance:cisco,0.3,0.1,gamma\n"
    + LINK,
    "correlations": "parameter,other,correlation\nricker_beta:shad,ricker_ln_alpha:shad,0.6\n",
    "policies": """
        policy,year,walleye,wiper
        steady,2030+,200000,20000
        twin,2030+,200000,20000
        ramp,2030-2034,50000,0
        ramp,2035+,400000,30000
        by_weight,2030+,200000,20000
        by_prey,2030+,200000,20000
        """,
    "rules": RULES + "by_weight,walleye,weight,1.2,0.5,2,2,,,0.1\n"
    "by_prey,walleye,prey_biomass,4e5,0.4,1,,,shad,0.3\n"
    "by_prey,walleye,predator_prey_ratio,0.2,0.7,3,,,,0.2\n"
    "by_prey,wiper,ration,0.5,1,1,1,walleye,,0.1\n",
    "limits": """
        limit,quantity,below,above,years
        scarce_prey,prey_biomass_kg,5e5,,5
        sickness,episodes,,1,
        """,
}


def reservoir(folder, keys="", rest="", **tables):
    return study(folder, KEYS + keys, rest + EPISODES, **TABLES | tables)


POND_KEYS = 'format = 1\nanalysis = "stocking"\nyears = [1, 100]\ntrials = 10\nvolume_km3 = 0.5\n'
# Minnows are a quarter of a bass's length, and bass never come near their maximum consumption.
# They grow by nothing, so that ponds in which they do grow share one compiled program with it.
POND = {
    "prey": "prey,first_age,last_age\nminnow,0,1\n",
    "predators": """
        predator,first_age,last_age,feeding,wild_recruits,stocking_survival,plus_group
        bass,1,2,type_ii,200,0.4,yes
        """,
    "sizes": """
        population,age,weight_kg,length_mm
        minnow,0,0.01,100
        minnow,1,0.01,100
        bass,1,1,400
        bass,2,1,400
        """,
    "length_weight": f"population,weight_a,weight_b\nbass,{1000 / 400**3},3\n",
    "growth": "predator,age,maximum_growth_kg\nbass,1+,0\n",
    "maximum_consumption": "predator,consumption_kg\nbass,1e12\n",
    "numbers": "population,age,number\nminnow,0+,1e5\nbass,2,100\n",
    "mortality": "population,rate_per_yr\nminnow,0.4\nbass,0.2\n",
    "fishing": "predator,rate_per_yr\nbass,0.3\n",
    "parameters": """
        parameter,mean
        search_rate,2e-7
        ricker_ln_alpha:minnow,1
        ricker_beta:minnow,1e-6
        ricker_variance:minnow,0
        """,
    "policies": "policy,predator,number\nsteady,bass,2000\n",
}


def pond(folder, keys="", rest="", **tables):
    return study(folder, POND_KEYS + keys, rest, **POND | tables)


def as_frames(tables):
    return {name: pd.read_csv(io.StringIO(textwrap.dedent(text))) for name, text in tables.items()}


def metrics(result, column="mean", scenario="baseline"):
    """Policies down and metrics across."""
    rows = result.tables["policies"].query("scenario == @scenario")
    return rows.pivot(index="policy", columns="metric", values=column)


def years(result, policy, column="mean"):
    rows = result.tables["annual"].query("scenario == 'baseline' and policy == @policy")
    return rows.pivot(index="year", columns="quantity", values=column)
