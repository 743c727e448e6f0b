"""Disturbs two versions of a web alike, and measures how far they part."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Annotated

import numpy as np
from pydantic import Field

from piscivore.errors import Findings, InputError, listing
from piscivore.foodweb.conditions import Driver, ForcingTarget
from piscivore.foodweb.dynamics import integrate_webs
from piscivore.foodweb.ecosystem.checks import describe_imbalance, run_checks
from piscivore.foodweb.ecosystem.group_index import GroupIndex
from piscivore.foodweb.ecosystem.plan import Plan, web_plan
from piscivore.foodweb.ecosystem.schemas import SCHEMAS
from piscivore.foodweb.ecosystem.settings import WebSettings
from piscivore.foodweb.experiment import DISTURBANCES, Divergence, apply_disturbance, divergence
from piscivore.foodweb.mass_balance import ROUNDED_EE
from piscivore.models.interface import Context, Inputs, Model, Outcome
from piscivore.models.rows import Rows
from piscivore.numerics.arrays import Array
from piscivore.tables.table import empty_table

_PAIRED, _UNUSED = ("groups", "diet", "catch"), ("vulnerabilities", "observations")
_OTHERS = tuple(
    replace(
        each, name=f"other_{each.name}", meaning=f"The second web's {each.name}", required=False
    )
    for each in SCHEMAS
    if each.name in _PAIRED
)
RESULTS = {
    "indices": "Indices 1 to 3 for each disturbance and vulnerability, as medians over groups",
    "group_indices": "The same for each group",
}


class ComparisonSettings(WebSettings):
    vulnerability: list[Annotated[float, Field(ge=1)]] = Field(  # type: ignore[assignment]
        [1.01, 2.0, 10.0], min_length=1, description="Each is given to every link in turn."
    )
    left_out: list[str] = Field([], description="Groups that do not count in the indices.")


@dataclass(frozen=True)
class WebPair:
    plans: tuple[Plan, Plan]
    groups: list[str]
    vulnerabilities: list[float]


def prepare(inputs: Inputs[ComparisonSettings], findings: Findings) -> WebPair | None:
    tables, settings = dict(inputs.tables), inputs.settings
    if any(table.pending for table in tables.values()):
        return None
    if not settings.calendar:
        raise InputError.at(inputs.at("years"), "is 0, but the webs are compared by running them.")
    other = {name: tables[f"other_{name}"] for name in _PAIRED if len(tables[f"other_{name}"])}
    if not other:
        message = "has no second web. Give other_groups, other_diet or other_catch."
        raise InputError.at(inputs.at("tables"), message)
    tables |= {
        each.name: empty_table(each, inputs.place) for each in SCHEMAS if each.name in _UNUSED
    }
    usual = settings.model_copy(update={"vulnerability": 2.0})
    one, two = (
        web_plan(Inputs(usual, web_tables, inputs.place), findings)
        for web_tables in (tables, tables | other)
    )
    for plan, web_tables in ((one, tables), (two, tables | other)):
        web = plan.balance.web
        for group in np.flatnonzero(~web.detritus & (web.ee > ROUNDED_EE)).tolist():
            findings.error(
                web_tables["groups"].place([group]), describe_imbalance(plan.balance, group)
            )
    if lone := set(one.entered.names) ^ set(two.entered.names):
        findings.warn(inputs.place, f"only one web has {listing(sorted(lone))}: not compared.")
    return WebPair(
        (one, two), _groups_to_compare(inputs, one, two), sorted(set(settings.vulnerability))
    )


def _groups_to_compare(inputs: Inputs[ComparisonSettings], one: Plan, two: Plan) -> list[str]:
    """A group that is forced or not there at first has no change of its own to compare."""
    web, groups = one.entered, GroupIndex("group", one.entered.names)
    for name in inputs.settings.left_out:
        if groups.position(name) < 0:
            raise InputError.at(inputs.at("left_out"), groups.unknown(name))
    left_out = set(map(groups.position, inputs.settings.left_out))
    found = [
        name
        for at, name in enumerate(web.names)
        if name in two.entered.names and at not in left_out and not web.absent[at]
        if ForcingTarget(Driver.BIOMASS, at) not in one.conditions.forcing
    ]
    if not found:
        raise InputError.at(inputs.at("left_out"), "no group is left to compare.")
    return found


def run(pair: WebPair | None, context: Context) -> Outcome:
    assert pair is not None, "a plan that met a pending table is never run"
    rows, outcome = Rows(), Outcome({})
    for disturbance, vulnerability in product(DISTURBANCES, pair.vulnerabilities):
        runs = [
            (
                each.balance,
                apply_disturbance(each.entered, each.conditions, disturbance, vulnerability),
            )
            for each in pair.plans
        ]
        done = list(zip(pair.plans, integrate_webs(runs, context.workers, False), strict=True))
        case = f"with {disturbance} doubled at a vulnerability of {vulnerability:g}"
        outcome.checks.extend(
            check if check.verdict == "pass" else replace(check, detail=f"{check.detail} ({case})")
            for each in done
            for check in run_checks(*each)
        )
        indices = Divergence(*np.full((2, len(pair.groups)), np.nan))
        if any(history.stop for _, history in done):
            outcome.findings.fail(pair.plans[0].place, f"a web blew up {case}.")
        else:
            indices = divergence(
                *(
                    history.biomass[:, [*map(plan.entered.names.index, pair.groups)]]
                    for plan, history in done
                )
            )
        keys = {"doubled": disturbance, "vulnerability": vulnerability}
        rows.add("indices", **keys, **_columns(indices.overall()))
        rows.add("group_indices", **keys, group=pair.groups, **_columns(indices))
    return replace(outcome, tables=rows.frames())


def _columns(indices: Divergence) -> dict[str, Array]:
    return {
        "index_1": indices.between,
        "index_2": indices.moved,
        "index_3_percent": indices.percent,
    }


_SHARED = tuple(each for each in SCHEMAS if each.name not in _UNUSED)
MODEL = Model(ComparisonSettings, (*_SHARED, *_OTHERS), RESULTS, prepare, run)
