"""Ecosim in plain NumPy, on dense matrices: the benchmark's baseline, and a check on the kernel.

It covers webs without stanzas, migration, imports or flows between pools, under a constant effort,
with feeding time fixed and Ecosim's other defaults.
"""

import numpy as np

MAX_QB, MAX_PB, FREE_NUTRIENTS = 1000, 2, 0.9999
VULNERABILITY = 2 + 1e-10  # the kernel adds as much, so that a vulnerability of 1 is finite


def simulate(balance, effort, months):
    """Biomass by [month, group], from the end of the first month."""
    web, flows = balance.web, balance.flows
    start, other = web.biomass, balance.other_mortality
    exchange = VULNERABILITY * flows / start[:, None]
    search = MAX_QB / (MAX_QB - 1) * 2 * exchange / ((VULNERABILITY - 1) * start)
    qb = np.where(web.consumer, web.qb, np.inf)
    handling_time, efficiency = 1 / (MAX_QB * qb), web.pb / qb
    fishing = effort * web.killed.sum(axis=0) / start
    discarded = (
        effort * (web.discards * web.discard_mortality).T @ web.discard_fate / start[:, None]
    )
    nutrients = start.sum() / (1 - FREE_NUTRIENTS)
    handling, outflow = np.full(len(start), MAX_QB / (MAX_QB - 1)), np.zeros(len(start))
    offered, diluted = search * exchange, np.where(flows > 0, 2 * exchange, 1)

    def rates(biomass):
        found = biomass @ (offered / (diluted + search * (biomass / handling)))
        handling[:] = (handling + 1 + handling_time * found) / 2
        searching = biomass / handling
        each = offered / (diluted + search * searching)
        eats, eaten = biomass @ each * searching, each @ searching * biomass
        free = nutrients - biomass.sum()
        limit = 2 * free / (free + nutrients - start.sum())
        pb = web.producer * limit * MAX_PB * web.pb / (1 + (MAX_PB - 1) * biomass / start)
        gain = pb * biomass + efficiency * eats
        dead = web.unassimilated * eats + other * biomass
        gain[web.pools] = dead @ web.detritus_fate + biomass @ discarded
        return gain, eaten + biomass * (other + fishing + outflow)

    # Pools are at rest under the first effort, even if a diet adds to slightly less than 1.
    gain, loss = rates(start)
    more_discards = (start @ discarded) * (1 - 1 / effort)
    outflow[web.pools] = ((gain - loss)[web.pools] - more_discards) / start[web.pools]
    fast = web.pb > 24
    biomass, history = start, np.empty((months, len(start)))
    for month in range(months):
        trial, slope = biomass, 0
        for stage, (weight, reach) in enumerate([(1, 0.5), (2, 0.5), (2, 1), (1, 0)]):
            gain, loss = rates(trial)
            slope = slope + weight * (gain - loss)
            step = slope / 6 if stage == 3 else reach * (gain - loss)
            trial = np.where(fast, (biomass + gain * trial / loss) / 2, biomass + step / 12)
        history[month] = biomass = trial
    return history
