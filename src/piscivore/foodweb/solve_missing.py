"""Solves the production equations for the biomass, P/B or Q/B that groups lack.

For each living group,  B P/B EE = predation + catch + net emigration + accumulation.
With at most one unknown in a group, both sides are linear in the unknowns.
"""

from dataclasses import replace

import numpy as np

from piscivore.foodweb.web import WebArrays, refuse, shares
from piscivore.numerics.arrays import Array, Mask

# Below this, relative to a matrix's largest singular value, rounding decides the answer.
_SINGULAR = 1e-10


def net_outflow(web: WebArrays) -> tuple[Array, Array]:
    """Emigration and accumulation less immigration, as a flow plus a rate times biomass."""
    flow = web.emigration - web.immigration + web.accumulation
    return flow, web.emigration_rate + web.accumulation_rate * ~web.is_stanza


def solve_missing_values(web: WebArrays, diet: Array) -> WebArrays:
    """The web with every living group's biomass, P/B and Q/B. `diet` is by [prey, predator]."""
    living = ~web.detritus
    pb = np.where(np.isnan(web.pb) & web.consumer, web.qb * web.pq, web.pb)
    qb = np.where(web.consumer, np.where(np.isnan(web.qb), pb / web.pq, web.qb), 0.0)
    no_biomass, no_pb, no_qb = (living & np.isnan(values) for values in (web.biomass, pb, qb))
    tied = no_pb & no_qb & np.isfinite(web.pq)
    lacking = no_biomass * 1 + no_pb + (no_qb & ~tied) + (no_pb & np.isnan(web.ee))
    advice = "Give three of biomass, pb, qb and ee; pq can stand for pb or qb."
    refuse(web, lacking > 1, f"too many values are missing. {advice}")
    unknown = no_biomass | no_pb | no_qb
    refuse(web, unknown & web.absent, "a group that arrives later needs its biomass, pb and qb.")

    def fill(x: Array | float) -> tuple[Array, Array, Array]:
        filled_qb = np.where(no_qb, x / np.where(tied, web.pq, 1), qb)
        return np.where(no_biomass, x, web.biomass), np.where(no_pb, x, pb), filled_qb

    def sides(x: Array | float) -> tuple[Array, Array]:
        """Each group's production that is left for predators, and its consumption."""
        biomass, filled_pb, filled_qb = fill(x)
        flow, rate = net_outflow(web)
        left = biomass * (filled_pb * web.ee - rate) - flow - web.killed.sum(axis=0)
        return np.nan_to_num(left), np.nan_to_num(biomass * filled_qb)

    x = np.zeros(len(living))
    if unknown.any():
        # Two points fix each line. One of the web's own size keeps their difference exact enough.
        size = np.where(no_biomass, np.nanmax(np.append(web.biomass, 0)) or 1.0, 1.0)
        (left, eats), (more_left, eats_more) = sides(0.0), sides(size)
        matrix = np.diag(more_left - left) - diet * (eats_more - eats)
        stated = living & ~web.absent & np.isfinite(web.ee)
        direct = stated & (no_biomass | no_pb)
        x = size * _solve(
            web, matrix, diet @ eats - left, direct, unknown & ~direct, stated & ~direct
        )
        reason = (
            "the missing value comes out as zero or less. Either nothing eats or catches the "
            "group, or its own kind, or groups that it feeds, eat more of it than it produces."
        )
        refuse(web, unknown & ~(x > 0), reason)
    biomass, pb, qb = fill(x)
    return replace(web, biomass=biomass, pb=pb, qb=qb)


def _solve(
    web: WebArrays, matrix: Array, target: Array, direct: Mask, free: Mask, spare: Mask
) -> Array:
    """Unknowns in `direct` follow from their group's equation.

    Those in `free` appear only in their prey's, so they are fitted to the `spare` equations of
    fully described groups, by least squares in EE.
    """
    square, x = matrix[np.ix_(direct, direct)], np.zeros(len(direct))
    reason = "their equations have no single solution. Give the biomass of one of them."
    refuse(web, undetermined(square, direct), reason)
    solved = np.linalg.solve(
        square, np.column_stack([target[direct], matrix[np.ix_(direct, free)]])
    )
    if free.any():
        production = np.nan_to_num(web.biomass * web.pb)[spare, None]
        through = matrix[np.ix_(spare, direct)] @ solved
        effect = shares(matrix[np.ix_(spare, free)] - through[:, 1:], production)
        gap = shares(target[spare, None] - through[:, :1], production)[:, 0]
        reason = (
            "nothing determines the missing value. Give it (or pq, for a missing qb), or give "
            "all of biomass, pb and ee for a prey of the group."
        )
        refuse(web, undetermined(effect, free), reason)
        x[free] = np.linalg.lstsq(effect, gap)[0]
    x[direct] = solved[:, 0] - solved[:, 1:] @ x[free]
    return x


def undetermined(matrix: Array, columns: Mask) -> Mask:
    """Those of the groups in `columns` whose unknowns the matrix leaves open."""
    left_open = columns.copy()
    if matrix.size:
        scaled = shares(matrix, np.abs(matrix).max(axis=0))
        scaled = shares(scaled, np.abs(scaled).max(axis=1, keepdims=True))
        _, sizes, directions = np.linalg.svd(scaled)
        rank = int((sizes > _SINGULAR * sizes[0]).sum())
        left_open[columns] = (np.abs(directions[rank:]) > 1e-6).any(axis=0)
    return left_open
