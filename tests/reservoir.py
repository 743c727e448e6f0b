"""A small reservoir with two predators, as studies that tests vary."""

from support import study

DEMAND = {
    "populations": "population,first_age,last_age\nstriped bass,1,3\nblue catfish,2,3\n",
    "weights": """
        population,age,weight_kg
        striped bass,1,0.2
        striped bass,2,1.0
        striped bass,3,2.5
        blue catfish,2,0.5
        blue catfish,3,1.5
    """,
    "mortality": """
        population,cause,age,rate_per_yr
        striped bass,natural,all,0.3
        striped bass,angling,1,0
        striped bass,angling,2+,0.2
        blue catfish,natural,all,0.25
    """,
    "recruits": "population,number\nblue catfish,2000\n",
    "stocking": "population,year,number\nstriped bass,2030+,10000\n",
    "conversion_efficiency": "population,gce\nstriped bass,0.2\nblue catfish,0.1\n",
    "diet": """
        population,age,shad,crayfish
        striped bass,1,0.6,0.4
        striped bass,2+,1,0
        blue catfish,all,0.25,0.75
    """,
}
ENERGETICS = {
    "runs": """
        name,species,first_day,last_day,start_weight_g,end_weight_g
        one,walleye_huron,100,250,400,650
    """,
    "temperature": "day,temperature_c\n1,4\n200,22\n365,4\n",
    "diet": "shad,crayfish\n0.75,0.25\n",
    "prey_energy": "shad,crayfish\n5000,3000\n",
}


def demand(folder, rest="", keys="", **tables):
    return study(
        folder, f'analysis = "demand"\nyears = [2030, 2034]\n{keys}', rest, **DEMAND | tables
    )


def energetics(folder, rest="", keys="", **tables):
    return study(folder, f'analysis = "energetics"\n{keys}', rest, **ENERGETICS | tables)
