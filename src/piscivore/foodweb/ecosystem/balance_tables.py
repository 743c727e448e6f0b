"""The result tables of the balanced web."""

import numpy as np
import pandas as pd

from piscivore.foodweb.ecosystem.build_web import TYPES
from piscivore.foodweb.mass_balance import MassBalance
from piscivore.foodweb.network import flows_by_level, network_indices
from piscivore.foodweb.trophic import omnivory, trophic_impacts
from piscivore.numerics.arrays import Array


def balance_tables(balance: MassBalance, levels: Array) -> dict[str, pd.DataFrame]:
    web, indices, flows = balance.web, network_indices(balance, levels), flows_by_level(balance)
    actors = [*web.names, *web.fleets]
    by_level = pd.DataFrame({"level": np.arange(len(flows["biomass"])) + 1, **flows})
    return {
        "balance": _basic_estimates(balance, levels),
        "mortality": _mortality(balance),
        "network": pd.DataFrame({"index": list(indices), "value": list(indices.values())}),
        "level_flows": by_level[by_level["throughput"] != 0].reset_index(drop=True),
        "impacts": pd.DataFrame(
            {
                "impacting": np.repeat(actors, len(actors)),
                "impacted": np.tile(actors, len(actors)),
                "impact": trophic_impacts(balance).ravel(),
            }
        ),
    }


def _basic_estimates(balance: MassBalance, levels: Array) -> pd.DataFrame:
    web = balance.web
    living = np.where(web.detritus, np.nan, 1)
    return pd.DataFrame(
        {
            "group": web.names,
            "type": np.array(TYPES)[web.producer + 2 * web.detritus],
            "trophic_level": levels,
            "biomass": web.biomass,
            "pb": web.pb,
            "qb": web.qb,
            "ee": web.ee,
            "fishing_per_yr": living * web.killed.sum(axis=0) / web.biomass,
            "predation_per_yr": living * balance.eaten / web.biomass,
            "other_per_yr": living * balance.other_mortality,
            "omnivory": omnivory(balance, levels),
        }
    )


def deaths(balance: MassBalance) -> tuple[list[str], Array]:
    """The predators and then the fleets, and what each takes by [group, cause]."""
    web = balance.web
    eaten = np.where(web.absent[:, None], balance.links, balance.flows)
    return [*web.names, *web.fleets], np.hstack([eaten, web.killed.T])


def _mortality(balance: MassBalance) -> pd.DataFrame:
    web, (causes, taken) = balance.web, deaths(balance)
    rates = np.column_stack([taken / web.biomass[:, None], balance.other_mortality])
    kinds = np.array(["predation"] * len(web.names) + ["fishing"] * len(web.fleets) + ["other"])
    group, cause = np.nonzero(rates * ~web.detritus[:, None])
    return pd.DataFrame(
        {
            "group": np.array(web.names)[group],
            "kind": kinds[cause],
            "cause": np.array([*causes, "other"])[cause],
            "rate_per_yr": rates[group, cause],
        }
    )


def links(balance: MassBalance) -> pd.DataFrame:
    prey, predator = np.nonzero(balance.links)
    names, share = np.array(balance.web.names), balance.links[prey, predator]
    share = share / balance.consumption[predator]
    return pd.DataFrame({"prey": names[prey], "predator": names[predator], "share": share})
