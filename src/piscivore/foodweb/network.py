"""Indices of a balanced web as a whole, with EwE's conventions.

References
----------
Ulanowicz (1986). Growth and development: ecosystems phenomenology. Springer.
Finn (1976). J. Theor. Biol. 56: 363-380.
"""

import numpy as np

from piscivore.foodweb.mass_balance import ROUNDED_EE, MassBalance
from piscivore.foodweb.trophic import level_shares, system_omnivory
from piscivore.foodweb.web import shares
from piscivore.numerics.arrays import Array


def _exports(balance: MassBalance) -> Array:
    """Catch and net emigration; of a detritus pool, the surplus that goes to no pool."""
    web, pools = balance.web, balance.web.pools
    leaving = web.emigration + web.emigration_rate * web.biomass - web.immigration
    exports = web.killed.sum(axis=0) + leaving
    surplus = balance.inflow - balance.eaten[pools] - balance.to_detritus[pools].sum(axis=1)
    exports[pools] = np.maximum(surplus, 0)
    return np.where(web.absent, 0.0, exports)


def _internal_flows(balance: MassBalance) -> Array:
    """From each group to each other: what is eaten, and what becomes detritus."""
    flows, pools = balance.flows.copy(), balance.web.pools
    flows[:, pools] = balance.to_detritus
    flows[pools, pools] = 0
    return flows


def _information(flows: Array, out: Array, into: Array, total: float) -> Array:
    """Ascendency and overhead of some flows, given the totals at their two ends [flow × bits]."""
    flows, ends = np.broadcast_arrays(flows, out * into)
    flows, ends = (values[(flows > 0) & (ends > 0)] for values in (flows, ends))
    return np.array([flows @ np.log2(flows * total / ends), -flows @ np.log2(flows**2 / ends)])


def network_indices(balance: MassBalance, levels: Array) -> dict[str, float]:
    """Indices that need every flow to be positive are NaN where one is not."""
    web, present = balance.web, ~balance.web.absent
    flows, exports = _internal_flows(balance), _exports(balance)
    imports = (balance.imported_food + web.detritus_import) * present
    respired = balance.respiration * present
    out, into = flows.sum(axis=1) + exports + respired, flows.sum(axis=0) + imports
    total = float(out.sum() + imports.sum())
    # For flows across the boundary EwE takes the group's total on its other side.
    ascendency, overhead = (
        _information(flows, out[:, None], into, total)
        + _information(imports, imports.sum(), out, total)
        + _information(exports, into, exports.sum(), total)
        + _information(respired, into, respired.sum(), total)
    )
    visits = np.linalg.pinv(np.eye(len(out)) - shares(flows, out[:, None])).diagonal()
    cycled = out @ (1 - shares(np.ones(len(out)), visits))
    structure = {
        "ascendency": ascendency,
        "overhead": overhead,
        "capacity": ascendency + overhead,
        "cycling_percent": 100 * shares(cycled, total),
        "mean_path_length": shares(np.array(total), exports.sum() + respired.sum()),
    }
    possible = not (web.ee > ROUNDED_EE).any() and (respired >= 0).all()
    parts = {
        "consumption": balance.consumption @ present,
        "exports": exports.sum(),
        "respiration": respired.sum(),
        "flow_to_detritus": balance.inflow.sum(),
    }
    indices = {
        "throughput": sum(parts.values()),
        **parts,
        "primary_production": (web.biomass * web.pb) @ (web.producer & present),
        "catch": web.killed.sum(axis=0) @ present,
        "system_omnivory": system_omnivory(balance, levels),
        **{name: value if possible else np.nan for name, value in structure.items()},
    }
    return {name: float(value) for name, value in indices.items()}


def flows_by_level(balance: MassBalance) -> dict[str, Array]:
    """Living biomass, and where the flow through it goes, at each whole trophic level."""
    web, weights = balance.web, level_shares(balance)
    fates = {
        "eaten": weights @ balance.eaten,
        "exports": weights @ _exports(balance),
        "to_detritus": weights @ (balance.to_detritus.sum(axis=1) * ~web.detritus),
        "respiration": weights @ balance.respiration,
    }
    throughput = np.sum(list(fates.values()), axis=0)
    return {"biomass": weights @ (web.biomass * ~web.detritus), **fates, "throughput": throughput}
