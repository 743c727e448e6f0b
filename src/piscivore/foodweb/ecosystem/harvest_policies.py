"""Reads the harvest policies that a study compares, and what they are judged by."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from piscivore.errors import InputError
from piscivore.foodweb.conditions import Driver
from piscivore.foodweb.ecosystem.group_index import GroupIndex, refuse_rows
from piscivore.foodweb.ecosystem.plan import Plan
from piscivore.foodweb.ecosystem.settings import FoodwebSettings
from piscivore.foodweb.policies import BycatchLimit
from piscivore.foodweb.web import WebArrays
from piscivore.models.interface import Inputs
from piscivore.numerics.arrays import Array, Mask
from piscivore.tables.table import Table

STATUS_QUO = "status quo"
_FORCED_FISHING = (Driver.FISHING_MORTALITY, Driver.CATCH, Driver.TOTAL_MORTALITY)


class HarvestObjective(NamedTuple):
    name: str
    measure: str  # catch or biomass
    groups: Mask


@dataclass(frozen=True)
class HarvestPolicies:
    multipliers: dict[str, Array]  # as `HarvestProjection` takes them
    limits: dict[str, list[BycatchLimit]]  # as multiples of the status quo
    objectives: list[HarvestObjective]
    indirect: dict[str, Mask]


class _Stocks(GroupIndex):
    """Groups, and species, which stand for all their stanzas unless a group has their name."""

    def __init__(self, web: WebArrays) -> None:
        groups, alone = GroupIndex("group", web.names), np.eye(len(web.names), dtype=bool)
        species = [each for each in web.species if groups.position(each.name) < 0]
        super().__init__("group or species", [*web.names, *(each.name for each in species)])
        # The last row is for an empty cell.
        rows = [*alone, *(alone[each.groups].any(axis=0) for each in species), ~web.detritus]
        self.members: Mask = np.array(rows)


def read_policies(inputs: Inputs[FoodwebSettings], plan: Plan) -> HarvestPolicies:
    web, settings, stocks = plan.entered, inputs.settings.policy, _Stocks(plan.entered)
    if settings.mean_years > settings.years:
        raise InputError.at(
            inputs.at("policy.mean_years"), f"exceeds policy.years, {settings.years}."
        )
    forced = np.zeros(len(web.names), bool)
    targets = [*plan.conditions.forcing, *plan.later]
    forced[[target.position for target in targets if target.driver in _FORCED_FISHING]] = True
    caught = np.vstack([web.killed > 0, forced])
    fished = np.asarray(caught.any(axis=0))

    def named(key: str) -> dict[str, Mask]:
        found = {}
        for name in getattr(settings, key):
            if (at := stocks.position(name)) < 0:
                raise InputError.at(inputs.at(f"policy.{key}"), stocks.unknown(name))
            if key == "catch" and not (fished & stocks.members[at]).any():
                raise InputError.at(inputs.at("policy.catch"), f"nothing catches {name}.")
            found[stocks.names[at]] = stocks.members[at]
        return found

    objectives = [
        HarvestObjective(name, measure, groups)
        for measure in ("catch", "biomass")
        for name, groups in named(measure).items()
    ] or [HarvestObjective("fished groups", measure, fished) for measure in ("catch", "biomass")]
    indirect = named("indirect")
    if indirect and (len(indirect) < 2 or not (fished & np.array([*indirect.values()])).any()):
        message = "expected two or more groups or species, of which at least one is fished."
        raise InputError.at(inputs.at("policy.indirect"), message)
    policies = _policies(inputs.tables["policies"], web, stocks, caught)
    limits = _limits(inputs.tables["bycatch_limits"], web, stocks)
    usual = np.ones(caught.shape)
    return HarvestPolicies(
        {STATUS_QUO: usual} | dict.fromkeys([*policies, *limits], usual) | policies,
        limits,
        objectives,
        indirect,
    )


def _check_name(table: Table) -> None:
    message = f'"{STATUS_QUO}" is always run, with fishing as it is. Rename the policy.'
    refuse_rows(table, table.named("policy", STATUS_QUO), "policy", message)


def _policies(table: Table, web: WebArrays, stocks: _Stocks, caught: Mask) -> dict[str, Array]:
    """Rows that cover the same catch multiply each other."""
    _check_name(table)
    fleet = GroupIndex("fleet", web.fleets).find(table, "fleet")
    groups = stocks.members[stocks.find(table, "group")]
    fleets = (fleet[:, None] < 0) | (fleet[:, None] == np.arange(len(caught)))
    covered = fleets[:, :, None] & groups[:, None, :]
    idle = ~(covered & caught).any(axis=(1, 2))
    refuse_rows(table, idle, "", "the catch table has no such catch to multiply.")
    factors = np.where(covered, table["multiplier"][:, None, None], 1)
    return {table["policy"][rows[0]]: factors[rows].prod(axis=0) for rows in table.groups("policy")}


def _limits(table: Table, web: WebArrays, stocks: _Stocks) -> dict[str, list[BycatchLimit]]:
    """Rows that differ only in their fleet share one limit."""
    _check_name(table)
    fleet = GroupIndex("fleet", web.fleets).find(table, "fleet")
    groups, multiples = stocks.members[stocks.find(table, "group")], table.numbers("multiplier", 1)
    on_catch = GroupIndex("measure", ("fishing_mortality", "catch")).find(table, "measure") == 1
    limits: dict[str, list[BycatchLimit]] = {}
    for rows in table.groups("policy", "group", "measure"):
        first, fleets = rows[0], np.isin(np.arange(len(web.fleets) + 1), fleet[rows])
        if not web.killed[fleet[rows]][:, groups[first]].any():
            raise InputError.at(table.place(rows, "group"), "none of these fleets catches it.")
        if (multiples[rows] != multiples[first]).any():
            message = "must be the same for all fleets that share a limit."
            raise InputError.at(table.place(rows, "multiplier"), message)
        limit = BycatchLimit(fleets, groups[first], bool(on_catch[first]), float(multiples[first]))
        limits.setdefault(table["policy"][first], []).append(limit)
    return limits
